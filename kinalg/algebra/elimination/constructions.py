"""The matrices of Sylvester, Macaulay, Canny and Emiris, and Cayley and Dixon."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from kinalg.algebra.elimination.determinants import by_minors
from kinalg.algebra.elimination.matrices import (
    Multiple,
    TermMatrix,
    degree_of,
    graded,
    monomials_up_to,
    require_size,
    shifted,
)
from kinalg.algebra.elimination.subdivision import row_contents
from kinalg.algebra.expansion import Expander, Monomial, Terms, as_polynomial, leaves_of
from kinalg.algebra.limits import Watch


class Quotient(NamedTuple):
    """A resultant as the determinant of ``matrix`` over its principal minor on ``extra``.

    ``change`` is the same matrix for other equations, for which both are regular.
    """

    matrix: TermMatrix
    extra: list[int]
    change: TermMatrix


def _quotient(
    polynomials: Sequence[Terms],
    others: Sequence[Terms],
    rows: dict[Monomial, Multiple],
    extra: set[Monomial],
) -> Quotient:
    columns = sorted(rows, key=graded, reverse=True)
    matrix, change = (
        TermMatrix([shifted(equations[rows[c][0]], rows[c][1]) for c in columns], columns)
        for equations in (polynomials, others)
    )
    return Quotient(matrix, [j for j, column in enumerate(columns) if column in extra], change)


def macaulay(polynomials: Sequence[Terms]) -> Quotient:
    """Macaulay's matrix of n + 1 equations in n variables. For n = 1 it is Sylvester's."""
    n, degrees = len(polynomials) - 1, [degree_of(polynomial) for polynomial in polynomials]
    critical = sum(degrees) - n
    # Equation i answers for the power d_i of variable i, and the last for the homogenising one.
    leads = [tuple(d * (i == k) for k in range(n)) for i, d in enumerate(degrees)]
    rows, extra = {}, set()
    for monomial in monomials_up_to(critical, n):
        powers = (*monomial, critical - sum(monomial))
        first, *more = (i for i in range(n + 1) if powers[i] >= degrees[i])
        rows[monomial] = first, tuple(a - b for a, b in zip(monomial, leads[first]))
        if more:
            extra.add(monomial)
    return _quotient(polynomials, [{lead: sp.S.One} for lead in leads], rows, extra)


def canny_emiris(polynomials: Sequence[Terms], watch: Watch) -> Quotient:
    """The sparse matrix, whose size follows the Newton polytopes and not the degrees."""
    contents = row_contents([list(polynomial) for polynomial in polynomials], watch)
    draw = random.Random(0).randrange
    others = [{m: sp.Integer(draw(1, 2**20)) for m in sorted(p)} for p in polynomials]
    rows = {point: content.multiple for point, content in contents.items()}
    extra = {point for point, content in contents.items() if not content.is_mixed}
    return _quotient(polynomials, others, rows, extra)


def cayley_dixon(polynomials: Sequence[Terms], watch: Watch) -> TermMatrix:
    """The coefficients of Dixon's polynomial: a row for each power product of the new variables."""
    n = len(polynomials) - 1
    symbols = [sp.Dummy() for _ in range(2 * n)]
    old, new = symbols[:n], symbols[n:]
    expander = Expander(symbols, leaves_of(c for p in polynomials for c in p.values()))
    convert = expander.polynomial
    # Row k has the first k variables replaced; a difference of rows has the factor x_k - new_k.
    table = [
        [convert(as_polynomial(p, new[:k] + old[k:])) for p in polynomials] for k in range(n + 1)
    ]
    differences = [
        [(a - b) / convert(old[k] - new[k]) for a, b in zip(table[k], table[k + 1])]
        for k in range(n)
    ]
    with watch.stage("Dixon's polynomial", "minors") as stage:
        entries = [{j: e for j, e in enumerate(row) if e} for row in [*differences, table[0]]]
        dixon = by_minors(entries, expander.ring, stage.advance)
    rows: dict[Monomial, Terms] = defaultdict(dict)
    for monomial, coefficient in expander.terms(dixon).items():
        rows[monomial[n:]][monomial[:n]] = coefficient
    columns = sorted(set().union(*rows.values()), key=graded)
    require_size(len(columns))
    return TermMatrix([rows[monomial] for monomial in sorted(rows, key=graded)], columns)
