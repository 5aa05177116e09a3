"""Random linkages, and poses or points that they meet. The tests of synthesis use them too."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinalg import Chain, loops
from kinalg.arrays import Array
from kinalg.geometry.pose import inverse, random_pose


def four_bar_poses(pivots: Array, turns: Array, branches: Array | int = 1) -> Array:
    """Rows (x, y, angle) of the coupler of pivots (A, C, D, B), given as complex numbers.

    The body's frame starts as the ground's. A turn that the crank cannot make gives NaN.
    """
    a, c, d, b = pivots
    moved = a + (c - a) * np.exp(1j * turns)
    cosines = (
        (abs(d - c) ** 2 + abs(b - moved) ** 2 - abs(d - b) ** 2) / 2 / abs(d - c) / abs(b - moved)
    )
    with np.errstate(invalid="ignore"):
        angles = np.angle((b - moved) / (d - c)) + branches * np.arccos(cosines)
    origins = moved - c * np.exp(1j * angles)
    return np.column_stack([origins.real, origins.imag, angles])


def planar(rng: np.random.Generator, count: int = 5) -> tuple[Array, Array]:
    """Poses on any branches of a random four-bar, and its two rows (p, B)."""
    while True:
        pivots = rng.normal(size=(4, 2))
        turns, branches = rng.uniform(-np.pi, np.pi, 40), rng.choice([-1, 1], 40)
        rows = four_bar_poses(pivots @ (1, 1j), turns, branches)
        if len(rows := rows[np.isfinite(rows[:, 2])]) >= count:
            return rows[:count], pivots[[[1, 0], [2, 3]]].reshape(2, 4)


def coupler_points(rng: np.random.Generator) -> tuple[Array, Array]:
    """Nine points of a random coupler curve, and the pivots (A, C, D, B) at the first."""
    rows, dyads = planar(rng, 9)
    moving = (dyads[:, :2] @ (1, 1j)) * np.exp(1j * rows[0, 2]) + rows[0, :2] @ (1, 1j)
    pivots = [dyads[0, 2:], *np.column_stack([moving.real, moving.imag]), dyads[1, 2:]]
    return rows[:, :2], np.concatenate(pivots)


def sphere(rng: np.random.Generator) -> tuple[Array, Array]:
    """Seven poses that keep a random point on a sphere, and its row (p, B)."""
    (point, centre), legs = rng.normal(size=(2, 3)), rng.normal(size=(7, 3))
    poses = np.array([random_pose(rng) for _ in legs])
    legs *= rng.uniform(0.3, 3) / np.linalg.norm(legs, axis=1, keepdims=True)
    poses[:, :3, 3] = centre + legs - poses[:, :3, :3] @ point
    return poses, np.concatenate([point, centre])[None]


def lines(rng: np.random.Generator) -> tuple[Array, Array]:
    """Five poses of a random CC dyad, and its row (p, w, B, g), up to the signs of w and g."""
    directions = Rotation.random(2, rng).apply([0, 0, 1])
    (w, g), (p, b) = directions, np.cross(directions, rng.normal(size=(2, 3)))
    screws = [[*g, *np.cross(b, g)], [0, 0, 0, *g], [*w, *np.cross(p, w)], [0, 0, 0, *w]]
    poses = Chain.from_screws(screws, np.eye(4)).fk(rng.uniform(-3, 3, (5, 4)))
    return poses, np.concatenate([p, w, b, g])[None]


def bennett(rng: np.random.Generator) -> tuple[Array, Array]:
    """Three poses of a random Bennett linkage, and the Plücker coordinates of its axes."""
    alpha, beta = rng.uniform(0.2, np.pi - 0.2, 2)
    chain = loops.bennett(rng.uniform(0.5, 2), alpha, beta).chain
    first = rng.uniform(-np.pi, np.pi, 3)
    ratio = np.sin((beta + alpha) / 2) / np.sin((beta - alpha) / 2)
    second = 2 * np.arctan(ratio / np.tan(first / 2))
    frames = random_pose(rng) @ chain.frames(np.column_stack([first, second, -first, -second]))
    poses = frames[:, 2] @ inverse(random_pose(rng))
    points, directions = frames[0, :4, :3, 3], frames[0, :4, :3, 2]
    return poses, np.hstack([directions, np.cross(points, directions)])


def distance(found: Array, planted: Array, signs: bool = True) -> float:
    """How far the worst planted row is from its nearest found one, perhaps ignoring signs."""
    if not signs:
        found, planted = np.abs(found), np.abs(planted)
    return np.abs(found[:, None] - planted).max(axis=2).min(axis=0, initial=np.inf).max()
