"""A seated person from the waist to the right wrist: Table 4 of Moussaoui, Otmani and Pruski."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kinalg.arrays import finite_array
from kinalg.errors import InvalidInput, require_choice
from kinalg.redundant.checks import positive
from kinalg.serial.chain import Chain

#: The paper's L1 to L8. It names no unit; these are an adult's centimetres.
SEGMENTS = {
    "lower_back": 10,
    "middle_back": 10,
    "upper_back": 10,
    "chest": 5,
    "chest_half_width": 10,
    "clavicle": 10,
    "upper_arm": 30,
    "forearm": 30,
}

_SPINE = {"lean_right": (-8, 8), "lean_forward": (-5, 15), "twist_left": (-10, 10)}
#: In degrees, from upright with the arm held out to the right. The paper gives no limits: these
#: are kinalg's own, for an adult with full use of the trunk and arm, and are no clinical data.
LIMITS = {f"spine{i}_{motion}": span for i in (1, 2, 3, 4) for motion, span in _SPINE.items()} | {
    "clavicle_up": (-10, 30),
    "clavicle_back": (-20, 20),
    "shoulder_up": (-90, 70),
    "shoulder_back": (-125, 35),
    "shoulder_twist": (-90, 80),
    "elbow_back": (-145, 0),
    "forearm_twist": (-85, 85),
    "wrist_up": (-70, 65),
    "wrist_back": (-20, 30),
}

#: The paper's row 0 turns the base. Here it is a fixed frame, and a `MobileBase` adds the turn.
_ROW_0 = [[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]]


def person(
    scale: float = 1.0,
    *,
    segments: Mapping[str, float] | None = None,
    limits: Mapping[str, Any] | None = None,
    degrees: bool = False,
) -> Chain:
    """The 21 joints of a seated person, who faces +x with the waist at the origin.

    Parameters
    ----------
    scale
        Multiplies all lengths, which are centimetres: 0.01 gives metres.
    segments
        Lengths, before scaling, in place of those of `SEGMENTS`.
    limits
        (lower, upper) in place of those of `LIMITS`, by the joint's name or its first part,
        such as ``"spine"``. Equal limits lock a joint.
    degrees
        Whether ``limits`` are in degrees.

    Examples
    --------
    >>> person().fk(np.zeros(21))[:3, 3]
    array([  0., -80.,  35.])
    >>> stiff_back = person(0.01, limits={"spine": (0, 0), "shoulder_up": (-90, 0)}, degrees=True)
    >>> stiff_back.dof, stiff_back.limits[0]
    (21, array([0., 0.]))
    """
    for name, changes in (("segments", segments), ("limits", limits)):
        if not isinstance(changes, Mapping | None):
            raise InvalidInput(f"{name} must be a dict by name, not {type(changes).__name__}.")
    sizes: dict[str, float] = dict(SEGMENTS)
    for name, size in (segments or {}).items():
        require_choice("segment", name, SEGMENTS)
        sizes[name] = positive(size, name)
    l1, l2, l3, l4, l5, l6, l7, l8 = (positive(scale, "scale") * size for size in sizes.values())
    rows = Chain.from_dh(
        theta=[90] * 11 + [-90, 0, 0, 0, 90, 0, 0, 90, 90, 0],
        d=[0, 0, l1, 0, 0, l2, 0, 0, l3, 0, 0, l4, 0, 0, 0, 0, l7, 0, l8, 0, 0],
        alpha=[90] * 13 + [-90, 90, 90, -90, 90, 90, 90, 0],
        a=[0] * 11 + [l5, 0, l6] + [0] * 7,
        degrees=True,
        base=_ROW_0,
    )
    return Chain(rows.description, None, _limits(limits or {}, degrees), list(LIMITS), "person")


def _limits(changes: Mapping[str, Any], degrees: bool) -> Any:
    limits = np.radians(list(LIMITS.values()))
    for name, span in changes.items():
        chosen = [bool(name) and joint.startswith(str(name)) for joint in LIMITS]
        if not any(chosen):
            raise InvalidInput(
                f"the person has no joint {name!r}; choose from {', '.join(LIMITS)}."
            )
        lower, upper = finite_array(span, f"limits[{name!r}]", (2,)) * (np.pi / 180) ** degrees
        if lower > upper or max(-lower, upper) > np.pi:
            raise InvalidInput(
                f"limits[{name!r}] is {span}; give lower <= upper, within half a turn, "
                f"in {'degrees' if degrees else 'radians (or pass degrees=True)'}."
            )
        limits[chosen] = lower, upper
    return limits
