"""Lines in Plücker coordinates."""

from typing import Any

import numpy as np

from kinalg.arrays import Array
from kinalg.geometry.study import components


def line_coordinates(point: Any, direction: Any) -> Array:
    """The direction of a line, then its moment about the origin. Entries may be symbolic.

    >>> line_coordinates([1, 0, 0], [0, 0, 1])
    array([ 0,  0,  1,  0, -1,  0])
    """
    direction = components(direction, "a direction", 3)
    moment = np.cross(components(point, "a point", 3), direction)
    return np.concatenate([np.broadcast_to(direction, moment.shape), moment], axis=-1)
