"""Parallel mechanisms: Stewart and planar platforms, and mechanisms described leg by leg."""

from typing import Any

from kinalg._lazy import load_name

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
    return load_name(__name__, _HOMES, name)
