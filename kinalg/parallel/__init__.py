"""Parallel mechanisms: Stewart and planar platforms, and mechanisms described leg by leg."""

from importlib import import_module
from typing import Any

_HOMES = {
    "ParallelMechanism": "mechanism",
    "PlanarPlatform": "planar",
    "PointOnCircle": "mechanism",
    "PointOnPlane": "mechanism",
    "PointOnSphere": "mechanism",
    "StewartPlatform": "stewart",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    # Only the mechanisms that are described leg by leg need sympy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
