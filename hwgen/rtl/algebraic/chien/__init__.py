"""The Chien search and Forney's formula: from a locator to a stream of errors."""
