"""The inverse-free Berlekamp-Massey algorithm (IFBMA), as Sarwate and Shanbhag's RiBM array."""
