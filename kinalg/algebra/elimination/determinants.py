"""Exact determinants of matrices of polynomials, in FLINT's arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from kinalg.algebra.elimination.matrices import Rows, TermMatrix
from kinalg.algebra.expansion import Expander, as_polynomial, as_rational, leaves_of
from kinalg.algebra.limits import MAX_TERMS, Watch, require_within

#: Expansion by minors keeps at most this many of one size.
MAX_MINORS = 3000
#: One product may multiply this many pairs of terms, which takes about a second.
MAX_PAIRS = 10**9


class Coefficients:
    """A polynomial ring in which every symbol, and every constant such as sqrt(3), is free.

    A determinant is a polynomial in its entries, so the relations can wait until the end.
    """

    def __init__(self, matrix: TermMatrix) -> None:
        self.epsilon = sp.Dummy("epsilon")
        entries = {entry for row in matrix.rows for entry in row.values()}
        self.leaves = [*sorted(leaves_of(entries), key=sp.default_sort_key), self.epsilon]
        self._expander = Expander(self.leaves, ())
        self.ring = self._expander.ring

    def rows(self, matrix: TermMatrix) -> Rows:
        convert = self._expander.polynomial
        return [{j: convert(entry) for j, entry in row.items()} for row in matrix.entries()]

    def expression(self, polynomial: Any) -> sp.Expr:
        require_within(len(polynomial), MAX_TERMS, "the count of terms of the determinant")
        terms = {tuple(map(int, m)): as_rational(c) for m, c in polynomial.terms()}
        value = as_polynomial(terms, self.leaves)
        # A power of a nested root is a sum again.
        return value if all(leaf.is_Symbol for leaf in self.leaves) else sp.expand_mul(value)


def determinant(rows: Rows, ring: Any, watch: Watch) -> Any:
    """The determinant, by the method that suits the number of symbols."""
    used = _used_generators(rows)
    with watch.stage("the determinant", "steps") as stage:
        if len(used) <= 1:
            matrices = _at_points(rows, min(used, default=0), stage.advance)
            return _interpolated([m.det() for m in matrices], ring, min(used, default=0))
        if len(used) > 2 and _has_few_minors(rows):
            return by_minors(rows, ring, stage.advance)
        return _by_bareiss(rows, ring, stage.advance)


def lowest_term(rows: Rows, change: Rows, ring: Any, watch: Watch) -> tuple[int, Any]:
    """The least k, and c, in det(rows + epsilon change) = c epsilon^k + ...

    ``change`` is a regular matrix of numbers, and epsilon is the ring's last generator.
    """
    if value := determinant(rows, ring, watch):
        return 0, value
    used = _used_generators(rows)
    if len(used) > 1:
        epsilon, zero = ring.gens()[-1], ring.constant(0)
        moved = [
            {j: a.get(j, zero) + epsilon * b.get(j, zero) for j in a | b}
            for a, b in zip(rows, change)
        ]
        terms = determinant(moved, ring, watch).to_dict()
        order = min(m[-1] for m in terms)
        return order, ring.from_dict({(*m[:-1], 0): c for m, c in terms.items() if m[-1] == order})
    generator = min(used, default=0)
    with watch.stage("the perturbed determinant", "points") as stage:
        (step,) = _at_points(change, generator, stage.advance)
        inverse, scale = -step.inv(), step.det()
        series = [(inverse * m).charpoly() for m in _at_points(rows, generator, stage.advance)]
    order = next(k for k in range(len(rows) + 1) if any(p[k] for p in series))
    return order, _interpolated([scale * p[order] for p in series], ring, generator)


def _used_generators(rows: Rows) -> set[int]:
    return {k for row in rows for e in row.values() for k, d in enumerate(e.degrees()) if d > 0}


def _at_points(rows: Rows, generator: int, advance: Callable[[], None]) -> Iterable[fmpq_mat]:
    """The matrix at 0, 1, 2 and on, as far as the degree of any of its minors can go."""
    degrees = [max((int(e.total_degree()) for e in row.values()), default=0) for row in rows]
    layers = [fmpq_mat(len(rows), len(rows)) for _ in range(max(degrees, default=0) + 1)]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            for monomial, coefficient in entry.terms():
                layers[monomial[generator]][i, j] = coefficient
    for point in range(sum(degrees) + 1):
        advance()
        matrix = layers[-1]
        for layer in layers[-2::-1]:
            matrix = matrix * point + layer
        yield matrix


def _interpolated(values: list[fmpq], ring: Any, generator: int) -> Any:
    """The polynomial with these values at 0, 1, 2 and on, by Newton's divided differences."""
    leading = []
    while any(values):
        leading.append(values[0])
        values = [(b - a) / len(leading) for a, b in zip(values, values[1:])]
    polynomial = fmpq_poly(0)
    for k in reversed(range(len(leading))):
        polynomial = polynomial * fmpq_poly([-k, 1]) + leading[k]
    x = ring.gens()[generator]
    return sum((c * x**k for k, c in enumerate(polynomial.coeffs())), ring.constant(0))


