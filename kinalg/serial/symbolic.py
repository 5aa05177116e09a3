"""Forward kinematics of a chain as sympy matrices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp

from kinalg.geometry.exact import exact_angle, exact_number
from kinalg.geometry.pose import rotation_about, translation
from kinalg.serial.links import Z, scalars

if TYPE_CHECKING:
    from kinalg.serial.chain import Chain


def joint_motion(kind: str, value: Any) -> sp.Matrix:
    """The rotation about z or the translation along it."""
    if kind == "P":
        return sp.Matrix(translation(0, 0, exact_number(value)))
    angle = exact_angle(value)
    return sp.Matrix(rotation_about(Z, sp.cos(angle), sp.sin(angle)))


def _frames(chain: Chain, q: Any) -> list[sp.Matrix]:
    first, *links = chain.exact_links
    frames = [sp.Matrix(first)]
    for kind, value, link in zip(chain.joints, scalars(q, "q", chain.dof), links):
        frames.append(frames[-1] * joint_motion(kind, value) * link)
    return frames


def symbolic_pose(chain: Chain, q: Any) -> sp.Matrix:
    return _frames(chain, q)[-1]


def symbolic_jacobian(chain: Chain, q: Any) -> sp.Matrix:
    *frames, tool = _frames(chain, q)
    columns = []
    for kind, frame in zip(chain.joints, frames):
        axis, lever = frame[:3, 2], tool[:3, 3] - frame[:3, 3]
        halves = (axis.cross(lever), axis) if kind == "R" else (axis, sp.zeros(3, 1))
        columns.append(sp.Matrix.vstack(*halves))
    return sp.Matrix.hstack(*columns)
