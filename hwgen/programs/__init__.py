"""Straight-line programs over GF(2^m): formulas compiled to few products, and scheduled on one multiplier."""
