"""The decoder of Bulygin and Pellikaan, which solves a quadratic system for any linear code."""
