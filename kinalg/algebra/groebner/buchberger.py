"""Buchberger's algorithm over any field, one critical pair at a time."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from operator import add, sub
from typing import Any, NamedTuple

from kinalg.algebra.expansion import Monomial
from kinalg.algebra.groebner.orders import Order
from kinalg.algebra.groebner.ring import Poly, total
from kinalg.algebra.groebner.staircase import divides
from kinalg.algebra.limits import Watch


class PairRecord(NamedTuple):
    """What became of a pair. A pair that a criterion skips has no S-polynomial."""

    pair: tuple[int, int]
    criterion: str = ""
    s_polynomial: Poly | None = None
    remainder: Poly | None = None


class Divisors:
    """Monic polynomials to divide by, each with its terms in descending order."""

    def __init__(self, order: Order, watch: Watch, polynomials: Iterable[Poly] = ()) -> None:
        self.order, self.watch = order, watch
        self.polynomials: list[Poly] = []
        self.leads: list[Monomial] = []
        self._places: dict[Monomial, int] = {}
        self._rank = cache(lambda monomial: tuple(-weight for weight in order.key(monomial)))
        for polynomial in polynomials:
            self.append(polynomial)

    def append(self, polynomial: Poly) -> None:
        monomials = sorted(polynomial, key=self._rank)
        scale = polynomial[monomials[0]]
        self.polynomials.append({m: polynomial[m] / scale for m in monomials})
        self._places.setdefault(monomials[0], len(self.leads))
        self.leads.append(monomials[0])

    def remainder(self, polynomial: Poly) -> Poly:
        """What is left when no lead divides any term, in descending order."""
        rest, remainder = dict(polynomial), {}
        waiting = sorted((self._rank(monomial), monomial) for monomial in rest)
        while waiting:
            monomial = heapq.heappop(waiting)[1]
            if (coefficient := rest.pop(monomial)) == 0:
                continue
            index = self._divisor(monomial)
            if index is None:
                remainder[monomial] = coefficient
                continue
            factor = -coefficient
            for term, c in self._tail(index, monomial):
                self.watch.check()
                if term in rest:
                    rest[term] = rest[term] + factor * c
                else:
                    rest[term] = factor * c
                    heapq.heappush(waiting, (self._rank(term), term))
        return remainder

    def _divisor(self, monomial: Monomial) -> int | None:
        if monomial in self._places:
            return self._places[monomial]
        return next((i for i, lead in enumerate(self.leads) if divides(lead, monomial)), None)

    def lcm(self, i: int, j: int) -> Monomial:
        return tuple(map(max, self.leads[i], self.leads[j]))

    def s_polynomial(self, i: int, j: int) -> Poly:
        lcm = self.lcm(i, j)
        return total([*self._tail(i, lcm), *((m, -c) for m, c in self._tail(j, lcm))])

    def _tail(self, index: int, lead: Monomial) -> Iterator[tuple[Monomial, Any]]:
        """The lower terms of the multiple of a divisor that has this lead."""
        shift = tuple(map(sub, lead, self.leads[index]))
        terms = iter(self.polynomials[index].items())
        next(terms)
        return ((tuple(map(add, monomial, shift)), c) for monomial, c in terms)

    def reduced(self) -> list[Poly]:
        """The reduced basis, smallest lead first, if these divisors are a Groebner basis."""
        basis = Divisors(self.order, self.watch)
        for lead, polynomial in sorted(
            zip(self.leads, self.polynomials), key=lambda pair: self.order.key(pair[0])
        ):
            if not any(divides(other, lead) for other in basis.leads):
                basis.append(basis.remainder(polynomial))
        return basis.polynomials


def completion(basis: Divisors) -> Iterator[PairRecord]:
    """Append remainders of S-polynomials until ``basis`` is a Groebner basis, and tell each step.

    Pairs go by the sugar degree of Giovini and others, the degree that they would have if the
    input were homogeneous.
    """
    sugars = [max(map(sum, polynomial)) for polynomial in basis.polynomials]
    waiting: list[tuple] = []
    done: set[frozenset[int]] = set()

    def add_pairs(j: int) -> None:
        for i in range(j):
            lcm = basis.lcm(i, j)
            sugar = sum(lcm) + max(sugars[k] - sum(basis.leads[k]) for k in (i, j))
            heapq.heappush(waiting, (sugar, basis.order.key(lcm), i, j))

    for j in range(len(sugars)):
        add_pairs(j)
    while waiting and all(map(any, basis.leads)):
        sugar, _, i, j = heapq.heappop(waiting)
        criterion = _criterion(basis, i, j, done)
        done.add(frozenset((i, j)))
        if criterion:
            yield PairRecord((i, j), criterion)
            continue
        s_polynomial = basis.s_polynomial(i, j)
        if remainder := basis.remainder(s_polynomial):
            basis.append(remainder)
            sugars.append(sugar)
            add_pairs(len(sugars) - 1)
        yield PairRecord((i, j), "", s_polynomial, remainder)


def _criterion(basis: Divisors, i: int, j: int, done: set[frozenset[int]]) -> str:
    """Which of Buchberger's two criteria shows that a pair is not needed, if one does."""
    if not any(map(min, basis.leads[i], basis.leads[j])):
        return "product"
    lcm = basis.lcm(i, j)
    for k, lead in enumerate(basis.leads):
        if divides(lead, lcm) and frozenset((i, k)) in done and frozenset((j, k)) in done:
            return "chain"
    return ""


def buchberger(
    generators: Sequence[Poly], order: Order, watch: Watch, records: list[PairRecord] | None = None
) -> list[Poly]:
    """The reduced basis, smallest lead first. Each step is appended to ``records``."""
    basis = Divisors(order, watch, filter(None, generators))
    with watch.stage("Buchberger's algorithm", "pairs") as stage:
        for record in completion(basis):
            stage.advance(status=f"{len(basis.leads)} polynomials")
            if records is not None:
                records.append(record)
    return basis.reduced()
