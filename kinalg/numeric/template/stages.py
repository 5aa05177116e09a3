"""The template for quadrics with no root at infinity: elimination one degree at a time.

The multiplication table of the quotient ring grows by degrees. The products of the variables
with the newest basis elements are unknown, and x_i (x_j b) = x_j (x_i b) gives linear equations
for them. The Hilbert function says how many stay free; pivoting chooses those, and they are the
next basis elements. No matrix is larger than the variables times one value of that function.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import get_lapack_funcs

from kinalg.arrays import Array
from kinalg.numeric.template.support import Support, quadric_support

#: A stage whose last squared pivot is below this, beside its first, has lost rank.
LOST_RANK = 1e-13
#: Entries of a scratch array. A larger one leaves the cache, and its pages are mapped afresh.
_SCRATCH = 12_000


@dataclass(frozen=True)
class StagedTemplate:
    """How to find the multiplication table of any regular member of a family of quadrics.

    Attributes
    ----------
    hilbert : tuple of int
        The count of basis monomials of each degree, from degree 0.

    Examples
    --------
    x² = 2 in the basis (1, x):

    >>> StagedTemplate((1, 1)).table(np.array([[-2.0, 0.0, 1.0]]))[:, 0].round(12)
    array([[0., 1.],
           [2., 0.]])
    """

    hilbert: tuple[int, ...]

    @property
    def support(self) -> Support:
        """The monomials of the columns of coefficients."""
        return quadric_support(self.hilbert[1])

    @property
    def degree(self) -> int:
        """The number of roots."""
        return sum(self.hilbert)

    @property
    def shape(self) -> tuple[int, int]:
        """The size of the largest matrix."""
        size = self.hilbert[1] * max(self.hilbert)
        return size, size

    def table(self, coefficients: Array, refinements: int = 0) -> Array:
        """``table[b, i]`` is variable i times basis element b, in the basis; element 0 is 1.

        Each refinement wins back digits that the normal equations lose. A member that is not
        regular raises `numpy.linalg.LinAlgError`.
        """
        count = self.hilbert[1]
        table = np.zeros((self.degree, count, self.degree), dtype=coefficients.dtype)
        table[0, :, 1 : count + 1] = np.eye(count)
        ends = np.cumsum([0, *self.hilbert, 0]).tolist()
        for degree in range(1, len(self.hilbert)):
            given = _as_relations(coefficients, count) if degree == 1 else None
            _Stage(table, *ends[degree - 1 : degree + 3], given).solve(refinements)
        return table


def _as_relations(coefficients: Array, count: int) -> tuple[Array, Array]:
    """The quadrics' coefficients of the ordered products x_i x_j, and of (1, x1, x2, ...)."""
    columns, shares = _product_columns(count)
    return coefficients[:, columns] * shares, coefficients[:, : count + 1]


@cache
def _product_columns(count: int) -> tuple[Array, Array]:
    columns = np.zeros((count + 1, count + 1), dtype=int)
    first, second = np.triu_indices(count + 1)
    columns[first, second] = columns[second, first] = np.arange(len(first))
    return columns[1:, 1:].ravel(), (1 + np.eye(count)).ravel() / 2


@dataclass
class _Stage:
    """Fills the rows ``newest:fresh`` of a table; basis elements ``fresh:end`` arise on the way."""

    table: Array
    previous: int
    newest: int
    fresh: int
    end: int
    given: tuple[Array, Array] | None

    def solve(self, refinements: int) -> None:
        products = self.table[self.newest : self.fresh].reshape(-1, len(self.table))[:, : self.end]
        rank = len(products) - (self.end - self.fresh)
        factorise, substitute = get_lapack_funcs(("pstrf", "potrs"), (self.table,))
        factor, order, found, _ = factorise(self._normal_matrix().T, lower=True, overwrite_a=True)
        if found < rank or not abs(factor[rank - 1, rank - 1] / factor[0, 0]) ** 2 > LOST_RANK:
            raise np.linalg.LinAlgError("the quadrics have more common zeros than the template")
        order -= 1
        factor[rank:] = np.eye(len(order) - rank, len(order), rank)
        products[order[rank:], np.arange(self.fresh, self.end)] = 1
        for _ in range(1 + refinements):
            # The factor is of the transpose, which is the conjugate.
            gradient = self._gradient(products)[order].conj()
            products[order[:rank]] -= substitute(factor, gradient, lower=True)[0][:rank].conj()

    def _leading(self) -> Array:
        """The part in the newest elements of each product one degree lower."""
        return self.table[self.previous : self.newest, :, self.newest : self.fresh]

    def _normal_matrix(self) -> Array:
        """Of the commutation relations and the given quadrics, in the unknown products."""
        leading = self._leading()
        _, count, size = leading.shape
        flat = leading.reshape(len(leading), -1)
        normal = (flat.T @ -leading.conj().transpose(2, 0, 1).copy()).reshape(size, count, size, -1)
        same = np.arange(count)
        normal[:, same, :, same] -= normal.trace(axis1=1, axis2=3)
        normal = normal.reshape(size * count, -1)
        if self.given is not None:
            normal += self.given[0].conj().T @ self.given[0]
        return normal

    def _gradient(self, products: Array) -> Array:
        """Of the sum of the squares of the relations, at the products as they stand."""
        leading = self._leading()
        elements, count, size = leading.shape
        lower = self.table[self.previous : self.newest, :, : self.fresh]
        upper = self.table[: self.fresh, :, : self.end].reshape(self.fresh, -1)
        gradient = np.zeros(products.shape, products.dtype)
        step = max(_SCRATCH // (count * count * self.end), 1)
        for part in (slice(start, start + step) for start in range(0, elements, step)):
            twice = (lower[part].reshape(-1, self.fresh) @ upper).reshape(
                -1, count, count, self.end
            )
            commutators = (twice - twice.swapaxes(1, 2)).reshape(-1, count * self.end)
            weights = leading[part].reshape(-1, size).conj()
            gradient += (weights.T @ commutators).reshape(products.shape)
        if self.given is not None:
            quadratic, linear = self.given
            misfit = quadratic @ products
            misfit[:, : self.fresh] += linear
            gradient += quadratic.conj().T @ misfit
        return gradient
