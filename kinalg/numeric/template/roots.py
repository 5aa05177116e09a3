"""From a multiplication table to roots: one eigenproblem, a polish, and a check of each root."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.template.support import Support

#: The rounding error of an equation's value, beside the sum of the sizes of its terms.
ROUNDING = 4e-16
#: A regular root's error bound is at most this, beside the size of the root or beside 1.
ROOT_ERROR = 1e-7
#: A root with a larger bound may be part of a multiple root that rounding has split.
SHARP_ERROR = 1e-10
#: Regular roots lie at least this many error bounds apart.
SEPARATION = 100.0
#: No equation exceeds this at a root, beside its coefficients times the largest monomial.
RESIDUAL = 1e-10
#: Newton's method has converged when its step is this small beside the root.
CONVERGED = 1e-9
NEWTON_STEPS = 6


@dataclass(frozen=True)
class PolishedRoots:
    """Points after Newton's method, with a first-order bound on the error of each.

    ``regular`` marks those that satisfy every equation and stand well clear of the others.
    """

    points: Array
    errors: Array
    regular: Array

    @property
    def sharp(self) -> Array:
        """Which regular roots are well conditioned."""
        return self.regular & (self.errors <= SHARP_ERROR * _sizes(self.points))

    @property
    def is_real(self) -> Array:
        """Which regular roots of real equations are real: no other lies as near their conjugate."""
        return np.abs(self.points.imag).max(axis=1) <= self.errors * SEPARATION / 4


@cache
def generic_weights(rows: int, columns: int) -> Array:
    """Fixed orthonormal rows that favour no variable or equation."""
    return np.linalg.qr(np.random.default_rng(columns).normal(size=(columns, rows)))[0].T


def action_matrix(table: Array) -> Array:
    """The matrix of multiplication by a generic linear form, which tells all roots apart."""
    return generic_weights(1, table.shape[1])[0] @ table


def eigenvector_points(table: Array, vectors: Array) -> Array:
    """The points at which the basis takes the values in the columns of ``vectors``."""
    return (table[0] @ vectors / vectors[0]).T


def table_roots(table: Array, support: Support, coefficients: Array) -> PolishedRoots:
    """The roots of equations, from the multiplication table of their quotient ring."""
    vectors = np.linalg.eig(action_matrix(table))[1]
    return polish(support, coefficients, eigenvector_points(table, vectors))


def polish(support: Support, coefficients: Array, starts: Array) -> PolishedRoots:
    """Newton's method from each start. Surplus equations are mixed in, and checked at the end."""
    square = coefficients
    if len(coefficients) > support.variables:
        square = generic_weights(support.variables, len(coefficients)) @ coefficients
    points = starts.astype(complex)
    inverses = np.empty((*points.shape, support.variables), dtype=complex)
    moving = np.arange(len(points))
    for _ in range(NEWTON_STEPS):
        current = points[moving]
        inverse = inverses[moving] = _inverses(support.jacobians(square, current))
        steps = (inverse @ (support.monomials(current) @ square.T)[..., None])[..., 0]
        points[moving] = current - steps
        moving = moving[np.abs(steps).max(axis=1) > CONVERGED * _sizes(current)]
        if not len(moving):
            break
    monomials = support.monomials(points)
    doubts = np.abs(monomials @ square.T) + ROUNDING * np.abs(monomials) @ np.abs(square).T
    sizes = _sizes(points)
    errors = (np.abs(inverses) @ doubts[..., None]).max(axis=(1, 2)) + ROUNDING * sizes
    errors[misfits(coefficients, monomials) > RESIDUAL] = np.inf
    is_root = errors < ROOT_ERROR * sizes
    is_root[is_root] = np.bincount(_close_pairs(points[is_root], errors[is_root])[0]) == 1
    return PolishedRoots(points, errors, is_root)


def distinct(roots: PolishedRoots) -> PolishedRoots:
    """The regular roots, and one of each group of starts that reached the same sharp root."""
    if roots.regular.all():
        return roots
    kept = roots.regular | (roots.errors < SHARP_ERROR * _sizes(roots.points))
    points, errors = roots.points[kept], roots.errors[kept]
    first, second = _close_pairs(points, errors)
    kept = ~np.isin(np.arange(len(points)), first[first > second])
    return PolishedRoots(points[kept], errors[kept], kept[kept])


def misfits(coefficients: Array, monomials: Array) -> Array:
    """The largest equation at each point, beside the largest coefficient and monomial."""
    values = np.abs(monomials @ coefficients.T).max(axis=1)
    return values / (np.abs(coefficients).max() * np.abs(monomials).max(axis=1, initial=1))


def _sizes(points: Array) -> Array:
    return np.abs(points).max(axis=1, initial=1)


def _inverses(matrices: Array) -> Array:
    """The inverse of each matrix, and NaN for one that has none."""
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full_like(matrices, np.nan)
        return np.concatenate([_inverses(half) for half in np.array_split(matrices, 2)])


def _close_pairs(points: Array, errors: Array) -> tuple[Array, Array]:
    """The pairs of points that do not stand apart, each point with itself included."""
    reach = SEPARATION * (errors[:, None] + errors)
    # One projection clears nearly all pairs, at a fraction of the cost of their distances.
    shadows = points @ generic_weights(1, points.shape[1])[0]
    first, second = np.nonzero(np.abs(shadows[:, None] - shadows) <= reach)
    close = np.linalg.norm(points[first] - points[second], axis=1) <= reach[first, second]
    return first[close], second[close]
