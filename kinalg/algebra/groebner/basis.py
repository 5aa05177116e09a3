"""A reduced Groebner basis, as users see it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from kinalg.algebra.expansion import Monomial, Terms
from kinalg.algebra.groebner.buchberger import Divisors
from kinalg.algebra.groebner.orders import Order
from kinalg.algebra.groebner.ring import Poly, Ring
from kinalg.algebra.groebner.steps import Steps
from kinalg.algebra.limits import Watch
from kinalg.algebra.system import SHOWN_TERMS, PolynomialSystem, aligned_latex, is_short


class GroebnerBasis(Sequence[sp.Expr]):
    """A sequence of monic sympy polynomials, from the largest leading monomial to the smallest.

    Attributes
    ----------
    verified : bool
        Whether the basis is proven. If not, it is probabilistic: it was lifted from random
        primes and confirmed at another.
    order, engine : str
    variables, parameters : tuple of Symbol
    modulus : int or None
    leading_monomials : tuple
        The exponents of each polynomial's leading monomial.
    trace : Steps or None
        The steps of Buchberger's algorithm, if they were asked for.

    Examples
    --------
    >>> from kinalg import Ideal
    >>> basis = Ideal(["x^2 + y^2 - 1", "x - y"], "x y").groebner("lex")
    >>> basis
    Groebner basis of 2 polynomials in x, y over Q (lex, f4, verified)
      x - y
      y**2 - 1/2
    >>> basis.normal_form("x^3")
    y/2
    """

    def __init__(
        self,
        system: PolynomialSystem,
        ring: Ring,
        order: Order,
        polynomials: Sequence[Poly],
        *,
        engine: str,
        verified: bool,
        trace: Steps | None = None,
    ) -> None:
        self._system, self._ring, self._order = system, ring, order
        self.variables, self.parameters = system.variables, system.parameters
        self.modulus, self.order = ring.modulus, order.name
        self.engine, self.verified, self.trace = engine, verified, trace
        # The engines put each polynomial's leading term first.
        by_lead = {next(iter(g)): g for g in polynomials}
        leads = sorted(by_lead, key=ring.order(order).key, reverse=True)
        leads = [lead for lead in leads if not ring.is_relation(lead)]
        self._polynomials = [by_lead[lead] for lead in leads]
        self.leading_monomials: tuple[Monomial, ...] = tuple(m[: order.count] for m in leads)

    @property
    def probabilistic(self) -> bool:
        return not self.verified

    @cached_property
    def exprs(self) -> list[sp.Expr]:
        """The polynomials as expressions. A residue is the integer of least absolute value."""
        return list(map(self._ring.expression, self._polynomials))

    @cached_property
    def system(self) -> PolynomialSystem:
        """The polynomials as equations in `variables`."""
        return PolynomialSystem.from_terms(self.terms(), self.variables, self.parameters)

    def terms(self) -> list[Terms]:
        """For each polynomial, a dict from the exponents of the variables to the coefficient."""
        return list(map(self._ring.terms, self._polynomials))

    def normal_form(self, polynomial: Any, *, timeout: float | None = None) -> sp.Expr:
        """The remainder on division by the basis, which is 0 just for members of the ideal."""
        ring, (remainder,) = self.remainders([self._system.terms_of(polynomial)], Watch(timeout))
        return ring.expression(remainder)

    def remainders(self, dividends: Sequence[Terms], watch: Watch) -> tuple[Ring, list[Poly]]:
        """The normal forms of terms, in a ring that holds their constants too."""
        ring, polynomials = self._ring, self._polynomials
        if not ring.holds(dividends):
            own = self.terms()
            ring = Ring(self.variables, [*own, *dividends], self.modulus)
            polynomials = list(map(ring.polynomial, own))
        divisors = Divisors(ring.order(self._order), watch, [*ring.relations, *polynomials])
        return ring, [divisors.remainder(ring.polynomial(terms)) for terms in dividends]

    def __len__(self) -> int:
        return len(self._polynomials)

    def __getitem__(self, index: Any) -> Any:
        return self.exprs[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GroebnerBasis | list | tuple) and self.exprs == list(other)

    def __repr__(self) -> str:
        lines = [f"  {polynomial}" for polynomial in self] if self._is_short() else []
        return "\n".join([self._heading(", ".join(map(str, self.variables))), *lines])

    def _repr_latex_(self) -> str | None:
        if not (self._is_short() and self):
            return None
        return f"{self._heading(f'{len(self.variables)} variables')}\n{aligned_latex(self)}"

    def _heading(self, variables: str) -> str:
        verdict = "verified" if self.verified else "probabilistic"
        return (
            f"Groebner basis of {len(self)} polynomial{'s' * (len(self) != 1)} in {variables} "
            f"over {self._ring.name} ({self.order}, {self.engine}, {verdict})"
        )

    def _is_short(self) -> bool:
        return sum(map(len, self._polynomials)) <= SHOWN_TERMS and is_short(self.terms())
