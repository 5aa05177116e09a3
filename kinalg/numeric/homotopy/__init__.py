"""Polynomial continuation: straight-line programs, a path tracker, and what is built on them."""
