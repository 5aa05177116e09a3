"""Equations as LaTeX, source code and input for other algebra systems."""
