"""Inverse kinematics of serial chains: one module a method, each with ``solve(query)``."""
