"""Numerical root finding and its evidence. Knows nothing of mechanisms."""
