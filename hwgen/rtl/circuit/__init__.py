"""A design as named nets and whole expressions, which can be unrolled, cut into stages, or printed."""
