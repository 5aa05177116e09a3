"""The compiled walk of a tropical homotopy (Jensen, "Tropical Homotopy Continuation").

A mixed cell is one edge of each support. Every support starts as a simplex, and stage k trades
simplex k for support k by raising the simplex from far below to far above. A cell lasts until
some point sinks to its level; then it splits, moves on, or merges with a neighbour.

Floats hold the determinants and adjugates, which are integers and stay exact. Only the order of
two events depends on rounding, and the walk gives up where a bound on the error leaves that order
in doubt. So the cells of a finished walk are all the cells.
"""

from typing import Any, NamedTuple

import numpy as np

from kinalg._compile import kernel, subkernel
from kinalg.arrays import Array

#: Outcomes of `walk`, and of the search for an event in place of a point's index.
FINE, AMBIGUOUS, TOO_LARGE = -1, -2, -3

#: A quotient of integers whose parts stay below this size is rounded to the right integer.
EXACT_SIZE = 2.0**49


class Course(NamedTuple):
    """The points of all simplices, then of all supports, and what each stage does to them."""

    points: Array  # (n, m), a point in each column
    owners: Array  # (m,), the equation of each point
    lifting: Array  # (m,)
    scales: Array  # (stages, m), which widen a stage's simplex until it holds the support
    rates: Array  # (stages, m), 1 for the points that rise
    spans: Array  # (stages, 2), the range of the points that take part
    reach: float  # the largest sum of a scaled point's coordinates
    rounding: float  # the error of a height, for each unit of a cell's size


class Cells(NamedTuple):
    """A stack of cells."""

    edges: Array  # (cells, n, 2), indices of points
    adjugates: Array  # (cells, n, n), the inverse of the edge vectors times the volume
    volumes: Array
    stages: Array


@kernel
def walk(
    course: Course, stack: Cells, depth: int, found: Cells, steps: int
) -> tuple[int, int, int]:
    """Follow the top cells of ``stack`` until it is empty or full, or ``found`` is full.

    Returns the outcome, the new depth of the stack and the number of cells put in ``found``.
    """
    n, m = course.points.shape
    normals, heights, weights = np.empty((2, n)), np.empty((2, m)), np.empty(n)
    count: Any = np.int64(0)
    for _ in range(steps):
        if depth == 0 or depth == len(stack.volumes) or count == len(found.volumes):
            break
        top = depth - 1
        size = _measure(course, stack, top, normals, heights)
        if size > EXACT_SIZE:
            return TOO_LARGE, depth, count
        point = _next_event(course, stack, top, heights, size * course.rounding)
        if point == AMBIGUOUS:
            return AMBIGUOUS, depth, count
        if point != FINE:
            depth = _cross(course, stack, top, point, weights)
            if depth == TOO_LARGE:
                return TOO_LARGE, top, count
        elif stack.stages[top] == n:
            _copy(stack, top, found, count)
            count, depth = count + 1, top
        elif not _begin_next_stage(course, stack, top):
            depth = top
    return FINE, depth, count


@subkernel(inline="always")
def _measure(course: Course, stack: Cells, top: int, normals: Array, heights: Array) -> float:
    """Each point's height along the cell's normal (row 0) and its rate (row 1), times the volume.

    Returns a bound on the size of the integers involved.
    """
    n, stage, volume = len(course.points), stack.stages[top], stack.volumes[top]
    size = 0.0
    for k in range(n):
        normals[0, k] = normals[1, k] = 0.0
    for i in range(n):
        a, b = stack.edges[top, i, 0], stack.edges[top, i, 1]
        rise = course.scales[stage, a] * course.lifting[a]
        rise -= course.scales[stage, b] * course.lifting[b]
        rate = course.rates[stage, a] - course.rates[stage, b]
        for k in range(n):
            normals[0, k] += rise * stack.adjugates[top, i, k]
            normals[1, k] += rate * stack.adjugates[top, i, k]
            size += abs(stack.adjugates[top, i, k])
    for c in range(course.spans[stage, 0], course.spans[stage, 1]):
        height, rate = volume * course.lifting[c], 0.0
        for k in range(n):
            height += normals[0, k] * course.points[k, c]
            rate += normals[1, k] * course.points[k, c]
        heights[0, c] = course.scales[stage, c] * height
        heights[1, c] = course.scales[stage, c] * rate + volume * course.rates[stage, c]
    return size * course.reach + volume


