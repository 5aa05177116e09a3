"""Supports: the exponent vectors of each equation's terms, as rows of an integer array."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kinalg.arrays import Array

if TYPE_CHECKING:
    from kinalg.algebra.system import PolynomialSystem

Supports = Sequence[Array]


def supports_of(system: PolynomialSystem) -> list[Array]:
    """The support of each equation, with rows in the order of ``system.terms()``."""
    n = len(system.variables)
    return [
        np.array(list(terms), dtype=np.int64).reshape(len(terms), n) for terms in system.terms()
    ]


def with_origin(supports: Supports) -> list[Array]:
    """The supports, with the origin appended to those that lack it."""
    return [
        np.vstack([support, np.zeros(support.shape[1], np.int64)])
        if support.any(axis=1).all()
        else support
        for support in supports
    ]


def total_degrees(supports: Supports) -> list[int]:
    """The degree of each equation."""
    return [int(support.sum(axis=1).max(initial=0)) for support in supports]
