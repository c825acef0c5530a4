"""The formulas of Augot, Bardet and Faugère, which come from Gröbner bases."""
