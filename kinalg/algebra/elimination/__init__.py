"""Elimination by matrices: dialytic matrices and resultants."""
