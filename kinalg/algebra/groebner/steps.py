"""The steps of Buchberger's algorithm, as a student would write them down."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from kinalg.algebra.groebner.buchberger import Divisors, PairRecord
from kinalg.algebra.groebner.orders import Order
from kinalg.algebra.groebner.ring import Poly, Ring
from kinalg.algebra.limits import Watch


class Step(NamedTuple):
    """One pair, numbered from 1.

    A pair that the ``"product"`` or the ``"chain"`` criterion skips has no S-polynomial. A
    remainder other than 0 is made monic and joins the basis under the number ``added``.
    """

    pair: tuple[int, int]
    criterion: str = ""
    s_polynomial: sp.Expr | None = None
    remainder: sp.Expr | None = None
    added: int | None = None


class Steps(list[Step]):
    """A list of `Step`. ``polynomials`` holds f1, f2 and so on, each made monic."""

    def __init__(
        self, ring: Ring, generators: Sequence[Poly], records: Sequence[PairRecord], order: Order
    ) -> None:
        members = Divisors(order, Watch(), filter(None, generators))
        self._given = len(members.leads)
        for (i, j), criterion, s_polynomial, remainder in records:
            if s_polynomial is None or remainder is None:
                self.append(Step((i + 1, j + 1), criterion))
                continue
            if remainder:
                members.append(remainder)
            results = ring.expression(s_polynomial), ring.expression(remainder)
            added = len(members.leads) if remainder else None
            self.append(Step((i + 1, j + 1), "", *results, added))
        self.polynomials = tuple(map(ring.expression, members.polynomials))

    def _lines(self, show: Callable[[sp.Expr], str], name: str, words: str) -> Iterator[str]:
        def member(number: int) -> str:
            return f"{name % number} = {show(self.polynomials[number - 1])}"

        yield from map(member, range(1, self._given + 1))
        for step in self:
            head = f"S({name % step.pair[0]}, {name % step.pair[1]})"
            if step.criterion:
                yield head + words % f" is skipped by the {step.criterion} criterion"
            else:
                reduces = words % " reduces to "
                yield f"{head} = {show(step.s_polynomial)}{reduces}{show(step.remainder)}"
            if step.added:
                yield member(step.added)

    def __repr__(self) -> str:
        return "\n".join(self._lines(str, "f%d", "%s"))

    def _repr_latex_(self) -> str:
        lines = r" \\ & ".join(self._lines(sp.latex, "f_{%d}", r"\text{%s}"))
        return rf"$$\begin{{aligned}} & {lines} \end{{aligned}}$$"
