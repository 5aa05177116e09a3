"""Step 3 of dialytic elimination: multiples of the equations that make a regular square matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from kinalg.algebra.elimination.matrices import Multiple, TermMatrix, degree_of, multiples_up_to
from kinalg.algebra.elimination.ranks import independent_columns, independent_rows
from kinalg.algebra.elimination.subdivision import row_contents
from kinalg.algebra.expansion import Monomial, Terms, expanded_terms, leaves_of
from kinalg.algebra.limits import Watch
from kinalg.errors import LimitExceeded, TimedOut, Unsupported


class Square(NamedTuple):
    """A regular matrix that is singular at each solution, and the multiples that are its rows.

    ``dropped`` are power products of the rows whose columns were combinations of the others.
    """

    matrix: TermMatrix
    multiples: list[Multiple]
    dropped: list[Monomial]


def dialytic_matrix(polynomials: Sequence[Terms], count: int, watch: Watch) -> Square:
    """The smallest square that is found among the multiples by degree and the sparse multiples.

    The equations are in ``count`` variables, and have no solution for general coefficients.
    """
    squares = []
    if len(polynomials) == count + 1 > 2 and all(polynomials):
        squares = _sparse_squares(polynomials, watch)
    degree = min(degree_of(polynomial) for polynomial in polynomials if polynomial)
    with watch.stage("the dialytic matrix", "degrees") as stage:
        while True:
            stage.advance()
            try:
                multiples = multiples_up_to(degree, polynomials, count)
            except LimitExceeded:
                if not squares:
                    raise
                break
            square = _square_of(polynomials, multiples, watch)
            if square or (squares and len(multiples) > 4 * len(squares[0].multiples)):
                squares = [square, *squares] if square else squares
                break
            degree += 1
    return min(squares, key=lambda square: (bool(square.dropped), len(square.multiples)))


def _sparse_squares(polynomials: Sequence[Terms], watch: Watch) -> list[Square]:
    origin = (0,) * (len(polynomials) - 1)
    try:
        contents = row_contents([list({origin, *p}) for p in polynomials], watch)
    except TimedOut:
        raise
    except (LimitExceeded, Unsupported):
        return []
    rows = [content.multiple for content in contents.values()]
    least = [min(powers) for powers in zip(*(shift for _, shift in rows))]
    multiples = sorted((i, tuple(a - b for a, b in zip(shift, least))) for i, shift in rows)
    square = _square_of(polynomials, multiples, watch) if rows else None
    return [square] if square else []


def _square_of(
    polynomials: Sequence[Terms], multiples: list[Multiple], watch: Watch
) -> Square | None:
    """A square from some of these multiples, if the column of 1 is independent of the others.

    Then each solution lowers the rank, so that every largest minor vanishes (Kapur, Saxena and
    Yang). Rows are left out for as long as that makes dependent columns go away.
    """
    # Rows of low degree in the suppressed symbols bring the fewest extraneous roots.
    degrees = [_suppressed_degree(polynomial) for polynomial in polynomials]
    multiples, best = sorted(multiples, key=lambda multiple: degrees[multiple[0]]), None
    while multiples:
        watch.check()
        whole = TermMatrix.of_multiples(polynomials, multiples)
        columns = regular_columns(whole)
        if columns is None:
            break
        rows = independent_rows(whole.part(range(len(multiples)), columns))
        matrix = whole.part(rows, columns)
        dropped = set().union(*matrix.rows).difference(matrix.columns)
        best = Square(matrix, [multiples[i] for i in rows], sorted(dropped))
        if not dropped:
            break
        multiples = [m for m, row in zip(multiples, whole.rows) if dropped.isdisjoint(row)]
    return best


def _suppressed_degree(polynomial: Terms) -> int:
    coefficients = list(polynomial.values())
    symbols = [leaf for leaf in leaves_of(coefficients) if leaf.free_symbols]
    return max(map(degree_of, expanded_terms(coefficients, symbols)), default=0)


def regular_columns(matrix: TermMatrix) -> list[int] | None:
    """Independent columns that span all, if the first is that of 1 and none can stand in for it."""
    if not matrix.columns or any(matrix.columns[0]):
        return None
    last = len(matrix.columns) - 1
    pivots = independent_columns(matrix.part(range(len(matrix.rows)), [*range(1, last + 1), 0]))
    return [0, *(j + 1 for j in pivots[:-1])] if pivots[-1:] == [last] else None
