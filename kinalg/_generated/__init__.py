"""Kernels and data written by the scripts in derivations/. Do not edit."""
