"""Poses, lines, dual quaternions and Study parameters."""
