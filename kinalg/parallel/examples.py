"""Platforms from the literature, and a typical hexapod."""

from collections.abc import Callable

import numpy as np

from kinalg.arrays import Array
from kinalg.geometry.pose import from_rpy
from kinalg.parallel.planar import PlanarPlatform
from kinalg.parallel.platform import Platform
from kinalg.parallel.stewart import StewartPlatform

DIETMAIER_LEGS = (1.0, 0.645275, 1.086284, 1.503439, 1.281933, 0.771071)
SIX_MODE_LEGS = (14.98, 15.38, 12.0)
HEXAPOD_HOME = from_rpy([0, 0, 500], [0, 0, 0])


def dietmaier() -> StewartPlatform:
    """Dietmaier's platform (Advances in Robot Kinematics, 1998), whose 40 poses are all real.

    >>> len(dietmaier().fk(DIETMAIER_LEGS))
    40
    """
    base = [
        [0, 0, 0],
        [1.107915, 0, 0],
        [0.549094, 0.756063, 0],
        [0.735077, -0.223935, 0.525991],
        [0.514188, -0.526063, -0.368418],
        [0.590473, 0.094733, -0.205018],
    ]
    platform = [
        [0, 0, 0],
        [0.542805, 0, 0],
        [0.956919, -0.528915, 0],
        [0.665885, -0.353482, 1.402538],
        [0.478359, 1.158742, 0.107672],
        [-0.137087, -0.235121, 0.353913],
    ]
    return StewartPlatform(base, platform)


def hexapod(
    base_radius: float = 400.0,
    platform_radius: float = 250.0,
    base_gap: float = 24.0,
    platform_gap: float = 24.0,
) -> StewartPlatform:
    """A symmetric planar hexapod, by default in millimetres.

    Each body has three pairs of joints on a circle, and a gap is the angle within a pair in
    degrees. One gap of zero gives the type 6-3, and two give the octahedral type 3-3.

    >>> platform = hexapod(platform_gap=0)
    >>> len(platform.fk(platform.ik(HEXAPOD_HOME)).complex)
    16
    """
    base = _paired_joints(base_radius, 0, base_gap)
    platform = np.roll(_paired_joints(platform_radius, 60, platform_gap), 1, axis=0)
    return StewartPlatform(base, platform)


def _paired_joints(radius: float, first: float, gap: float) -> Array:
    angles = np.radians(first + 120 * np.arange(3)[:, None] + [-gap / 2, gap / 2]).ravel()
    return radius * np.c_[np.cos(angles), np.sin(angles), np.zeros(6)]


def griffis_duffy(p: float = 1.0, q: float = 0.7) -> StewartPlatform:
    """The special Griffis-Duffy platform, which moves with its legs locked.

    The bodies are equilateral triangles with the sides 2p and 2q, and each leg joins a corner
    of one to the middle of a side of the other.

    >>> griffis_duffy().is_architecturally_singular()
    True
    """
    from kinalg.parallel.griffis_duffy import anchor_points

    return StewartPlatform(*anchor_points(p, q))


def six_mode_platform() -> PlanarPlatform:
    """A planar platform with six real assembly modes. Its sides are 17.04, 16.54 and 20.84.

    >>> len(six_mode_platform().fk(SIX_MODE_LEGS))
    6
    """
    along = (17.04**2 + 20.84**2 - 16.54**2) / (2 * 17.04)
    platform = [[0, 0], [17.04, 0], [along, np.sqrt(20.84**2 - along**2)]]
    return PlanarPlatform([[0, 0], [15.91, 0], [0, 10]], platform)


EXAMPLES: dict[str, Callable[[], Platform]] = {
    "dietmaier": dietmaier,
    "griffis_duffy": griffis_duffy,
    "hexapod": hexapod,
    "planar_six_modes": six_mode_platform,
}
