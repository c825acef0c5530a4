"""Linear functions of a whole word, gathered as its beats go by."""
