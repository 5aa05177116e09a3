"""Resultants: the condition under which n + 1 equations in n variables have a common root."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from kinalg.algebra.elimination.constructions import Quotient, canny_emiris, cayley_dixon, macaulay
from kinalg.algebra.elimination.determinants import Coefficients, determinant, lowest_term
from kinalg.algebra.elimination.dialytic import dialytic_matrix, regular_columns
from kinalg.algebra.elimination.factors import has_solution, split
from kinalg.algebra.elimination.matrices import TermMatrix, degree_of, power_products
from kinalg.algebra.elimination.ranks import independent_rows
from kinalg.algebra.expansion import Terms, expanded_terms
from kinalg.algebra.limits import Watch, shortened
from kinalg.algebra.parsing import as_expression, as_symbols
from kinalg.algebra.system import SHOWN_TERMS, PolynomialSystem, listed
from kinalg.errors import InvalidInput, require_choice

METHODS = ("auto", "sylvester", "dixon", "macaulay", "sparse")


@dataclass(frozen=True, kw_only=True, repr=False)
class Resultant:
    """A resultant and the matrix that gave it: ``determinant == polynomial * extraneous``.

    Attributes
    ----------
    polynomial : Expr
        The resultant, expanded, without the extraneous factor.
    determinant, extraneous : Expr
    matrix : ImmutableMatrix
    power_products : tuple of Expr
        What the columns of `matrix` stand for.
    perturbed : Expr or None
        Where Macaulay's or the sparse resultant is zero for all values of the other symbols, the
        lowest term of the resultant of perturbed equations. It still vanishes at each isolated
        solution, and may hold extraneous factors.
    notes : tuple of str
    """

    method: str
    variables: tuple[sp.Symbol, ...]
    polynomial: sp.Expr
    determinant: sp.Expr
    extraneous: sp.Expr
    perturbed: sp.Expr | None = None
    notes: tuple[str, ...] = ()
    _terms: TermMatrix

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        return self._terms.as_sympy()

    @property
    def power_products(self) -> tuple[sp.Expr, ...]:
        return power_products(self._terms.columns, self.variables)

    def _sympy_(self) -> sp.Expr:
        """Lets the resultant stand wherever an expression does."""
        return self.polynomial

    def __repr__(self) -> str:
        size = f"{len(self._terms.rows)} x {len(self._terms.columns)}"
        names = ", ".join(map(str, self.variables))
        lines = [
            f"polynomial: {summary(self.polynomial)}",
            f"extraneous: {summary(self.extraneous)}",
        ]
        head = f"Resultant in {names} by {self.method!r}, from a {size} matrix"
        return "\n  ".join([head, *lines, *self.notes])


def summary(polynomial: sp.Expr) -> str:
    """A polynomial on one line, or its size."""
    count = len(sp.Add.make_args(polynomial))
    digits = max((abs(x.p * x.q).bit_length() for x in polynomial.atoms(sp.Rational)), default=0)
    return (
        shortened(polynomial, 200) if max(count, digits) <= SHOWN_TERMS else f"{count} long terms"
    )


def resultant(
    equations: Any,
    variables: Any,
    method: str = "auto",
    *,
    timeout: float | None = None,
    progress: bool = True,
) -> Resultant:
    """Eliminate n variables from n + 1 equations. All other symbols stay.

    Parameters
    ----------
    equations
        As for `PolynomialSystem`, or such a system.
    variables
        The variables to eliminate. An angle goes with its cosine and sine.
    method
        ``"sylvester"`` (one variable) and ``"macaulay"`` vanish where there is a common root,
        also at infinity. ``"sparse"`` (Canny and Emiris) vanishes where there is one with no zero
        coordinate, also at toric infinity. ``"dixon"`` (Cayley and Dixon) keeps the factors over
        which there is a finite root. ``"auto"`` is Sylvester for one variable, and else Dixon.
    timeout, progress
        Seconds after which `TimedOut` is raised, and whether long work shows a progress bar.

    Examples
    --------
    >>> resultant(["x - cos(q)", "y - 2*sin(q)"], "q")
    Resultant in c_q, s_q by 'dixon', from a 3 x 3 matrix
      polynomial: 4*x**2 + y**2 - 4
      extraneous: ...
    >>> resultant(["a*x^2 + b*x + c", "2*a*x + b"], "x").polynomial
    4*a**2*c - a*b**2
    """
    require_choice("method", method, METHODS)
    watch = Watch(timeout, progress)
    polynomials, variables = _polynomials(equations, as_symbols(variables, "variables"))
    if method == "auto":
        method = "sylvester" if len(variables) == 1 else "dixon"
    if method == "sylvester" and len(variables) > 1:
        raise InvalidInput(
            f"Sylvester's resultant eliminates one variable, not {len(variables)}; choose "
            "'dixon', 'macaulay' or 'sparse'."
        )
    if method == "dixon":
        parts = _by_largest_minor(polynomials, variables, watch)
    else:
        quotient = canny_emiris(polynomials, watch) if method == "sparse" else macaulay(polynomials)
        parts = _by_quotient(quotient, watch)
    return Resultant(method=method, variables=variables, **parts)


def _polynomials(
    equations: Any, eliminated: Sequence[sp.Symbol]
) -> tuple[list[Terms], tuple[sp.Symbol, ...]]:
    """The terms of the equations in the variables that go, and those variables."""
    names = {symbol.name for symbol in eliminated}
    system = equations
    if not isinstance(system, PolynomialSystem):
        given = [as_expression(equation, eliminated) for equation in listed(equations)]
        others = {s.name: s for e in given for s in e.free_symbols if s.name not in names}
        system = PolynomialSystem(given, eliminated, [others[name] for name in sorted(others)])
    circles = []
    for angle in system.angles:
        if angle.symbol.name in names:
            names ^= {angle.symbol.name, *(v.name for v in system.variables if v in angle)}
        elif names.isdisjoint(map(str, angle[1:4])):
            circles.append(angle.cosine**2 + angle.sine**2 - 1)
    variables = tuple(s for s in (*system.variables, *system.parameters) if s.name in names)
    polynomials = expanded_terms([e for e in system.equations if e not in circles], variables)
    _check_counts(polynomials, variables, names)
    return polynomials, variables


def _check_counts(
    polynomials: list[Terms], variables: Sequence[sp.Symbol], names: set[str]
) -> None:
    used = {v.name for p in polynomials for m in p for v, power in zip(variables, m) if power}
    if absent := sorted(names - used):
        raise InvalidInput(
            f"the equations do not hold {absent[0]}; name the variables to eliminate."
        )
    if len(polynomials) != len(variables) + 1:
        raise InvalidInput(
            f"a resultant needs one equation more than variables, not {len(polynomials)} and "
            f"{len(variables)}; name only those to eliminate, or use Ideal for other counts."
        )
    for number, polynomial in enumerate(polynomials, start=1):
        if not degree_of(polynomial):
            raise InvalidInput(
                f"equation {number} holds none of the variables to eliminate, and is a condition "
                "by itself; leave it out."
            )


def _by_quotient(quotient: Quotient, watch: Watch) -> dict[str, Any]:
    """Where special coefficients give 0/0, the limit from perturbed equations is taken."""
    matrix, extra, change = quotient
    coefficients = Coefficients(matrix)
    (order, whole), (minor_order, minor) = (
        lowest_term(coefficients.rows(a), coefficients.rows(b), coefficients.ring, watch)
        for a, b in [(matrix, change), (matrix.part(extra, extra), change.part(extra, extra))]
    )
    value, vanishes = coefficients.expression(whole / minor), order > minor_order
    note = "the equations always have a common root, perhaps at infinity; see .perturbed"
    return {
        "polynomial": sp.S.Zero if vanishes else value,
        "determinant": sp.S.Zero if order else coefficients.expression(whole) if extra else value,
        "extraneous": sp.S.Zero if minor_order else coefficients.expression(minor),
        "perturbed": value if vanishes else None,
        "notes": (note,) if vanishes else (),
        "_terms": matrix,
    }


def _by_largest_minor(
    polynomials: list[Terms], variables: Sequence[sp.Symbol], watch: Watch
) -> dict[str, Any]:
    """Dixon's matrix is seldom square and regular, so a largest regular minor stands for it."""
    whole = cayley_dixon(polynomials, watch)
    columns, notes = regular_columns(whole), []
    if columns is None:
        if has_solution(polynomials, variables, watch):
            zeros = {"polynomial": sp.S.Zero, "determinant": sp.S.Zero, "extraneous": sp.S.One}
            return zeros | {"notes": ("the equations always have a common root",), "_terms": whole}
        matrix = dialytic_matrix(polynomials, len(variables), watch).matrix
        notes.append("Dixon's minors could miss a factor here, so the matrix is a dialytic one")
    else:
        matrix = whole.part(independent_rows(whole.part(range(len(whole.rows)), columns)), columns)
    coefficients = Coefficients(matrix)
    value = determinant(coefficients.rows(matrix), coefficients.ring, watch)
    factors = split(value, coefficients, polynomials, variables, watch)
    return {
        "polynomial": factors.essential,
        "determinant": coefficients.expression(value),
        "extraneous": factors.extraneous,
        "notes": (*notes, *factors.notes),
        "_terms": matrix,
    }
