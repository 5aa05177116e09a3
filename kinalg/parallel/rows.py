"""How users see a pose: as a 4x4 matrix, or in the plane as (x, y, angle)."""

from typing import Any

import numpy as np

from kinalg.arrays import Array, finite_array
from kinalg.geometry.pose import pose_matrices, project_poses
from kinalg.parallel.space import PoseSpace

PLANAR_NAMES = ("x", "y", "angle")
#: An angle this close above -pi is pi, seen through rounding.
HALF_TURN = 1e-12


def as_rows(space: PoseSpace, poses: Array) -> Array:
    """The rows of real or complex 4x4 poses."""
    if space.name != "planar":
        return poses
    cosines, sines = poses[..., 0, 0], poses[..., 1, 0]
    angles: Array = -1j * np.log(cosines + 1j * sines)
    angles += 2 * np.pi * (angles.real < HALF_TURN - np.pi)
    angles = angles if np.iscomplexobj(poses) else angles.real
    return np.stack([poses[..., 0, 3], poses[..., 1, 3], angles], axis=-1)


def as_poses(space: PoseSpace, rows: Array) -> Array:
    """The 4x4 poses of real or complex rows."""
    if space.name != "planar":
        return rows
    poses = np.tile(np.eye(4, dtype=rows.dtype), (*rows.shape[:-1], 1, 1))
    poses[..., 0, 0] = poses[..., 1, 1] = np.cos(rows[..., 2])
    poses[..., 1, 0] = np.sin(rows[..., 2])
    poses[..., 0, 1] = -poses[..., 1, 0]
    poses[..., :2, 3] = rows[..., :2]
    return poses


def checked_poses(space: PoseSpace, value: Any, name: str, batch: bool = False) -> Array:
    """The 4x4 matrix of a user's pose; with ``batch``, of poses with any leading axes."""
    axes = (...,) if batch else ()
    if space.name == "planar":
        return as_poses(space, finite_array(value, f"{name} (x, y, angle)", (*axes, 3)))
    poses = pose_matrices(value, name, (*axes, 4, 4))
    first = 0 if poses.ndim > 2 else None
    return project_poses(poses.reshape(-1, 4, 4), name, first)[0].reshape(poses.shape)
