"""The algebra behind the closed forms, for sympy matrices.

Three axes that meet keep a point in place, and three parallel ones a plane. The other three
joints of the loop must therefore take that *feature* to a known place. A feature is a column
(x, y, z, w, k): a point p is (p, p·p / 2, 1) and the plane n·p = h is (n, h, 0). Every rigid
motion acts linearly on it, and a turn about z changes neither z nor w, so those two entries
give equations that are free of one joint. This extends Pieper's solution for a spherical wrist.
"""

import sympy as sp

from kinalg.geometry.pose import rotation_about
from kinalg.serial.links import Z

ORIGIN = sp.ImmutableMatrix([0, 0, 0, 0, 1])
XY_PLANE = sp.ImmutableMatrix([0, 0, 1, 0, 0])


def turn(cosine: sp.Expr, sine: sp.Expr) -> sp.Matrix:
    """The motion of a revolute joint."""
    return sp.Matrix(rotation_about(Z, cosine, sine))


def inverse(link: sp.Matrix) -> sp.Matrix:
    """The inverse of a rigid motion."""
    rotation = link[:3, :3].T
    return rotation.row_join(-rotation * link[:3, 3]).col_join(link[3, :])


def moved(link: sp.Matrix, feature: sp.Matrix) -> sp.Matrix:
    """The image of a point or a plane under a rigid motion."""
    shift, turned, weight = link[:3, 3], link[:3, :3] * feature[:3, 0], feature[4]
    level = feature[3] + shift.dot(turned) + weight * shift.dot(shift) / 2
    return sp.Matrix([*(turned + weight * shift), level, weight])


def invariants(link: sp.Matrix, feature: sp.Matrix) -> sp.Matrix:
    """z and w of ``link · J(q) · feature``, as rows of coefficients of (cos q, sin q, 1)."""
    x, y, z, w, weight = feature
    parts = ([x, y, 0, 0, 0], [-y, x, 0, 0, 0], [0, 0, z, w, weight])
    return sp.Matrix.hstack(*(moved(link, sp.Matrix(part))[2:4, 0] for part in parts))


def circle_quartic(ellipse: sp.Matrix) -> list[sp.Expr]:
    """Where ``ellipse · (cos q, sin q, 1)`` has length 1: a quartic in t = tan(q/2).

    The coefficients run from t⁴ down. The root q = pi lies at infinity.
    """
    t = sp.Dummy("t")
    point = ellipse * sp.Matrix([1 - t**2, 2 * t, 1 + t**2])
    factors = [sp.Poly(entry, t) for entry in point]
    columns = [[factor.nth(power) for power in range(3)] for factor in factors]
    circle = sp.Poly((1 + t**2) ** 2, t)
    return [
        sum(c[i] * c[power - i] for c in columns for i in range(3) if 0 <= power - i < 3)
        - circle.nth(power)
        for power in range(4, -1, -1)
    ]
