"""The algebraic decoder: syndromes, formulas, key equation, Chien search and correction."""
