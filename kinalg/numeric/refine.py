"""Roots to any number of digits, from the exact equations.

A regular root needs only Newton's method. A multiple one is first made regular by deflation: see
Leykin, Verschelde and Zhao, "Newton's method with deflation for isolated singularities of
polynomial systems".
"""

from __future__ import annotations

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np
from flint import acb, acb_mat, arb, ctx

from kinalg.algebra.limits import MAX_DIGITS, require_within
from kinalg.arrays import Array
from kinalg.numeric.ball_system import (
    BallSystem,
    Point,
    Polynomial,
    derivative,
    is_near,
    norm,
    tolerance,
)

if TYPE_CHECKING:
    from kinalg.algebra.system import PolynomialSystem

#: Bits beyond twice those that are asked for, which pay for conditioning and for small coordinates.
GUARD_BITS = 256
#: Pivots of the scaled Jacobian below each of these in turn count as zero.
RANK_THRESHOLDS = (1e-10, 1e-6, 1e-3)
#: Deflation doubles the size of a system, and stops at this many entries of its Jacobian.
LARGEST_JACOBIAN = 8000
#: Doubles may miss a multiple root by this share of its size.
ROUGHLY_NEAR = 1e-3
#: Newton's slow approach to a root that is too deep to deflate is tried up to this multiplicity.
DEEPEST_ROOT = 24


def refine_roots(system: PolynomialSystem, roots: Array, digits: int) -> list[list[Any]]:
    """Real roots, given in doubles with shape (k, variables), as lists of mpmath numbers.

    Rounded input can leave the exact equations without a root near a row, as when five joints
    are given a pose in doubles. The row then becomes the least-squares point, with a warning.

    Examples
    --------
    >>> from kinalg import PolynomialSystem
    >>> [[root]] = refine_roots(PolynomialSystem(["(x^2 - 2)^3"], "x"), np.array([[2**0.5]]), 30)
    >>> mpmath.nstr(root, 30)
    '1.41421356237309504880168872421'
    """
    require_within(digits, MAX_DIGITS, "digits")
    bits = math.ceil(digits * math.log2(10))
    with ctx.workprec(2 * bits + GUARD_BITS), mpmath.workdps(digits + 10):
        equations = BallSystem.of(system.terms(), len(system.variables))
        found = [_refined(system, equations, list(map(acb, row))) for row in roots.tolist()]
        if inexact := [index for index, (_, is_root) in enumerate(found) if not is_root]:
            warnings.warn(
                f"the exact equations have no isolated root that could be found near rows "
                f"{inexact}, which fit them only as well as the input's rounding allows; give "
                "exact input for more digits.",
                RuntimeWarning,
                stacklevel=4,
            )
        return [_as_mpmath(point) for point, _ in found]


def _refined(system: PolynomialSystem, equations: BallSystem, start: Point) -> tuple[Point, bool]:
    """The best point near ``start``, and whether it is a root."""
    fits = []
    for point in _limits(equations, start):
        if _is_root(equations, point):
            return point, True
        fits.append(point)
    if not fits and (deep := _approached(system, start)) and _is_root(equations, deep):
        return deep, True
    return (fits[0] if fits else start), False


def _limits(equations: BallSystem, start: Point) -> Iterator[Point]:
    """Where Newton's method leads from ``start``, on the equations and on their deflations."""
    if (point := equations.converged(start)) and is_near(point, start, ROUGHLY_NEAR):
        yield point
    for threshold in RANK_THRESHOLDS:
        deflated, lifted = equations, start
        while deeper := _deflated(deflated, lifted, threshold):
            deflated, lifted = deeper
            if (point := deflated.converged(lifted)) and is_near(point, lifted, ROUGHLY_NEAR):
                yield point[: len(start)]


