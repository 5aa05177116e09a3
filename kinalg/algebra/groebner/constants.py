"""Sorting the constants in coefficients into algebraic numbers and independent parameters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

from kinalg.algebra.expansion import leaves_of
from kinalg.algebra.limits import MAX_FIELD_DEGREE, shortened
from kinalg.errors import Unsupported

_X = sp.Dummy("x")


class NumberField(NamedTuple):
    """Q(``generator``). Polynomials in the generator are lists, highest power first."""

    generator: sp.Expr
    minimal_polynomial: list[sp.Rational]
    members: dict[sp.Expr, list[sp.Rational]]


def constants_of(coefficients: Iterable[sp.Expr]) -> set[sp.Expr]:
    """What coefficients are built from by arithmetic, besides rational numbers."""
    found = set()
    for leaf in leaves_of(coefficients):
        is_reciprocal = leaf.is_Pow and leaf.exp.is_Integer and not is_algebraic(leaf)
        found |= constants_of([leaf.base]) if is_reciprocal else {leaf}
    return found


def is_algebraic(constant: sp.Expr) -> bool:
    return not constant.free_symbols and bool(constant.is_algebraic)


def require_independent(constants: Iterable[sp.Expr]) -> None:
    """Refuse constants that could obey a relation which the ring does not know."""
    for constant in constants:
        is_trigonometric = isinstance(constant, sp.sin | sp.cos) and constant.args[0].is_Symbol
        if not (constant.is_Symbol or constant is sp.pi or is_trigonometric):
            raise Unsupported(
                f"an ideal cannot hold the coefficient {shortened(constant)} exactly; give it as "
                "a decimal, or name it as a parameter."
            )


@lru_cache(maxsize=64)
def number_field(numbers: tuple[sp.Expr, ...]) -> NumberField:
    """The field that algebraic numbers generate, if its degree is within the limit."""
    degree = 1
    for count, number in enumerate(numbers, start=1):
        if _degree_bound(number) > MAX_FIELD_DEGREE**2:
            raise _too_large(numbers)
        try:
            own = sp.minimal_polynomial(number, _X, polys=True).degree()
            if own > MAX_FIELD_DEGREE or own * degree > 4 * MAX_FIELD_DEGREE:
                raise _too_large(numbers)
            minimal, weights, members = sp.primitive_element(
                numbers[:count], _X, ex=True, polys=True
            )
        except (BasePolynomialError, NotImplementedError):
            raise _too_large(numbers) from None
        if (degree := minimal.degree()) > MAX_FIELD_DEGREE:
            raise _too_large(numbers)
    return NumberField(
        sp.Add(*(weight * number for weight, number in zip(weights, numbers))),
        minimal.all_coeffs(),
        {number: list(map(sp.QQ.to_sympy, member)) for number, member in zip(numbers, members)},
    )


def _degree_bound(number: sp.Expr) -> int:
    """A quick bound, which spares sympy the minimal polynomials that it cannot finish."""
    bound = sp.prod(power.exp.q for power in number.atoms(sp.Pow) if power.exp.is_Rational)
    for function in number.atoms(sp.Function):
        bound *= max((r.q for r in function.atoms(sp.Rational)), default=1)
    return int(bound)


def _too_large(numbers: Sequence[sp.Expr]) -> Unsupported:
    return Unsupported(
        f"the constants {shortened(', '.join(map(str, numbers)))} need a number field of degree "
        f"above {MAX_FIELD_DEGREE}; give some of them as decimals."
    )
