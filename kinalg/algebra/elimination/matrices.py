"""Sparse matrices whose rows are polynomials and whose columns are power products."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from operator import add
from typing import Any

import sympy as sp

from kinalg.algebra.expansion import Monomial, Terms, as_polynomial
from kinalg.errors import LimitExceeded

#: The exact determinant of a matrix with more columns would take hours.
MAX_COLUMNS = 2500

#: The number of an equation, and the power product that multiplies it.
Multiple = tuple[int, Monomial]
#: For each row, its nonzero entries by column.
Rows = Sequence[dict[int, Any]]


@dataclass(frozen=True)
class TermMatrix:
    """Polynomials, seen as rows of coefficients. Terms outside ``columns`` are left out."""

    rows: Sequence[Terms]
    columns: Sequence[Monomial]

    @classmethod
    def of_multiples(
        cls, polynomials: Sequence[Terms], multiples: Iterable[Multiple]
    ) -> TermMatrix:
        """The multiples, over all their power products in rising degree."""
        rows = [shifted(polynomials[i], monomial) for i, monomial in multiples]
        return cls(rows, sorted(set().union(*rows), key=graded))

    def entries(self) -> list[dict[int, sp.Expr]]:
        """For each row, its nonzero entries by the number of their column."""
        places = {monomial: j for j, monomial in enumerate(self.columns)}
        return [{places[m]: c for m, c in row.items() if m in places} for row in self.rows]

    def part(self, rows: Iterable[int], columns: Iterable[int]) -> TermMatrix:
        return TermMatrix([self.rows[i] for i in rows], [self.columns[j] for j in columns])

    def as_sympy(self) -> sp.ImmutableMatrix:
        entries = {(i, j): c for i, row in enumerate(self.entries()) for j, c in row.items()}
        return sp.ImmutableMatrix(sp.SparseMatrix(len(self.rows), len(self.columns), entries))


def graded(monomial: Monomial) -> tuple[int, Monomial]:
    """A key that sorts by degree."""
    return sum(monomial), monomial


def shifted(polynomial: Terms, monomial: Monomial) -> Terms:
    """A polynomial times a power product."""
    return {tuple(map(add, m, monomial)): c for m, c in polynomial.items()}


def degree_of(polynomial: Terms) -> int:
    return max(map(sum, polynomial), default=0)


def monomials_up_to(degree: int, count: int) -> list[Monomial]:
    """The power products of ``count`` variables, in rising degree."""
    if degree < 0:
        return []
    require_size(int(sp.binomial(degree + count, count)))
    products = combinations_with_replacement(range(count + 1), degree)
    return sorted((tuple(map(factors.count, range(count))) for factors in products), key=graded)


def multiples_up_to(degree: int, polynomials: Sequence[Terms], count: int) -> list[Multiple]:
    """The multiples of the nonzero polynomials whose degree is at most ``degree``."""
    monomials = monomials_up_to(degree, count)
    rooms = {i: degree - degree_of(p) for i, p in enumerate(polynomials) if p}
    return [(i, m) for m in monomials for i, room in rooms.items() if sum(m) <= room]


def power_products(
    monomials: Iterable[Monomial], variables: Sequence[sp.Symbol]
) -> tuple[sp.Expr, ...]:
    return tuple(as_polynomial({monomial: sp.S.One}, variables) for monomial in monomials)


def require_size(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise LimitExceeded(
            f"the matrix needs {columns:,} columns or more, and the limit is {MAX_COLUMNS:,}; "
            "eliminate fewer variables at once, or use Ideal or solve."
        )
