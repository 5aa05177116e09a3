"""Raghavan and Roth's elimination for one arm, as sympy objects.

The arm and the pose make a loop A1 ... A6 = I, which is cut as A3 A4 A5 = A2' A1' A6'. The
equations are those of `kinalg.serial.invariants` with this arm's links put in; the notation is
that of equations 14 to 16 of Rudny, "Solving inverse kinematics by fully automated planar
curves intersecting".
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from kinalg.arrays import whole_number
from kinalg.errors import InvalidInput, Unsupported
from kinalg.geometry.exact import exact_pose
from kinalg.geometry.pose import inverse
from kinalg.serial import invariants

if TYPE_CHECKING:
    from kinalg.serial.chain import Chain

#: Rudny's products of (s, c, 1) of two joints, as pairs of indices.
_PRODUCTS = ((0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (1, 2), (2, 0), (2, 1), (2, 2))


class RaghavanRoth:
    """The 14 equations ``P @ left_products = Q @ right_products`` of a six-joint arm.

    Get one from ``arm.raghavan_roth(pose)``. The arm and the pose may hold symbols; with no
    pose, its entries are the symbols l, m, n and p of the paper. A revolute joint appears as
    ``s`` and ``c`` and a prismatic one as ``d``, with the number that it has in the arm.

    Parameters
    ----------
    reading
        Where the loop starts: 0 to 5 run forwards from that joint, and 6 to 11 backwards. By
        default it is the textbook's, 0, unless the elimination degenerates in it.

    Examples
    --------
    >>> import kinalg as ka
    >>> derived = ka.catalog.get("li").raghavan_roth(ka.catalog.pose("li"))
    >>> derived.P.shape, derived.Q.shape, derived.dialytic_matrix.shape
    ((14, 9), (14, 8), (12, 12))
    >>> derived.characteristic_polynomial.degree()
    16
    """

    def __init__(self, chain: Chain, pose: Any = None, reading: int | None = None) -> None:
        if chain.dof != 6:
            raise Unsupported(f"the elimination needs six joints, not {chain.dof}.")
        self.chain = chain
        self.pose = _symbolic_pose() if pose is None else exact_pose(pose)
        if reading is not None and whole_number(reading, "reading", 0) > 11:
            raise InvalidInput(f"reading={reading} must be from 0 to 11.")
        self.reading = _usable_reading(chain) if reading is None else reading
        self._sense = 1 if self.reading < 6 else -1
        #: The arm's joints, from 0, in the order of the loop.
        self.order = tuple((self.reading + self._sense * slot) % 6 for slot in range(6))
        if chain.joints[self.order[5]] != "R":
            raise InvalidInput(f"reading={reading} ends at a prismatic joint; choose another.")

    @cached_property
    def _links(self) -> list[sp.Matrix]:
        """The link after each slot's joint."""
        base, *links, tool = self.chain.exact_links
        loop = [*links, tool * _inverted(self.pose) * base]
        if self._sense > 0:
            return [loop[joint] for joint in self.order]
        return [_inverted(loop[joint - 1]) for joint in self.order]

    def _powers(self, slot: int) -> list[sp.Expr]:
        """(s, c, 1) or (d^2, d, 1) of a slot's joint."""
        s, c, d = sp.symbols([f"{letter}{self.order[slot] + 1}" for letter in "scd"])
        return [s, c, sp.S.One] if self._kind(slot) == "R" else [d**2, d, sp.S.One]

    def _kind(self, slot: int) -> str:
        return self.chain.joints[self.order[slot]]

    def _terms(self, slot: int, sense: int) -> list[sp.Matrix]:
        terms = invariants.joint_terms(self._kind(slot))
        terms[0 if self._kind(slot) == "R" else 1] *= sense * self._sense
        return terms

    def _products(self, first: int, second: int) -> sp.Matrix:
        return sp.Matrix([self._powers(first)[i] * self._powers(second)[j] for i, j in _PRODUCTS])

    @cached_property
    def _right(self) -> sp.Matrix:
        """The invariants of Z2' L1' Z1' L6', with a column for each product."""
        start = invariants.axis_invariants(_inverted(self._links[5]))
        link = invariants.link_action(_inverted(self._links[0]))
        inner = [(link * term * start).expand() for term in self._terms(0, -1)]
        return sp.Matrix.hstack(*(self._terms(1, -1)[j] * inner[i] for i, j in _PRODUCTS))[:14, :]

    @cached_property
    def _left(self) -> list[sp.Matrix]:
        """The coefficients of joint 3's powers in L2 Z3 L3 Z4 L4 Z5 L5, less the constant."""
        second, third, fourth = (invariants.link_action(self._links[k]) for k in (1, 2, 3))
        start = invariants.axis_invariants(self._links[4])
        inner = [(fourth * term * start).expand() for term in self._terms(4, 1)]
        outer = sp.Matrix.hstack(*(self._terms(3, 1)[i] * inner[j] for i, j in _PRODUCTS))
        outer = (third * outer).expand()
        parts = [(second * term * outer).expand()[:14, :] for term in self._terms(2, 1)]
        parts[2][:, 8] -= self._right[:, 8]
        return parts

    @property
    def left_products(self) -> sp.Matrix:
        """The nine power products of the fourth and fifth joints."""
        return self._products(3, 4)

    @property
    def right_products(self) -> sp.Matrix:
        """The eight power products of the first and second joints."""
        return self._products(0, 1)[:8, :]

    @cached_property
    def P(self) -> sp.Matrix:
        """The 14x9 matrix, which is linear in the sine and cosine of the third joint."""
        return sum((p * part for p, part in zip(self._powers(2), self._left)), sp.zeros(14, 9))

    @property
    def Q(self) -> sp.Matrix:
        """The 14x8 matrix, which holds no joint value."""
        return self._right[:, :8]

    @property
    def equations(self) -> list[sp.Eq]:
        """The equations for p, l, p.p, p.l, p x l and (p.p) l - 2 (p.l) p."""
        sides = zip(self.P * self.left_products, self.Q * self.right_products)
        return [sp.Eq(left, right, evaluate=False) for left, right in sides]

    @property
    def variable(self) -> sp.Symbol:
        """tan(q/2) of the third joint, or its value if it is prismatic."""
        return self._half_angle(2)

    def _half_angle(self, slot: int) -> sp.Symbol:
        return sp.Symbol(f"{'x' if self._kind(slot) == 'R' else 'd'}{self.order[slot] + 1}")

    @property
    def dialytic_products(self) -> sp.Matrix:
        """The twelve power products that `dialytic_matrix` multiplies."""
        x4, x5 = self._half_angle(3), self._half_angle(4)
        return sp.Matrix([x4**i * x5**j for i in (3, 2, 1, 0) for j in (2, 1, 0)])

    def _in_half_angle(self, slot: int) -> sp.Matrix:
        """The matrix that gives a joint's powers, times 1 + x^2, from (x^2, x, 1)."""
        return (
            sp.Matrix([[0, 2, 0], [-1, 0, 1], [1, 0, 1]]) if self._kind(slot) == "R" else sp.eye(3)
        )

    @cached_property
    def _exact_dialytic(self) -> sp.Matrix:
        symbols = self.chain.free_symbols | self.pose.free_symbols
        if symbols:
            names = ", ".join(sorted(map(str, symbols)))
            raise InvalidInput(f"eliminating needs numbers; give a pose, and values for {names}.")
        if self._has_irrationals:
            nearby = type(self.chain).from_links(
                map(_rational, self.chain.exact_links), self.chain.joints
            )
            return RaghavanRoth(nearby, _rational(self.pose), self.reading)._exact_dialytic
        # Six combinations of the 14 equations are free of the first two joints.
        free = DomainMatrix.from_Matrix(self.Q.T).to_field().nullspace(True).to_Matrix()
        if free.rows != 6:
            raise Unsupported(
                f"Q has rank {14 - free.rows} in reading {self.reading}; try another."
            )
        fourth, fifth, x = self._in_half_angle(3), self._in_half_angle(4), self.variable
        products = sp.Matrix([[*(fourth[i, :].T * fifth[j, :])] for i, j in _PRODUCTS])
        powers = self._in_half_angle(2) * sp.Matrix([x**2, x, 1])
        six = sum((p * (free * m * products) for p, m in zip(powers, self._left)), sp.zeros(6, 9))
        gap = sp.zeros(6, 3)
        return sp.Matrix.vstack(six.row_join(gap), gap.row_join(six)).expand()

    @property
    def _has_irrationals(self) -> bool:
        return not all(x.is_Rational for link in [*self.chain.exact_links, self.pose] for x in link)

    @cached_property
    def dialytic_matrix(self) -> sp.Matrix:
        """The 12x12 matrix, quadratic in `variable`, that is singular at every solution.

        It is exact for rational links and poses, and otherwise given to 15 digits.
        """
        return self._exact_dialytic.evalf(15) if self._has_irrationals else self._exact_dialytic

    @cached_property
    def characteristic_polynomial(self) -> sp.Poly:
        """The monic determinant of `dialytic_matrix`, less its factors 1 + x^2.

        It has degree 16 for a general 6R arm. A solution with this joint at pi lowers the degree.
        """
        x = self.variable
        polynomial = _determinant(self._exact_dialytic, x)
        if polynomial.is_zero:
            raise Unsupported(
                f"the determinant vanishes in reading {self.reading} at this pose; try another."
            )
        while self._kind(2) == "R" and polynomial.rem(sp.Poly(1 + x**2)).is_zero:
            polynomial = polynomial.quo(sp.Poly(1 + x**2))
        polynomial = polynomial.monic()
        return sp.Poly(polynomial.as_expr().evalf(15), x) if self._has_irrationals else polynomial

    def __repr__(self) -> str:
        order = ", ".join(str(joint + 1) for joint in self.order)
        return f"<RaghavanRoth: 14 equations of {self.chain!r}, with its joints read as {order}>"

    def _repr_latex_(self) -> str:
        left, right = (sp.latex(column) for column in (self.left_products, self.right_products))
        third = ", ".join(sp.latex(power) for power in self._powers(2)[:2])
        return rf"$$P_{{14 \times 9}}({third}) {left} = Q_{{14 \times 8}} {right}$$"


