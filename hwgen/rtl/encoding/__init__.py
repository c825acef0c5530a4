"""The systematic encoder of any code over GF(2^m)."""
