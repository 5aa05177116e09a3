"""Pictures of floor plans, configuration polygons and accessibility maps."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
import shapely
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch, Polygon
from scipy.spatial import KDTree
from shapely.plotting import patch_from_polygon

from kinalg.arrays import Array, finite_array, wrap_angles

if TYPE_CHECKING:
    from kinalg.redundant import AccessMap, MobileBase, Room

#: From Okabe and Ito's palette, which colour-blind readers tell apart.
COLOURS = {"reached": "#56b4e9", "not found": "#e69f00", "unreachable": "#a33b00"}
#: Targets at more heights than this share one panel.
MOST_LEVELS = 9
#: A target's square covers at most this share of the picture's width.
_LARGEST_MARK = 0.04


def plot_room(room: Room, ax: Any = None) -> Any:
    """Draw the outline and the obstacles, and return the axes.

    >>> from kinalg.redundant import example_flat
    >>> plot_room(example_flat()).get_xlabel()
    'x [m]'
    """
    ax = ax or plt.figure(layout="constrained").add_subplot()
    _fill(ax, room.floor, facecolor="none", edgecolor="black", linewidth=1.5, zorder=3)
    for _, shape in room.obstacles:
        _fill(ax, shape, facecolor=(0, 0, 0, 0.18), edgecolor="black", linewidth=0.7, zorder=3)
    ax.set(aspect="equal", xlabel=f"x [{room.unit}]", ylabel=f"y [{room.unit}]")
    ax.autoscale_view()
    return ax


def plot_configurations(base: MobileBase, heading: float = 0.0, ax: Any = None) -> Any:
    """Draw where the waist may be at the nearest heading, with the chair at one such place.

    >>> from kinalg.redundant import MobileBase, example_flat
    >>> plot_configurations(MobileBase(example_flat(), headings=4), 1.5).get_title()
    'heading 90°'
    """
    index = np.abs(wrap_angles(base.headings - finite_array(heading, "heading", ()))).argmin()
    heading, region, ax = base.headings[index], base.regions[index], plot_room(base.room, ax)
    _fill(ax, region, facecolor=COLOURS["reached"], edgecolor="tab:blue", linewidth=0.7)
    if not region.is_empty:
        largest = max(region.geoms, key=lambda part: part.area)
        x, y = largest.exterior.coords[0]
        ax.add_patch(Polygon(base.chair.corners((x, y, heading)), fill=False, color="tab:red"))
        ax.plot(x, y, ".", color="tab:red")
    ax.set_title(f"heading {np.degrees(heading):.4g}°")
    return ax


def plot_access(access: AccessMap, ax: Any = None) -> Any:
    """Draw each target in the colour of its status, and return the axes.

    Targets on one upright plane are seen from the side, and others from above. A few heights
    get a panel each, unless ``ax`` is given: then the misses are drawn over the rest.

    >>> from kinalg.redundant import accessibility, example_flat
    >>> plot_access(accessibility(example_flat(), [[3, 3, 1]], headings=4)).get_title()
    'z = 1 m: 100% reached'
    """
    heights = access.targets[:, 2]
    levels, along = np.unique(heights), _along_upright_plane(access.targets)
    if ax is None and along is None and 1 < len(levels) <= MOST_LEVELS:
        panels = _panels(access.base.room, len(levels))
        for panel, level in zip(panels, levels):
            _from_above(panel, access, heights == level)
        _legend(panels[0].figure, loc="outside lower center")
        return panels
    ax = ax or plt.figure(layout="constrained").add_subplot()
    if along is None:
        _from_above(ax, access, np.ones(len(access), bool))
    else:
        _from_the_side(ax, access, along)
    _legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1.08))
    return ax


def _fill(ax: Any, shape: Any, **style: Any) -> None:
    for part in shapely.get_parts(shapely.orient_polygons(shape)):
        ax.add_patch(patch_from_polygon(part, **style))


def _along_upright_plane(points: Array) -> Array | None:
    """How far along its plane each point is, if they span an upright one."""
    offsets = points[:, :2] - points[0, :2]
    longest = offsets[np.hypot(*offsets.T).argmax()]
    length, across = np.hypot(*longest), offsets @ (longest[1], -longest[0])
    if len(points) < 4 or not (length and np.ptp(points[:, 2])):
        return None
    return offsets @ longest / length if np.abs(across).max() < 1e-6 * length**2 else None


def _panels(room: Room, count: int) -> Array:
    left, bottom, right, top = room.floor.bounds
    columns = count if count < 4 else math.ceil(math.sqrt(count))
    rows, shape = math.ceil(count / columns), np.clip((top - bottom) / (right - left), 0.3, 2)
    figure = plt.figure(figsize=(4.2 * columns, (3.7 * shape + 0.8) * rows + 0.4))
    figure.set_layout_engine("constrained")
    return np.array([figure.add_subplot(rows, columns, k + 1) for k in range(count)])


def _from_above(ax: Any, access: AccessMap, chosen: Array) -> None:
    room, points = access.base.room, access.targets[chosen]
    width = np.ptp(np.reshape(room.floor.bounds, (2, 2)), axis=0).max()
    _squares(ax, points[:, :2], access.status[chosen], width)
    plot_room(room, ax)
    level = "" if np.ptp(points[:, 2]) else f"z = {points[0, 2]:g} {room.unit}: "
    ax.set_title(level + _share(access.reached[chosen]))


def _from_the_side(ax: Any, access: AccessMap, along: Array) -> None:
    points, unit = np.column_stack([along, access.targets[:, 2]]), access.base.room.unit
    _squares(ax, points, access.status, np.ptp(points, axis=0).max())
    x, y, _ = access.targets[0]
    ax.set(aspect="equal", xlabel=f"from ({x:.4g}, {y:.4g}) [{unit}]", ylabel=f"z [{unit}]")
    ax.set_title(_share(access.reached))
    ax.autoscale_view()


def _share(reached: Array) -> str:
    """Rounded down, so that 100% means all."""
    return f"{100 * reached.sum() // len(reached)}% reached"


def _squares(ax: Any, points: Array, status: Array, width: float) -> None:
    """Squares as large as the targets' spacing, so that those of a grid tile the plane."""
    distinct = np.unique(points, axis=0)
    spacing = np.median(KDTree(distinct).query(distinct, [2])[0])
    square = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) * 0.52
    square *= min(spacing, _LARGEST_MARK * width)
    for name, colour in COLOURS.items():
        corners = points[status == name, None] + square
        ax.add_collection(PolyCollection(corners, color=colour, rasterized=True, linewidth=0.3))


def _legend(owner: Any, **place: Any) -> None:
    handles = [Patch(color=colour, label=name) for name, colour in COLOURS.items()]
    owner.legend(handles=handles, ncols=len(handles), frameon=False, **place)
