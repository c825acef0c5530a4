"""A core and its results, for a person to read."""
