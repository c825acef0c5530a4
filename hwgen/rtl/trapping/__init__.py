"""Error trapping: a decoder for short binary codes, with no arithmetic but counting."""
