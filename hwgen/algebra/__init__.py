"""Finite fields, polynomials and linear algebra."""
