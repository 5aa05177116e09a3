"""Affine coordinates for a pair of projective points, in which none is likely to be infinite."""

from functools import cache

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.template.support import Support


class Chart:
    """Coordinates (u, v) of the moving point ``Q (1, u)`` and the fixed point ``Q' (1, v)``.

    Q and Q' are random rotations. `support` holds the monomials of a bilinear form.
    """

    def __init__(self, dimension: int, seed: int) -> None:
        self.dimension, size = dimension, dimension + 1
        turns = np.linalg.qr(np.random.default_rng(seed).normal(size=(2, size, size)))[0]
        self._products = np.kron(turns[1], turns[0])
        self._origins = turns[:, :, 0]
        self._slopes = np.zeros((2, dimension, 2, size))
        self._slopes[[0, 1], :, [0, 1]] = turns[:, :, 1:].mT
        units = np.eye(size, dtype=int)[:, 1:]
        self.support = Support([*moving, *fixed] for fixed in units for moving in units)

    def coefficients(self, forms: Array) -> Array:
        """A row for each bilinear form, scaled so that the largest entry of all is 1."""
        rows = forms.reshape(len(forms), -1) @ self._products
        return rows / np.abs(rows).max()

    def pairs(self, points: Array) -> Array:
        """The homogeneous points, shape (k, 2, n + 1), each with a largest modulus of 1."""
        flat = points @ self._slopes.reshape(2 * self.dimension, -1)
        pairs = flat.reshape(len(points), *self._origins.shape) + self._origins
        return pairs / np.abs(pairs).max(axis=2, keepdims=True)


@cache
def chart(dimension: int, number: int) -> Chart:
    """The chart with this number, which is the same in every run."""
    return Chart(dimension, number)
