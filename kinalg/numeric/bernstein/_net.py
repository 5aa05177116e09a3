"""Kernels that change the box of a control net, and bound its derivatives."""

from kinalg._compile import subkernel
from kinalg.arrays import Array
from kinalg.numeric.bernstein.forms import ROUNDING, Layout

#: No kernel of this package allocates, so none needs to count references to its arrays.
NO_HEAP = {"_nrt": False}


@subkernel(**NO_HEAP)
def casteljau_matrix(degree: int, ends: tuple[float, ...], matrix: Array) -> None:
    """The weights with which de Casteljau's algorithm makes new control points from old.

    ``ends`` is (u0, v0, u1, v1), the new interval's ends as weights on the old ends. Point k
    takes ``degree - k`` steps of the algorithm at the first end, and k at the second.
    """
    for k in range(degree + 1):
        matrix[k, 0] = 1
        for step in range(degree):
            u, v = (ends[2], ends[3]) if step < k else (ends[0], ends[1])
            matrix[k, step + 1] = v * matrix[k, step]
            for i in range(step, 0, -1):
                matrix[k, i] = u * matrix[k, i] + v * matrix[k, i - 1]
            matrix[k, 0] *= u


@subkernel(**NO_HEAP)
def move_ends(layout: Layout, net: Array, axis: int, ends: tuple[float, ...], work: Array) -> None:
    """Give one axis of a net new ends, in place. ``work`` has a row more than a matrix needs."""
    for block in range(len(layout.degrees)):
        degree, stride = layout.degrees[block, axis], layout.strides[block, axis]
        if degree == 0:
            continue
        casteljau_matrix(degree, ends, work)
        for row in range(layout.rows[block], layout.rows[block + 1]):
            points = net[row, layout.columns[block] : layout.columns[block + 1]]
            if degree == 1:
                _move_lines(points, stride, ends)
            else:
                _move_curves(points, stride, degree, work)


@subkernel(**NO_HEAP)
def _move_lines(points: Array, stride: int, ends: tuple[float, ...]) -> None:
    for start in range(0, len(points), 2 * stride):
        for i in range(start, start + stride):
            first, second = points[i], points[i + stride]
            points[i] = ends[0] * first + ends[1] * second
            points[i + stride] = ends[2] * first + ends[3] * second


@subkernel(**NO_HEAP)
def _move_curves(points: Array, stride: int, degree: int, work: Array) -> None:
    old = work[degree + 1]
    for start in range(0, len(points), (degree + 1) * stride):
        for first in range(start, start + stride):
            for k in range(degree + 1):
                old[k] = points[first + k * stride]
            for k in range(degree + 1):
                total = 0.0
                for i in range(degree + 1):
                    total += work[k, i] * old[i]
                points[first + k * stride] = total


@subkernel(**NO_HEAP)
def widen_allowance(layout: Layout, axis: int, sizes: Array, allowance: Array) -> None:
    """Add what subdivision along an axis can round away, for rows of the given sizes."""
    for block in range(len(layout.degrees)):
        for row in range(layout.rows[block], layout.rows[block + 1]):
            allowance[row] += 2 * layout.degrees[block, axis] * ROUNDING * sizes[row]


@subkernel(**NO_HEAP)
def slope_range(
    layout: Layout, net: Array, allowance: Array, weights: Array, axis: int
) -> tuple[float, float]:
    """Bounds on the derivative along an axis of a weighted sum of the equations."""
    lowest = highest = 0.0
    for block in range(len(layout.degrees)):
        degree, stride = layout.degrees[block, axis], layout.strides[block, axis]
        if degree == 0:
            continue
        rows = range(layout.rows[block], layout.rows[block + 1])
        low, high, noise = 1e308, -1e308, 0.0
        for row in rows:
            noise += 4 * abs(weights[row]) * allowance[row]
        for column in range(layout.columns[block], layout.columns[block + 1]):
            if layout.exponents[axis, column] < degree:
                step = 0.0
                for row in rows:
                    step += weights[row] * (net[row, column + stride] - net[row, column])
                low, high = min(low, step), max(high, step)
        lowest += degree * (low - noise)
        highest += degree * (high + noise)
    return lowest, highest
