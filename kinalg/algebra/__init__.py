"""Exact algebra: polynomial systems, ideals, resultants and root bounds."""
