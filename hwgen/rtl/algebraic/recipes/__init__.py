"""The mathematics of each algebraic decoder, before it is given a width or a speed."""
