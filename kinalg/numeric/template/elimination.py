"""The template for any family: multiples of the equations that one elimination reduces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import get_lapack_funcs

from kinalg.arrays import Array
from kinalg.numeric.template.support import Support

#: A pivot this small, in rows whose largest entry is 1, is zero. Such a member may have a
#: continuum besides its regular roots, so their count would prove nothing.
LOST_PIVOT = 1e-13


@dataclass(frozen=True, eq=False)
class EliminationTemplate:
    """How to find the multiplication table of any regular member of a family.

    The equations are first reduced by one another. Their multiples then fill a matrix whose
    columns are the excess monomials, the reducible monomials and the basis, and which is square
    without the basis (Larsson, Åström and Oskarsson, *Efficient Solvers for Minimal Problems by
    Syzygy-Based Reduction*).

    Attributes
    ----------
    exponents
        The monomials of the columns of coefficients.
    equations, leading
        The independent equations, and the columns that become the identity when they are reduced.
    entries
        Three rows: each entry's row, its column, and its place in the flat reduced coefficients.
    products
        ``products[b, i]`` is the column of variable i times basis monomial b; monomial 0 is 1.
    """

    exponents: Array
    equations: Array
    leading: Array
    entries: Array
    products: Array

    @cached_property
    def support(self) -> Support:
        """The monomials of the columns of coefficients."""
        return Support(self.exponents)

    @property
    def degree(self) -> int:
        """The number of roots."""
        return len(self.products)

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The size of the matrix."""
        rows = int(self.entries[0].max()) + 1
        return rows, rows + self.degree

    def table(self, coefficients: Array, refinements: int = 0) -> Array:
        """``table[b, i]`` is variable i times basis monomial b, in the basis.

        Each refinement wins back digits that pivoting loses. A member that is not regular raises
        `numpy.linalg.LinAlgError`.
        """
        independent = coefficients[self.equations]
        reduced = _solved(independent[:, self.leading], independent, refinements)
        reduced /= np.abs(reduced).max(axis=1, keepdims=True)
        rows, columns, sources = self.entries
        matrix = np.zeros(self.shape, dtype=reduced.dtype)
        matrix[rows, columns] = reduced.ravel()[sources]
        square, basis = np.hsplit(matrix, [len(matrix)])
        return np.vstack([_solved(square, -basis, refinements), np.eye(self.degree)])[self.products]


def _solved(matrix: Array, right: Array, refinements: int) -> Array:
    factorise, substitute = get_lapack_funcs(("getrf", "getrs"), (matrix,))
    factors, order, _ = factorise(matrix)
    if not np.abs(factors.diagonal()).min() > LOST_PIVOT:
        raise np.linalg.LinAlgError("the template is singular")
    solution = substitute(factors, order, right)[0]
    for _ in range(refinements):
        solution += substitute(factors, order, right - matrix @ solution)[0]
    return solution