def _has_few_minors(rows: Rows) -> bool:
    column_sets = {0}
    for row, needed in zip(rows, _finished_columns(rows)):
        grown = {used | 1 << j for used in column_sets for j in row if not used >> j & 1}
        column_sets = {used for used in grown if used & needed == needed}
        if len(column_sets) > MAX_MINORS:
            return False
    return True


def _finished_columns(rows: Rows) -> list[int]:
    """For each row, the bits of the columns that no later row has."""
    last = {j: i for i, row in enumerate(rows) for j in row}
    return [sum(1 << j for j, row in last.items() if row <= i) for i in range(len(rows))]


def by_minors(rows: Rows, ring: Any, advance: Callable[[], None]) -> Any:
    """Laplace's expansion with each minor kept. It never divides, which suits many symbols."""
    zero, minors = ring.constant(0), {0: ring.constant(1)}
    for row, needed in zip(rows, _finished_columns(rows)):
        larger: dict[int, Any] = {}
        for used, minor in minors.items():
            advance()
            for j, entry in row.items():
                if (columns := used | 1 << j) != used and columns & needed == needed:
                    signed = -entry if (used >> j).bit_count() % 2 else entry
                    larger[columns] = larger.get(columns, zero) + _product(signed, minor)
        minors = {columns: minor for columns, minor in larger.items() if minor}
        require_within(sum(map(len, minors.values())), 100 * MAX_TERMS, "the size of the minors")
    return minors.get((1 << len(rows)) - 1, zero)


def small_determinant(
    rows: Iterable[Iterable[Any]], ring: Any, advance: Callable[[], None] = lambda: None
) -> Any:
    """`by_minors` for a matrix that is written out in full."""
    return by_minors([dict(enumerate(row)) for row in rows], ring, advance)


def _by_bareiss(rows: Rows, ring: Any, advance: Callable[[], None]) -> Any:
    """Fraction-free elimination, with the shortest entry as each pivot."""
    rows, columns = [dict(row) for row in rows], list(range(len(rows)))
    zero, previous, signs = ring.constant(0), ring.constant(1), []
    while rows:
        if not all(rows):
            return zero
        places = ((len(e), len(row), i, j) for i, row in enumerate(rows) for j, e in row.items())
        _, _, i, j = min(places)
        signs.append((-1) ** (i + columns.index(j)))
        columns.remove(j)
        pivot_row = rows.pop(i)
        pivot = pivot_row.pop(j)
        for row in rows:
            factor = row.pop(j, zero)
            for k in list(row | pivot_row if factor else row):
                advance()
                value = _product(pivot, row.pop(k, zero)) - _product(factor, pivot_row.get(k, zero))
                if value:
                    row[k] = value / previous
        previous = pivot
    return prod(signs) * previous


def _product(left: Any, right: Any) -> Any:
    require_within(len(left) * len(right), MAX_PAIRS, "the count of products of terms in a minor")
    return left * right
