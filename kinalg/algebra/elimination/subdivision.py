"""The rows of Canny and Emiris's matrix, from a mixed subdivision of n + 1 Newton polytopes.

A cell is a basis of the linear programme that writes a point as a sum of one point from each
polytope, at the least lifted height. The dual simplex method, in exact arithmetic, steps from a
cell to its neighbours.

Each polytope is lifted far less than the one before. With such a lifting the resultant is the
determinant over the minor of the rows from cells that are not mixed (D'Andrea, Jeronimo and
Sombra, "The Canny-Emiris Conjecture for the Sparse Resultant").
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from operator import add, sub
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from kinalg.algebra.elimination.matrices import Multiple, require_size
from kinalg.algebra.expansion import Monomial
from kinalg.algebra.limits import Watch, require_within
from kinalg.errors import Unsupported

#: Heights and the shift are random numbers of this many bits, so that no two quantities tie.
RANDOM_BITS = 48
MAX_CELLS = 100_000
MAX_BOX_POINTS = 10**6

#: Numbers of points, in rising order.
Cell = tuple[int, ...]


class RowContent(NamedTuple):
    multiple: Multiple
    is_mixed: bool


def row_contents(
    supports: Sequence[Sequence[Monomial]], watch: Watch
) -> dict[Monomial, RowContent]:
    """For each column of the matrix, the multiple of an equation that is its row.

    Only the points of mixed cells, and those that their rows reach, take part (Canny and
    Pedersen's greedy choice).
    """
    subdivision, contents = _Subdivision(supports), {}
    with watch.stage("the mixed subdivision", "cells") as stage:
        waiting = []
        for cell in subdivision.cells():
            stage.advance()
            if subdivision.is_mixed(cell):
                waiting += [(point, cell) for point in subdivision.lattice_points(cell)]
        while waiting:
            point, near = waiting.pop()
            if point not in contents:
                watch.check()
                cell = subdivision.cell_of(point, near)
                i, vertex = subdivision.last_vertex(cell)
                shift = tuple(map(sub, point, vertex))
                contents[point] = RowContent((i, shift), subdivision.is_mixed(cell))
                waiting += [(tuple(map(add, shift, term)), cell) for term in supports[i]]
                require_size(len(contents))
    return contents


class _Subdivision:
    def __init__(self, supports: Sequence[Sequence[Monomial]]) -> None:
        self.n = n = len(supports) - 1
        self.points = [point for support in supports for point in sorted(support)]
        self.owners = [i for i, support in enumerate(supports) for _ in support]
        draw = random.Random(0).getrandbits
        # A small shift keeps the matrix small, and a generic one keeps points off cell walls.
        self.shift = [fmpq(draw(RANDOM_BITS) + 1, 2 ** (RANDOM_BITS + 20)) for _ in range(n)]
        heights = [draw(RANDOM_BITS) << 2 * RANDOM_BITS * (n - i) for i in self.owners]
        columns = [
            [*p, *(int(i == k) for k in range(n + 1))] for p, i in zip(self.points, self.owners)
        ]
        # The unit vectors complete the first basis, and then leave it for good.
        self.columns = columns + [[int(j == k) for k in range(2 * n + 1)] for j in range(n)]
        self.heights = heights + [0] * n
        self.matrix = fmpq_mat(columns).transpose()
        self.inverse, self.neighbour = cache(self._inverse), cache(self._neighbour)
        self.slacks = cache(self._slacks)

    def _inverse(self, cell: Cell) -> fmpq_mat:
        return fmpq_mat([self.columns[c] for c in cell]).transpose().inv()

    def _slacks(self, cell: Cell) -> list[fmpq]:
        """How far each lifted point lies above the cell."""
        normal = fmpq_mat([[self.heights[c] for c in cell]]) * self.inverse(cell)
        return list(map(sub, self.heights, (normal * self.matrix).entries()))

    def _neighbour(self, cell: Cell, place: int, side: int = -1) -> Cell | None:
        """The cell beyond the wall on which the point at ``place`` has no weight."""
        inverse = self.inverse(cell)
        rates = fmpq_mat([[side * inverse[place, k] for k in range(len(cell))]]) * self.matrix
        slacks = self.slacks(cell)
        ratios = [(slacks[c] / rate, c) for c, rate in enumerate(rates.entries()) if rate > 0]
        return tuple(sorted({*cell, min(ratios)[1]} - {cell[place]})) if ratios else None

    def _first_cell(self) -> Cell:
        count = len(self.points)
        by_height = sorted(range(count), key=self.heights.__getitem__, reverse=True)
        lowest = {self.owners[c]: c for c in by_height}
        cell = (*sorted(lowest.values()), *range(count, count + self.n))
        while cell[-1] >= count:
            turned = self.neighbour(cell, len(cell) - 1) or self.neighbour(cell, len(cell) - 1, 1)
            if turned is None:
                raise Unsupported(
                    "the equations depend on fewer products of the variables than there are "
                    "variables; give those products names, and eliminate them."
                )
            cell = turned
        return cell

    def cells(self) -> Iterator[Cell]:
        waiting = [self._first_cell()]
        seen = set(waiting)
        while waiting:
            yield (cell := waiting.pop())
            beyond = {near for k in range(len(cell)) if (near := self.neighbour(cell, k))} - seen
            seen |= beyond
            waiting += sorted(beyond)
            require_within(len(seen), MAX_CELLS, "the count of cells in the mixed subdivision")

    def _faces(self, cell: Cell) -> list[list[Monomial]]:
        return [[self.points[c] for c in cell if self.owners[c] == i] for i in range(self.n + 1)]

    def is_mixed(self, cell: Cell) -> bool:
        """Whether the cell is a sum of n edges and one vertex."""
        return max(map(len, self._faces(cell))) == 2

    def last_vertex(self, cell: Cell) -> tuple[int, Monomial]:
        return max((i, face[0]) for i, face in enumerate(self._faces(cell)) if len(face) == 1)

    def _weights(self, point: Monomial, cell: Cell) -> list[fmpq]:
        target = [*map(sub, point, self.shift), *[1] * (self.n + 1)]
        return list((self.inverse(cell) * fmpq_mat(len(target), 1, target)).entries())

    def lattice_points(self, cell: Cell) -> list[Monomial]:
        """The whole points of the shifted cell."""
        spans = [[(min(axis), max(axis)) for axis in zip(*face)] for face in self._faces(cell)]
        ends = [map(sum, zip(*axis)) for axis in zip(*spans)]
        box = [range(low + 1, high + 1) for low, high in ends]
        require_within(prod(map(len, box)), MAX_BOX_POINTS, "the size of a mixed cell")
        return [point for point in product(*box) if min(self._weights(point, cell)) > 0]

    def cell_of(self, point: Monomial, cell: Cell) -> Cell:
        """The shifted cell that holds a point of the shifted sum, by a walk from ``cell``."""
        while (least := min(weights := self._weights(point, cell))) < 0:
            beyond = self.neighbour(cell, weights.index(least))
            assert beyond is not None  # The point lies in the sum, so this wall is an inner one.
            cell = beyond
        return cell
