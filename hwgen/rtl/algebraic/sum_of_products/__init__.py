"""Formulas in hardware: with an operator for each step, or on one multiplier under microcode."""