def _symbolic_pose() -> sp.Matrix:
    entries = [[sp.Symbol(f"{column}_{row}") for column in "lmnp"] for row in "xyz"]
    return sp.Matrix([*entries, [0, 0, 0, 1]])


def _inverted(link: sp.Matrix) -> sp.Matrix:
    return sp.Matrix(inverse(np.array(link, dtype=object)))


def _rational(link: sp.Matrix) -> sp.Matrix:
    """An exactly rigid rational transform within rounding of ``link``."""
    return link if all(x.is_Rational for x in link) else exact_pose(np.array(link, dtype=float))


def _determinant(matrix: sp.Matrix, x: sp.Symbol) -> sp.Poly:
    """By interpolation through 25 rational determinants."""
    import flint

    def rational(value: sp.Rational) -> Any:
        return flint.fmpq(int(value.p), int(value.q))

    terms = [flint.fmpq_mat(12, 12, [rational(e.coeff(x, k)) for e in matrix]) for k in range(3)]
    nodes = range(-12, 13)
    values = [[(terms[0] + terms[1] * t + terms[2] * t * t).det()] for t in nodes]
    powers = flint.fmpq_mat([[t**k for k in range(24, -1, -1)] for t in nodes])
    coefficients = powers.solve(flint.fmpq_mat(values)).entries()
    return sp.Poly([sp.Rational(int(c.p), int(c.q)) for c in coefficients], x)


def _usable_reading(chain: Chain) -> int:
    """The first reading in which Q has full rank and the dialytic matrix is regular."""
    readings = [r for r in range(12) if chain.joints[(r - 1 if r < 6 else r + 1) % 6] == "R"]
    if chain.free_symbols or not readings:
        return readings[0] if readings else 0
    served = {int(attempt[0]) for attempt in chain._solver.plan.attempts}
    return min(served or readings)
