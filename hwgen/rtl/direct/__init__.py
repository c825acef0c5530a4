"""Decoders that go from the syndrome straight to the error, with no search."""
