"""Sparse Gaussian elimination modulo a prime that remembers which rows it used."""

import numpy as np

from kinalg._compile import kernel
from kinalg.arrays import Array

#: A sparse row: its columns and its values.
Row = tuple[list[int], list[int]]


class Echelon:
    """Rows in echelon form modulo a prime below 2³¹, added one at a time.

    Examples
    --------
    >>> echelon = Echelon(3, 101)
    >>> [echelon.add(row) for row in [([0, 1], [1, 1]), ([2], [1]), ([1], [1]), ([0], [5])]]
    [True, True, True, False]
    >>> echelon.rows_that_give(([0], [7]))
    [0, 2]
    """

    def __init__(self, columns: int, prime: int) -> None:
        self.prime = prime
        #: The leading column of each row that was kept.
        self.pivots: list[int] = []
        self._added = 0
        self._spans = np.zeros((columns, 2), dtype=np.int64)
        self._entries = np.zeros((1024, 2), dtype=np.int32)
        self._stored = 0
        #: For each kept row: its number, its scale, and the multiples of pivot rows taken off it.
        self._history: list[tuple[int, int, Array, Array]] = []

    def add(self, row: Row) -> bool:
        """Add a row, and say whether it was independent of the earlier ones."""
        rest, multiples = self._reduced(row)
        self._added += 1
        columns = np.flatnonzero(rest)
        if not len(columns):
            return False
        scale = pow(int(rest[columns[0]]), -1, self.prime)
        start, self._stored = self._stored, self._stored + len(columns)
        if self._stored > len(self._entries):
            self._entries = np.resize(self._entries, (2 * self._stored, 2))
        self._entries[start : self._stored] = np.c_[columns, rest[columns] * scale % self.prime]
        self._spans[columns[0]] = start, self._stored
        self.pivots.append(int(columns[0]))
        used = np.flatnonzero(multiples)
        self._history.append((self._added - 1, scale, used, multiples[used]))
        return True

    def rows_that_give(self, target: Row) -> list[int] | None:
        """The numbers of the added rows of which ``target`` is a combination, if it is one."""
        rest, weights = self._reduced(target)
        if rest.any():
            return None
        needed = []
        for pivot, (number, scale, used, multiples) in zip(self.pivots[::-1], self._history[::-1]):
            if weight := int(weights[pivot]) * scale % self.prime:
                needed.append(number)
                weights[used] = (weights[used] - weight * multiples) % self.prime
        return needed[::-1]

    def _reduced(self, row: Row) -> tuple[Array, Array]:
        dense, multiples = np.zeros((2, len(self._spans)), dtype=np.int64)
        dense[row[0]] = row[1]
        _reduce(dense, multiples, self._spans, self._entries, self.prime)
        return dense, multiples


@kernel
def _reduce(dense: Array, multiples: Array, spans: Array, entries: Array, prime: int) -> None:
    """Clear the pivot columns of a row. Entries stay below the prime's square until their turn."""
    square = prime * prime
    for column in range(len(dense)):
        if dense[column] == 0:
            continue
        multiple = dense[column] = dense[column] % prime
        if multiple != 0 and spans[column, 1] > 0:
            multiples[column] = multiple
            for k in range(spans[column, 0], spans[column, 1]):
                value = dense[entries[k, 0]] - multiple * entries[k, 1]
                dense[entries[k, 0]] = value + ((value >> 63) & square)
