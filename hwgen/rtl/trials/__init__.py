"""Soft decisions and erasures for any binary code, by trying a hard decoder on several test words."""
