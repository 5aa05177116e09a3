"""Compiled solvers: from a family of equations to its elimination template and its roots."""

from typing import Any

from kinalg._lazy import load_name

_HOMES = {"CompiledSolver": "solver", "compile_solver": "solver", "load_solver": "solver"}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    # Platforms use the templates alone, and so load no sympy.
    return load_name(__name__, _HOMES, name)
