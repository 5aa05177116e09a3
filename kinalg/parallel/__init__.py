"""Parallel mechanisms: Stewart and planar platforms, and mechanisms described leg by leg."""
