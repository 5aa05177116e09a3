"""Benchmarks. Run one with ``python -m benchmarks.NAME``, or all with ``make bench``."""

import os

# Figures for one thread must not get help from the BLAS.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
