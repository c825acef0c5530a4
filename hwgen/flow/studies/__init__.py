"""The commands that make a table and a plot."""
