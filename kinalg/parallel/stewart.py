"""The Stewart-Gough platform: six legs of variable length between two bodies."""

from typing import Any

from kinalg.arrays import Array, finite_array, whole_number
from kinalg.parallel import extra_legs
from kinalg.parallel.platform import Platform


class StewartPlatform(Platform):
    """Six legs between ball joints. Every architecture is served, and joints may coincide.

    Parameters
    ----------
    base_points, platform_points
        Shape (6, 3). At the pose (R, t), leg i has the length
        ``|R @ platform_points[i] + t - base_points[i]|``. Exact numbers such as ``sqrt(3)``
        stay exact in equations and certificates.

    Examples
    --------
    >>> from kinalg.parallel.examples import DIETMAIER_LEGS, dietmaier
    >>> platform = dietmaier()
    >>> result = platform.fk(DIETMAIER_LEGS)
    >>> result.real.shape, result.status
    ((40, 4, 4), 'solved')
    >>> platform.ik(result[0]).round(6)
    array([1.      , 0.645275, 1.086284, 1.503439, 1.281933, 0.771071])
    """

    subspace = "spatial"
    shape = (6, 3)

    def keeps_solutions(self, base_point: Any, platform_point: Any, legs: Any = None) -> bool:
        """Whether a seventh leg has one length in all assembly modes, and so excludes none.

        Such a leg removes no singularity either. Without ``legs`` the answer holds for all
        lengths of the six; with them, for the complex poses of those lengths.

        >>> from kinalg.parallel.examples import hexapod
        >>> hexapod().keeps_solutions([0, 0, 0], [100, 0, 0])
        False
        """
        base = finite_array(base_point, "base_point", (3,))
        platform = finite_array(platform_point, "platform_point", (3,))
        if extra_legs.is_dependent(self._legs, base, platform):
            return True
        if legs is not None:
            return extra_legs.has_one_length(self.fk(legs), base, platform)
        return any(self.keeps_solutions(base, platform, r) for r in extra_legs.probes(self._legs))

    def extra_legs(self, count: int = 6) -> tuple[Array, Array]:
        """The base points and platform points of further legs that keep all the solutions.

        Both bodies must be planar. The ends of such legs fill a cubic curve in each plane, and
        these are spread over the part that lies near the given legs.

        >>> from kinalg.parallel.examples import hexapod
        >>> base, platform = hexapod().extra_legs(2)
        >>> hexapod().keeps_solutions(base[0], platform[0])
        True
        """
        return extra_legs.dependent_legs(self._legs, whole_number(count, "count"))
