"""A random member of a family of equations, modulo a prime."""

import numpy as np
import sympy as sp

from kinalg.algebra.groebner.lifting import random_primes
from kinalg.algebra.system import PolynomialSystem
from kinalg.errors import Unsupported
from kinalg.numeric.template.support import Monomial

#: The nonzero residue of each monomial.
Residues = dict[Monomial, int]

#: Each square root among the coefficients exists in half of the attempts.
_ATTEMPTS = 4096


def random_instance(
    system: PolynomialSystem, rng: np.random.Generator
) -> tuple[list[Residues], int]:
    """The equations at random parameters, and the prime. Equations that vanish stay, empty."""
    terms = system.terms()
    for _, prime in zip(range(_ATTEMPTS), random_primes(rng)):
        residue = _Assignment(prime, rng)
        try:
            return [{m: r for m, c in t.items() if (r := residue(c))} for t in terms], prime
        except ValueError:  # A square root or an inverse does not exist modulo this prime.
            continue
    raise Unsupported("the coefficients hold too many square roots; name some as parameters.")


class _Assignment:
    """Gives coefficients residues that obey arithmetic, square roots and the circle.

    Any other constant or function stands for an independent parameter.
    """

    def __init__(self, prime: int, rng: np.random.Generator) -> None:
        self.prime, self.rng = prime, rng
        self.known: dict[sp.Expr, int] = {}

    def __call__(self, node: sp.Expr) -> int:
        if node not in self.known:
            self.known[node] = self._residue(node) % self.prime
        return self.known[node]

    def _residue(self, node: sp.Expr) -> int:
        if node.is_Rational:
            return node.p * pow(node.q, -1, self.prime)
        if node.is_Add:
            return sum(map(self, node.args))
        if node.is_Mul:
            return int(np.prod([self(factor) for factor in node.args], dtype=object))
        if node is sp.I:
            return self._square_root(sp.S.NegativeOne)
        if node.is_Pow and node.exp.is_Rational and node.exp.q <= 2:
            base = self(node.base) if node.exp.q == 1 else self._square_root(node.base)
            return pow(base, node.exp.p, self.prime)
        if isinstance(node, sp.sin | sp.cos | sp.tan):
            return self._trigonometric(node)
        return int(self.rng.integers(1, self.prime))

    def _square_root(self, square: sp.Expr) -> int:
        # The roots of 2, 3 and 6 must agree in sign.
        if square.is_Integer and square > 1 and len(factors := sp.factorint(square)) > 1:
            roots = [self(sp.sqrt(factor) ** power) for factor, power in factors.items()]
            return int(np.prod(roots, dtype=object))
        root = sp.sqrt_mod(self(square), self.prime)
        if root is None:
            raise ValueError
        return int(root)

    def _trigonometric(self, node: sp.Expr) -> int:
        angle = node.args[0]
        if isinstance(node, sp.tan):
            return self(sp.sin(angle)) * pow(self(sp.cos(angle)), -1, self.prime)
        if angle.free_symbols and (expanded := sp.expand_trig(node)) != node:
            return self(expanded)
        half = self(sp.Function("half_tangent")(angle))
        numerator = 2 * half if isinstance(node, sp.sin) else 1 - half**2
        return numerator * pow(1 + half**2, -1, self.prime)
