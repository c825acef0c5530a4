"""Proves a plain core right, for all data and every pattern.

A SAT solver alone chokes on the XOR trees. So the gates are first run on symbols, in which XORs are exact
algebra and the data cancels out of the syndrome. What is left is a function of the error alone.
"""
