"""Reading the anchor points of a platform's legs."""

import re

import numpy as np

from kinalg.arrays import Array
from kinalg.errors import InvalidFile
from kinalg.files.measures import lengths, read_measures
from kinalg.files.table import Layout, Table

_BODIES = {"base": "base|fixed|bottom|ground|b", "platform": "platform|plat|moving|mobile|top|p"}


def _coordinate(body: str, axis: str) -> str:
    words = f"(?:{_BODIES[body]})(?:points?|anchors?|joints?)?"
    return f"{words}i?{axis}i?|{axis}{words}i?|{'xyz'.index(axis) + 1}{words}"


ANCHOR_LAYOUT = Layout(
    wanted="anchor points with the columns base x, y, z and platform x, y, z",
    names={f"{body} {axis}": _coordinate(body, axis) for body in _BODIES for axis in "xyz"}
    | {axis: axis for axis in "xyz"}
    | {"body": "body|part|side|frame|type|plate", "leg": "leg|i|no|index"},
    required=[("base x", "base y", "platform x", "platform y"), ("body", "x", "y")],
    key="anchors|legs",
)


def anchor_points(table: Table) -> tuple[Array, Array]:
    """The base's and the platform's points: six in space, or three in the plane."""
    base, platform = _side_by_side(table) if "base x" in table.columns else _stacked(table)
    if len(base) == len(platform) == 6:
        return base, platform
    if len(base) == len(platform) == 3 and not (base[:, 2].any() or platform[:, 2].any()):
        return base[:, :2], platform[:, :2]
    raise InvalidFile(
        f"{table.source} has {len(base)} base points and {len(platform)} platform points; "
        "give six of each for a Stewart platform, or three of each without z for a planar one."
    )


def _coordinates(table: Table, roles: list[str]) -> Array:
    """The columns of ``roles``, with zeros if the table has no heights at all."""
    is_flat = not any(role.endswith("z") and role in table.columns for role in roles)
    given = [role for role in roles if not (is_flat and role.endswith("z"))]
    for role in set(given) - set(table.columns):
        raise InvalidFile(f"{table.source} has no column {role}; give {ANCHOR_LAYOUT.wanted}.")
    points = np.zeros((len(table.rows), len(roles)))
    points[:, [roles.index(role) for role in given]] = lengths(table, read_measures(table, given))
    return points


def _side_by_side(table: Table) -> tuple[Array, Array]:
    points = _coordinates(table, [f"{body} {axis}" for body in _BODIES for axis in "xyz"])
    return points[:, :3], points[:, 3:]


def _stacked(table: Table) -> tuple[Array, Array]:
    """A row for each point. Legs pair by their column, or else by their order."""
    points = _coordinates(table, list("xyz"))
    if "body" not in table.columns:
        raise InvalidFile(f"{table.source} has no column body; give {ANCHOR_LAYOUT.wanted}.")
    rows: dict[str, list[int]] = {body: [] for body in _BODIES}
    for index, cell in enumerate(table.cells("body")):
        body = next((b for b, words in _BODIES.items() if re.fullmatch(words, cell.lower())), None)
        if body is None:
            raise table.fault(index, "body", f"{cell[:40]!r} is unknown; write base or platform.")
        rows[body].append(index)
    legs = table.cells("leg")
    base_legs, platform_legs = ([legs[index] for index in rows[body]] for body in _BODIES)
    if sorted(base_legs) == sorted(platform_legs) and len(set(base_legs)) == len(base_legs):
        by_leg = dict(zip(platform_legs, rows["platform"]))
        rows["platform"] = [by_leg[leg] for leg in base_legs]
    return points[rows["base"]], points[rows["platform"]]
