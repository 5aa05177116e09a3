"""Redundant chains: one solution within the limits, on a fixed or a mobile base.

The methods and the person follow Moussaoui, Otmani and Pruski, *A comparative study of
incremental algorithms for computing the inverse kinematics of redundant articulated systems*.
"""

from kinalg.redundant.access import AccessMap, accessibility
from kinalg.redundant.mobile import Chair, MobileBase
from kinalg.redundant.person import person
from kinalg.redundant.room import Room, example_flat, load_room
from kinalg.redundant.search import Reach, reach
from kinalg.redundant.targets import grid, surface

__all__ = [
    "AccessMap",
    "Chair",
    "MobileBase",
    "Reach",
    "Room",
    "accessibility",
    "example_flat",
    "grid",
    "load_room",
    "person",
    "reach",
    "surface",
]
