"""The searches that find a formula from its values on the orbits of correctable patterns."""
