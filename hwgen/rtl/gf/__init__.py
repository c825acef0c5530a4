"""Arithmetic in GF(2^m), in the polynomial basis."""
