"""Compiled solvers: from a family of equations to its elimination template and its roots."""

from importlib import import_module
from typing import Any

_HOMES = {"CompiledSolver": "solver", "compile_solver": "solver", "load_solver": "solver"}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    # Platforms use the templates alone, and so load no sympy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
