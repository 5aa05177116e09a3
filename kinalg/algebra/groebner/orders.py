"""Monomial orders, each given by a matrix of weights."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import mul
from typing import Any

import numpy as np

from kinalg.algebra.expansion import Monomial
from kinalg.algebra.limits import shortened
from kinalg.arrays import Array
from kinalg.errors import InvalidInput


@dataclass(frozen=True)
class Order:
    """Compares monomials by their weights in the first row, then in the second, and so on."""

    rows: tuple[tuple[int, ...], ...]
    name: str = field(default="block", compare=False)

    @classmethod
    def of_blocks(cls, blocks: Iterable[Sequence[int]], name: str = "block") -> Order:
        """Grevlex within each block of variables; an earlier block outweighs all later ones."""
        groups = [list(block) for block in blocks]
        count = sum(map(len, groups))
        heads = [group[:size] for group in groups for size in range(len(group), 0, -1)]
        return cls(tuple(tuple(int(i in head) for i in range(count)) for head in heads), name)

    @classmethod
    def grevlex(cls, count: int) -> Order:
        return cls.of_blocks([range(count)], "grevlex")

    @property
    def count(self) -> int:
        """The number of variables."""
        return len(self.rows[0])

    def key(self, monomial: Monomial) -> tuple[int, ...]:
        """Sorts monomials from the smallest to the largest."""
        return tuple(sum(map(mul, row, monomial)) for row in self.rows)

    def ascending(self, exponents: Array) -> Array:
        """The permutation that sorts rows of exponents from the smallest to the largest."""
        return np.lexsort((np.array(self.rows) @ exponents.T)[::-1])

    def extended(self, extra: int) -> Order:
        """This order with a last block of ``extra`` more variables."""
        lower = Order.grevlex(extra).rows
        rows = [row + (0,) * extra for row in self.rows] + [(0,) * self.count + r for r in lower]
        return Order(tuple(rows), self.name)

    def homogenised(self, weights: Sequence[int]) -> Order:
        """With one more variable: by degree first, and then by this order."""
        return Order(((*weights, 1), *(row + (0,) for row in self.rows)), self.name)


def as_order(order: Any, names: Sequence[str]) -> Order:
    """The order that a user names: lex, grlex, grevlex, or blocks by their sizes or variables.

    >>> as_order([["y"], ["x", "z"]], "xyz").rows
    ((0, 1, 0), (1, 0, 1), (1, 0, 0))
    """
    count = len(names)
    lex = Order.of_blocks([[i] for i in range(count)], "lex")
    named = {
        "lex": lex,
        "grlex": Order(((1,) * count, *lex.rows), "grlex"),
        "grevlex": Order.grevlex(count),
    }
    if isinstance(order, list | tuple):
        blocks = _blocks(order, list(names))
        if sorted(i for block in blocks for i in block) == list(range(count)):
            return Order.of_blocks(blocks)
    elif str(order) in named:
        return named[str(order)]
    raise InvalidInput(
        f"order={shortened(repr(order))} is unknown; choose lex, grlex or grevlex, or list blocks, "
        f"by their sizes or their variables, that hold each of {', '.join(names)} once."
    )


def _blocks(order: Sequence[Any], names: list[str]) -> list[list[int]]:
    """The places of each block's variables. A place that is not there is -1."""
    blocks: list[list[int]] = []
    for block in order:
        start = sum(map(len, blocks))
        if isinstance(block, int | np.integer):
            blocks.append(list(range(start, start + block)) if 0 < block <= len(names) else [-1])
            continue
        members = block if isinstance(block, list | tuple) else str(block).replace(",", " ").split()
        blocks.append([names.index(str(m)) if str(m) in names else -1 for m in members])
    return blocks