def _approached(system: PolynomialSystem, start: Point) -> Point | None:
    """Plain Newton's method, which gains a bit in about as many steps as the multiplicity."""
    enough, steps = tolerance(start) / DEEPEST_ROOT, DEEPEST_ROOT * ctx.prec // 2
    with ctx.workprec(DEEPEST_ROOT * ctx.prec // 2):
        equations = BallSystem.of(system.terms(), len(start))
        point = [(x + enough * (j + 1)).mid() for j, x in enumerate(start)]
        for _ in range(steps):
            if not (step := equations.step(point)) or not is_near(point, start, ROUGHLY_NEAR):
                return None
            point = [(x - dx).mid() for x, dx in zip(point, step)]
            if norm(step) < enough:
                return point
    return None


def _term_sizes(equations: BallSystem, point: Point) -> tuple[list[arb], list[arb]]:
    """The size of each coordinate, with 1 for a zero, and of each equation's terms there."""
    small = norm([*point, acb(1)]) * RANK_THRESHOLDS[0] ** 1.4
    sizes = [x.abs_upper() if x.abs_upper() > small else arb(1) for x in point]
    return sizes, [
        sum(abs(c) * math.prod(s**e for s, e in zip(sizes, m) if e) for m, c in each.items())
        for each in equations.polynomials
    ]


def _is_root(equations: BallSystem, point: Point) -> bool:
    values, sizes = equations.linearised(point)[0].entries(), _term_sizes(equations, point)[1]
    return all(abs(value) < size * tolerance([acb(1)]) for value, size in zip(values, sizes))


def _deflated(
    equations: BallSystem, point: Point, threshold: float
) -> tuple[BallSystem, Point] | None:
    """The equations and J v = 0, with an unknown entry of v for each pivot of the Jacobian J."""
    n, (sizes, scales) = equations.variables, _term_sizes(equations, point)
    jacobian = _in_doubles(equations.linearised(point)[1], scales, sizes)
    pivots = _pivot_columns(jacobian, threshold)
    if len(pivots) == n or 2 * len(jacobian) * (n + len(pivots)) > LARGEST_JACOBIAN:
        return None
    direction = np.random.default_rng(n).uniform(1, 2, n) + 0j
    direction[pivots] = 0
    direction[pivots] = np.linalg.lstsq(jacobian[:, pivots], -jacobian @ direction)[0]
    entries = [(acb(entry) * size).mid() for entry, size in zip(direction.tolist(), sizes)]
    padding = (0,) * len(pivots)
    kept = [{m + padding: c for m, c in each.items()} for each in equations.polynomials]
    slopes = [_along(each, entries, pivots) for each in equations.polynomials]
    deflated = BallSystem([*kept, *filter(None, slopes)], n + len(pivots))
    return deflated, point + [entries[j] for j in pivots]


def _in_doubles(jacobian: acb_mat, scales: list[arb], sizes: list[arb]) -> Array:
    rows = zip(jacobian.tolist(), scales)
    scaled = [[complex(x * size / scale) for x, size in zip(row, sizes)] for row, scale in rows]
    return np.nan_to_num(np.array(scaled).reshape(len(scales), len(sizes)))


def _pivot_columns(matrix: Array, threshold: float) -> list[int]:
    """The columns that Gram and Schmidt's process takes, longest first, until all are short."""
    pivots: list[int] = []
    while (lengths := np.linalg.norm(matrix, axis=0)).max() > threshold:
        pivots.append(int(lengths.argmax()))
        unit = matrix[:, pivots[-1]] / lengths.max()
        matrix = matrix - np.outer(unit, unit.conj() @ matrix)
    return pivots


def _along(polynomial: Polynomial, entries: Point, pivots: list[int]) -> Polynomial:
    """The derivative along a vector whose entries at the pivots are new variables."""
    total: Polynomial = defaultdict(acb)
    for j, entry in enumerate(entries):
        new = tuple(int(j == pivot) for pivot in pivots)
        for monomial, coefficient in derivative(polynomial, j).items():
            total[monomial + new] += coefficient if j in pivots else coefficient * entry
    return dict(total)


def _as_mpmath(point: Point) -> list[Any]:
    zero = tolerance([*point, acb(1)]) * tolerance([acb(1)]).sqrt()
    parts = [arb(0) if abs(x.real) < zero else x.real.mid() for x in point]
    return [mpmath.mpf(tuple(map(int, part.man_exp()))) for part in parts]
