"""The poses that a designer gives: checks, special positions, and a well-scaled frame."""

from typing import Any, NamedTuple

import numpy as np

from kinalg.arrays import Array, finite_array
from kinalg.errors import InvalidInput
from kinalg.geometry.pose import pose_matrices, project_poses

#: Poses or points that differ by this share of their size differ by rounding alone.
COINCIDENT = 1e-12
#: The body's origin is not moved along a direction that the rotations stir this much less.
UNSTIRRED = 1e-2


def planar_rows(poses: Any, degrees: bool = False) -> Array:
    """Rows (x, y, angle in radians), from such rows or from 4x4 poses of the xy plane."""
    given = pose_matrices(poses, "poses", (...,))
    if given.shape[1:] != (4, 4):
        rows = finite_array(given, "poses", (None, 3))
        return rows * (1, 1, np.pi / 180) if degrees else rows.copy()
    given = project_poses(given)[0]
    tilt, rise = np.abs(given[:, 2, :3] - (0, 0, 1)), given[:, 2, 3] - given[:1, 2, 3]
    if (
        tilt.max(initial=0) > COINCIDENT
        or (abs(rise) > COINCIDENT * abs(given).max(initial=1)).any()
    ):
        raise InvalidInput("the poses leave the xy plane; use spatial_burmester for such poses.")
    return np.column_stack([given[:, :2, 3], np.arctan2(given[:, 1, 0], given[:, 0, 0])])


def planar_matrices(rows: Array) -> Array:
    """The 4x4 poses of rows (x, y, angle)."""
    poses = np.zeros((len(rows), 4, 4))
    poses[:, 0, 0] = poses[:, 1, 1] = np.cos(rows[:, 2])
    poses[:, 1, 0] = np.sin(rows[:, 2])
    poses[:, 0, 1] = -poses[:, 1, 0]
    poses[:, 2, 2] = poses[:, 3, 3] = 1
    poses[:, :2, 3] = rows[:, :2]
    return poses


def spatial_poses(value: Any, count: int, problem: str) -> tuple[Array, list[str]]:
    """``count`` distinct rigid poses, and a note if their rotations had to be projected."""
    poses, changes = project_poses(pose_matrices(value, "poses", (None, 4, 4)))
    require_count(len(poses), count, "poses", problem)
    require_distinct(poses[:, :3, 3], poses[:, :3, :3], "poses")
    if changes.max() <= COINCIDENT:
        return poses, []
    return poses, [f"the rotations were changed by up to {changes.max():.1e} to be orthogonal"]


def orientations_as_poses(value: Any) -> Array:
    """Poses about the origin, from 3x3 rotations or from 4x4 poses whose positions are dropped."""
    given = pose_matrices(value, "orientations", (None, None, None))
    if given.shape[1:] != (4, 4):
        finite_array(given, "orientations", (None, 3, 3))
    poses = np.tile(np.eye(4), (len(given), 1, 1))
    poses[:, :3, :3] = given[:, :3, :3]
    return poses


def require_count(given: int, wanted: int, things: str, problem: str) -> None:
    """Raise `InvalidInput` unless there are as many things as the problem takes."""
    if given != wanted:
        outcome = "infinitely many solutions" if given < wanted else "no solution in general"
        raise InvalidInput(
            f"{problem} takes {wanted} {things}, not {given}, which have {outcome}; "
            f"{'add' if given < wanted else 'leave out'} {abs(given - wanted)}."
        )


def require_distinct(places: Array, rotations: Array | None, things: str) -> None:
    """Raise `InvalidInput` if two points, or two poses, are the same."""
    same = np.abs(places[:, None] - places).max(axis=2) <= COINCIDENT * np.abs(places).max()
    if rotations is not None and same.sum() > len(same):
        same &= np.abs(rotations[:, None] - rotations).max(axis=(2, 3)) <= COINCIDENT
    if same.sum() > len(same):
        first, second = np.argwhere(np.triu(same, 1))[0]
        raise InvalidInput(
            f"{things}[{second}] repeats {things}[{first}]; give {len(same)} distinct {things}."
        )


def require_turning(rotations: Array, consequence: str) -> None:
    """Raise `InvalidInput` if all the rotations are the same."""
    if np.abs(rotations - rotations[0]).max() <= COINCIDENT:
        raise InvalidInput(
            f"the poses differ by pure translations, so {consequence}; turn at least one of them."
        )


def common_axis(rotations: Array) -> Array | None:
    """A direction of the body that all rotations take to one direction, if there is one."""
    _, sizes, directions = np.linalg.svd((rotations - rotations[0]).reshape(-1, 3))
    return directions[-1] if sizes[-1] <= COINCIDENT else None


def shown(point: Array) -> str:
    """A point for a message."""
    tidy = np.where(np.abs(point) > 1e-9 * np.abs(point).max(), point, 0)
    return f"({', '.join(f'{value:z.6g}' for value in tidy)})"


class Frames(NamedTuple):
    """Origins in the body and on the ground, and a unit of length, that suit some poses.

    The body's origin is its point that moves least, and the ground's is the mean place of that
    point. So the work depends neither on the user's origins nor on the unit.
    """

    moving: Array
    fixed: Array
    unit: float
    rotations: Array
    #: The translations of the poses, in these frames and this unit.
    translations: Array

    @classmethod
    def of(cls, poses: Array, dimension: int) -> "Frames":
        """The frames of poses of the plane or of space. They must not all turn about one point."""
        rotations, places = poses[:, :dimension, :dimension], poses[:, :dimension, 3]
        require_turning(rotations, "all points move alike and none can be singled out")
        stirs = (rotations - rotations.sum(axis=0) / len(poses)).reshape(-1, dimension)
        moving = np.linalg.lstsq(stirs, (places[0] - places).ravel(), UNSTIRRED)[0]
        track = rotations @ moving + places
        fixed = track.sum(axis=0) / len(poses)
        track -= fixed
        spread = np.abs(track).max()
        if spread <= COINCIDENT * max(np.abs(places).max(), np.abs(moving).max()):
            one_axis = dimension == 2 or common_axis(rotations) is not None
            raise InvalidInput(
                f"the poses are rotations about one {'axis, through' if one_axis else 'point,'} "
                f"{shown(fixed)}, so every point stays on a {'circle' if one_axis else 'sphere'}; "
                "use one joint there, or move a pose off it."
            )
        unit = float(spread / np.abs(stirs).max())
        return cls(moving, fixed, unit, rotations, track / unit)

    def sphere_forms(self) -> Array:
        """Half the squared distance of p from B at each pose, less the part that all poses share.

        It is ``(1, B) @ form @ (1, p)``: the sphere constraint, read in the design unknowns.
        """
        count, dimension = self.translations.shape
        forms = np.empty((count, dimension + 1, dimension + 1))
        forms[:, 0, 0] = np.vecdot(self.translations, self.translations) / -2
        forms[:, :1, 1:] = -self.translations[:, None] @ self.rotations
        forms[:, 1:, 0], forms[:, 1:, 1:] = self.translations, self.rotations
        return -forms

    def rows(self, pairs: Array) -> Array:
        """The user's rows (p, B) of finite pairs of homogeneous points, shape (k, 2, n + 1)."""
        points = self.unit * pairs[..., 1:] / pairs[..., :1] + (self.moving, self.fixed)
        return points.reshape(len(pairs), 2 * len(self.moving))