@subkernel(inline="always")
def _next_event(course: Course, stack: Cells, top: int, heights: Array, error: float) -> int:
    """The point that first sinks to the cell's level; `FINE` if none ever does."""
    stage = stack.stages[top]
    point: Any = np.int64(FINE)
    earliest = latest = runner_up = np.inf
    for c in range(course.spans[stage, 0], course.spans[stage, 1]):
        level = stack.edges[top, course.owners[c], 0]
        speed = heights[1, level] - heights[1, c]
        gap = heights[0, c] - heights[0, level]
        if speed > 0 and gap - error < runner_up * speed:
            runner_up = (gap - error) / speed
            if runner_up < earliest:
                point, earliest, runner_up = c, runner_up, earliest
                latest = (gap + error) / speed
    return point if point == FINE or latest < runner_up else AMBIGUOUS


@subkernel(inline="always")
def _cross(course: Course, stack: Cells, top: int, point: int, weights: Array) -> int:
    """Replace the top cell by its successors as ``point`` enters, and return the new depth."""
    n, stage, owner = len(weights), stack.stages[top], course.owners[point]
    a, b = stack.edges[top, owner, 0], stack.edges[top, owner, 1]
    volume, heaviest, largest = stack.volumes[top], 0.0, 0.0
    for i in range(n):
        weight = 0.0
        for k in range(n):
            offset = course.scales[stage, point] * course.points[k, point]
            offset -= course.scales[stage, a] * course.points[k, a]
            weight += offset * stack.adjugates[top, i, k]
            largest = max(largest, abs(stack.adjugates[top, i, k]))
        weights[i], heaviest = weight, max(heaviest, abs(weight))
    if (heaviest + volume) * largest > EXACT_SIZE * volume:
        return TOO_LARGE
    # Seen along the other edges, a lies at 0, b at the volume and the point at its weight. A point
    # outside merges two cells, of which the order of the outer points lets just one go on.
    place = weights[owner]
    keep_a = place > 0 and (place <= volume or a < point)
    keep_b = place < volume and (place >= 0 or b < point)
    if keep_a and keep_b:
        _copy(stack, top, stack, top + 1)
    for side in range(2):
        if keep_b if side else keep_a:
            weights[owner] = place - side * volume
            stack.edges[top, owner, 0], stack.edges[top, owner, 1] = b if side else a, point
            _pivot(stack, top, owner, weights)
            top += 1
    return top


@subkernel(inline="always")
def _pivot(stack: Cells, cell: int, owner: int, weights: Array) -> None:
    """Update an adjugate for a new edge, which is the sum of the old edges times ``weights``."""
    n, pivot = len(weights), weights[owner]
    sign = 1.0 if pivot > 0 else -1.0
    factor = sign / stack.volumes[cell]
    for i in range(n):
        if i != owner:
            for k in range(n):
                entry = stack.adjugates[cell, i, k] * pivot
                entry -= stack.adjugates[cell, owner, k] * weights[i]
                stack.adjugates[cell, i, k] = np.rint(entry * factor)
    for k in range(n):
        stack.adjugates[cell, owner, k] *= sign
    stack.volumes[cell] = abs(pivot)


@subkernel(inline="always")
def _begin_next_stage(course: Course, stack: Cells, top: int) -> bool:
    """Widen the next simplex. A cell that still uses the risen simplex has gone to infinity."""
    n, stage = len(course.points), stack.stages[top]
    a, b = stack.edges[top, stage, 0], stack.edges[top, stage, 1]
    if course.rates[stage, a] + course.rates[stage, b] > 0:
        return False
    stage += 1
    stack.stages[top] = stage
    if stage < n:
        scale = course.scales[stage, stack.edges[top, stage, 0]]
        stack.volumes[top] *= scale
        for i in range(n):
            for k in range(n):
                stack.adjugates[top, i, k] *= 1.0 if i == stage else scale
    return True


@subkernel
def _copy(source: Cells, row: int, target: Cells, place: int) -> None:
    n = source.edges.shape[1]
    target.volumes[place], target.stages[place] = source.volumes[row], source.stages[row]
    for i in range(n):
        target.edges[place, i, 0] = source.edges[row, i, 0]
        target.edges[place, i, 1] = source.edges[row, i, 1]
        for k in range(n):
            target.adjugates[place, i, k] = source.adjugates[row, i, k]
