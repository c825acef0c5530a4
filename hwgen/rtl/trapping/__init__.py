"""Error trapping: a decoder for binary codes, with no arithmetic but counting."""
