"""Putting the points of a curve in order, by following it."""

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.bernstein._newton import project
from kinalg.numeric.bernstein.forms import Forms, Region

#: The longest and the shortest step, as shares of the curve's extent.
LONGEST, SHORTEST = 1e-2, 1e-7
#: A step may leave the line of the last one by this share of its length.
BEND = 0.08
MAX_STEPS = 20_000


def trace_curves(forms: Forms, region: Region, points: Array) -> list[Array]:
    """Branches that pass through all of ``points``, which are solutions on one continuum."""
    tracer = _Tracer(forms, region, points)
    curves: list[Array] = []
    while len(points):
        # The middle of the list is seldom the seam or a crossing, where boxes crowd.
        start = points[len(points) // 2]
        curve = tracer.branch(start)
        points = points[tracer.distances(points, curve) > BEND * LONGEST]
        # Beside a cusp, a point may lead onto a branch that is known.
        if not any((tracer.distances(curve, old) < BEND * LONGEST).mean() > 0.7 for old in curves):
            curves.append(curve)
    return [curve for curve in curves if len(curve) > 1] or curves[:1]


class _Tracer:
    """Secant predictor and projection, in coordinates scaled to the curve's extent."""

    def __init__(self, forms: Forms, region: Region, points: Array) -> None:
        self.forms, self.region = forms, region
        self.scales = region.scales * max((np.ptp(points, axis=0) / region.scales).max(), 1e-6)

    def branch(self, start: Array) -> Array:
        heading = self._tangent(start)
        if heading is None:
            return start[None]
        forward, is_closed = self._follow(start, heading)
        backward = [] if is_closed else self._follow(start, -heading)[0][:0:-1]
        return np.array(backward + forward)

    def _tangent(self, point: Array) -> Array | None:
        nudges = np.diag(self.scales) * LONGEST / 100
        moved = project(self.forms, self.region, point + nudges)
        offsets = (moved.points - point) / self.scales * moved.solved[:, None]
        lengths = np.linalg.norm(offsets, axis=1)
        return offsets[lengths.argmax()] / lengths.max() if lengths.max() > SHORTEST else None

    def _follow(self, start: Array, first_heading: Array) -> tuple[list[Array], bool]:
        """Points from ``start`` on, and whether they came back to it."""
        path, heading, step = [start], first_heading, LONGEST / 16
        while step > SHORTEST and len(path) < MAX_STEPS:
            home = self.region.differences(start, path[-1]) / self.scales
            along = home @ heading
            is_near = 0 < along <= step and np.linalg.norm(home - along * heading) < BEND * step
            if is_near and heading @ first_heading > 0.9:
                return [*path, path[-1] + home * self.scales], True
            guess = path[-1] + step * heading * self.scales
            (point,), (residual,), _ = project(self.forms, self.region, guess[None])
            bend = np.linalg.norm((point - guess) / self.scales) / step
            if residual > 1 or bend > BEND or not self.region.holds(point, 1e-12 * self.scales):
                # The heading lags behind the curve, so a step this short has to correct it.
                step /= 2
                tangent = self._tangent(path[-1])
                if tangent is not None and abs(tangent @ heading) > 0.95:
                    heading = tangent * np.sign(tangent @ heading)
                continue
            chord = (point - path[-1]) / self.scales
            heading = chord / np.linalg.norm(chord)
            path.append(point)
            step = min(step * (1.5 if bend < BEND / 2 else 1), LONGEST)
        return path, False

    def distances(self, points: Array, curve: Array) -> Array:
        """How far each point is from a polygon."""
        chords = np.diff(curve, axis=0, append=curve[-1:]) / self.scales
        squares = (chords**2).sum(axis=1) + 1e-300
        nearest = []
        for some in np.array_split(points, len(points) * len(curve) // 100_000 + 1):
            offsets = self.region.differences(some[:, None], curve) / self.scales
            shares = ((offsets * chords).sum(axis=2) / squares).clip(0, 1)
            nearest.append(((offsets - shares[..., None] * chords) ** 2).sum(axis=2).min(axis=1))
        return np.sqrt(np.concatenate(nearest))
