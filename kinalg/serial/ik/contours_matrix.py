"""Rudny's matrix D1 in floats, its four contours, and the way back to joint values.

The pose closes the arm into the loop Z1 L1 ... Z6 L6 = I. The invariants of the sixth axis (see
`kinalg.serial.invariants`) are the same through L2 Z3 L3 Z4 L4 Z5 L5 as through the inverses of
L6 Z1 L1 Z2. Six of them do not change with joint 2, and two of those eliminate joint 1.
"""

from itertools import combinations

import numpy as np

from kinalg._compile import kernel
from kinalg._generated.raghavan_roth import axis_invariants, move_invariants, revolute_terms
from kinalg.arrays import Array
from kinalg.geometry.pose import inverse
from kinalg.numeric.bernstein.forms import ROUNDING, Block
from kinalg.serial import kinematics

#: The invariants that a turn about z leaves alone (rows 3, 6, 7, 8, 11 and 14 of the paper),
#: and the x components of the four vectors, which it turns.
STEADY_ROWS = [2, 5, 6, 7, 10, 13]
TURNING_ROWS = np.array([0, 3, 8, 11])
#: The rows of D1 in each of the four determinants.
MINORS = list(combinations(range(4), 3))
#: The rounding error of an entry of D1, beside the largest invariant.
ENTRY_ERROR = 32 * ROUNDING

#: From the coefficients of 1, x and x^2, with x = tan(q/2), to those of cos q, sin q and 1.
_TO_TRIGONOMETRIC = np.array([[0.5, 0, -0.5], [0, 0.5, 0], [0.5, 0, 0.5]])
_NODES = np.linspace(-np.pi, np.pi, 7, endpoint=False)


def half_angle_powers(angles: Array, degree: int) -> Array:
    """cos(q/2)^(degree - k) sin(q/2)^k, along a new last axis."""
    half, k = angles[..., None] / 2, np.arange(degree + 1)
    return np.cos(half) ** (degree - k) * np.sin(half) ** k


_AT_NODES = np.kron(*[half_angle_powers(_NODES, 2)] * 2).T
_FROM_NODES = np.kron(*[np.linalg.inv(half_angle_powers(_NODES, 6))] * 2).T


def read_loop(loop: Array, reading: int) -> tuple[Array, Array, float]:
    """A loop from any joint, forwards (0 to 5) or backwards: links, their joints and a sign."""
    sense = 1 if reading < 6 else -1
    joints = (reading + sense * np.arange(6)) % 6
    return (loop[joints] if sense > 0 else inverse(loop[joints - 1])), joints, sense


@kernel(_nrt=False)
def _fill_sides(links: Array, back: Array, terms: Array, left: Array, right: Array) -> None:
    """The half-angle coefficients in joints (3, 4, 5) of one side, and in -q1 of the other."""
    vector, fifth, fourth = terms[0, 0], terms[1], terms[2]
    axis_invariants(links[4], vector)
    revolute_terms(vector, fifth)
    for k in range(3):
        move_invariants(links[3], fifth[k], vector)
        revolute_terms(vector, fourth)
        for j in range(3):
            move_invariants(links[2], fourth[j], vector)
            revolute_terms(vector, right)
            for i in range(3):
                move_invariants(links[1], right[i], left[i, j, k])
    axis_invariants(back[5], vector)
    revolute_terms(vector, right)
    for i in range(3):
        move_invariants(back[0], right[i], right[i])


class ContourMatrix:
    """D1 for the six links of a loop whose lengths are about 1."""

    def __init__(self, links: Array) -> None:
        self.links = np.ascontiguousarray(links)
        left, right = np.empty((3, 3, 3, 15)), np.empty((3, 15))
        _fill_sides(self.links, inverse(self.links), np.empty((3, 3, 15)), left, right)
        #: By (cos, sin, 1) of joint 3, by the nine powers of joints 4 and 5, and by invariant.
        self.left = (_TO_TRIGONOMETRIC @ left.reshape(3, -1)).reshape(3, 9, 15)
        self.right = _TO_TRIGONOMETRIC @ right * [[1], [-1], [1]]
        self.size = max(np.abs(left).max(), np.abs(right).max())
        self.steady = self.left[..., STEADY_ROWS] - self.left[..., 14:] * self.right[2, STEADY_ROWS]
        # The paper divides by a 2x2 minor of C, which may vanish. Any basis of C's left null
        # space serves as well, and this one always exists.
        self._c = np.linalg.svd(self.right[:2, STEADY_ROWS].T)
        #: By row, by column and by power.
        self.entries = (self.steady @ self._c.U[:, 2:]).transpose(2, 0, 1)

    def contours(self) -> Block:
        """The four determinants, as forms of degree 6 in the half angles of joints 4 and 5."""
        values = (self.entries @ _AT_NODES).transpose(2, 0, 1)
        determinants = np.linalg.det(values[:, MINORS])
        error = ENTRY_ERROR * self.size
        first, second, third = np.linalg.norm(values, axis=1).max(axis=0) + error
        spread = error * (first * second + second * third + third * first)
        # An error of at most e on the whole circle is below e (u^2 + v^2)^3.
        envelope = np.array([1.0, 0, 3, 0, 3, 0, 1])
        errors = 2 * spread * np.outer(envelope, envelope)
        return Block((determinants.T @ _FROM_NODES).reshape(4, 7, 7), errors)

    def back_substitute(self, points: Array) -> tuple[Array, Array, Array]:
        """Joint values for points (q4, q5), their loops' errors, and how much errors grow."""
        fourth, fifth = half_angle_powers(points, 2).transpose(1, 0, 2)
        powers = (fourth[:, :, None] * fifth[:, None]).reshape(-1, 9)
        _, values, null = np.linalg.svd((self.entries @ powers.T).transpose(2, 0, 1))
        y3 = null[:, 2] * np.copysign(1, null[:, 2, 2:])
        q3 = np.arctan2(y3[:, 1], y3[:, 0])
        weights = (_trigonometric(q3)[:, :, None] * powers[:, None]).reshape(-1, 27)
        u, scales, vh = self._c
        x1 = weights @ self.steady.reshape(27, 6) @ u[:, :2] / (scales + 1e-100) @ vh
        q1 = np.arctan2(x1[:, 1], x1[:, 0])
        before, after = weights @ self.left.reshape(27, 15), _trigonometric(q1) @ self.right
        turn = (_planar(after) * _planar(before).conj()).sum(axis=1)
        q = np.column_stack([q1, np.angle(turn), q3, points, np.zeros(len(points))])
        rest = self.links[5] @ kinematics.tool_pose(
            np.concatenate([np.eye(4)[None], self.links[:5]]), "RRRRR", q[:, :5]
        )
        q[:, 5] = np.arctan2(rest[:, 0, 1], rest[:, 0, 0])
        errors = np.abs(rest[:, :3, 2:] - [[0, 0], [0, 0], [1, 0]]).max(axis=(1, 2))
        radius = np.linalg.norm(_planar(before), axis=1)
        return q, errors, self.size**2 / (values[:, 1] * scales[1] * radius + 1e-100)


def _trigonometric(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))])


def _planar(invariants: Array) -> Array:
    return invariants[:, TURNING_ROWS] + 1j * invariants[:, TURNING_ROWS + 1]
