"""Witness sets: the points in which a random linear slice cuts the solutions of one dimension.

See chapters 13 and 15 of Sommese and Wampler, "The Numerical Solution of Systems of Polynomials
Arising in Engineering and Science". A set of dimension k in n unknowns solves n - k random
combinations R F of the equations. Where it is multiple its points are singular and cannot be
tracked, so they are moved on the nearby smooth set R F = offset * c, and the offset then vanishes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.homotopy.ends import SAME_POINT, End, Ends, leaders_of, matches
from kinalg.numeric.homotopy.graph import Expression
from kinalg.numeric.homotopy.monodromy import LINEAR_TRACE
from kinalg.numeric.homotopy.parametric import Parametric
from kinalg.numeric.homotopy.paths import Run, track_paths
from kinalg.numeric.homotopy.scaling import Polynomial, Scaled
from kinalg.numeric.homotopy.square import Combinations, randomised, solve_square
from kinalg.numeric.homotopy.starts import choose_start
from kinalg.numeric.homotopy.tracker import SMALL_COORDINATE, projective

#: The offset on which the points of a multiple component are moved.
OFFSET = 1e-13
#: An end solves the equations if their values are below this share of the size of their terms.
ON_SET = 1e-10
#: The same in double-double precision, which tells a component from what rounding left of one.
EXACTLY_ON_SET = 1e-22
#: The same for more equations than unknowns, which forgives coefficients rounded to doubles.
CONSISTENT = 1e-13
#: A point is a member if an end is this close to it, relatively.
MEMBER = 1e-7
#: Up to this many groups of points, their unions are searched for linear traces.
SEARCHED_GROUPS = 12
#: Loops of the slice before a decomposition is given up, and slices before a move is.
LOOPS, TRIES = 40, 3
#: A jump to a component whose points are not tracked goes unseen, so steps are made smaller.
SLICE_CAUTION, CHECKING_CAUTION = 30.0, 1000.0


@dataclass(frozen=True, eq=False)
class WitnessSet:
    """Points of a set of one dimension on a slice, with a path for each count of multiplicity.

    Attributes
    ----------
    family : Parametric
        The sliced equations. Its parameters are the slice's entries and then the offset.
    slice : ndarray, shape (dimension, variables + 1)
        The slice is ``slice @ [1, *x] = 0``.
    points, anchors : ndarray, shape (paths, variables)
        The points on the set, and those on the offset set that tend to them.
    """

    family: Parametric
    slice: Array
    offset: float
    points: Array
    anchors: Array

    @property
    def dimension(self) -> int:
        return len(self.slice)

    @property
    def leaders(self) -> Array:
        """For each path, the first path with the same point."""
        return leaders_of(self.points, SAME_POINT)

    def part(self, paths: Array) -> WitnessSet:
        return replace(self, points=self.points[paths], anchors=self.anchors[paths])

    def _route(self, start: Array, end: Array, offset: float) -> Array:
        return self.family.data(np.append(start, self.offset), np.append(end, offset))

    def cut(self, other: Array, run: Run) -> Ends:
        """Where the set meets another slice."""
        here = np.append(self.slice, self.offset)
        return self.family.move(self.anchors, here, np.append(other, 0), run)

    def members_near(self, rows: Array, normals: Array, run: Run, tolerance: float) -> Array:
        """The point of the set at each row, or NaN, from the slice through it with its normals."""
        cuts = np.concatenate([-normals @ rows[..., None], normals], axis=2).reshape(len(rows), -1)
        data = self.family.data(np.append(self.slice, self.offset), np.pad(cuts, [(0, 0), (0, 1)]))
        starts, count = np.tile(self.anchors, (len(rows), 1)), len(self.anchors)
        ends = track_paths(self.family.tracker, starts, run, lambda paths: data[paths // count])
        gaps = np.abs(ends.points - np.repeat(rows, count, axis=0)).max(axis=1)
        gaps[(ends.kinds == End.FAILED) | (ends.kinds == End.AT_INFINITY)] = np.inf
        nearest = gaps.reshape(-1, count).argmin(axis=1) + count * np.arange(len(rows))
        near = gaps[nearest] <= tolerance * np.maximum(np.abs(rows).max(axis=1), SMALL_COORDINATE)
        return np.where(near[:, None], ends.points[nearest], np.nan)

    def _bends(self, run: Run) -> Array | None:
        """The second differences of the points as the slice moves parallel to itself."""
        for attempt in range(TRIES):
            shift = np.zeros_like(self.slice)
            shift[:, 0] = run.phases(self.dimension) / 2**attempt
            routes = (self._route(self.slice, self.slice + s, 0) for s in (shift, -shift))
            sides = [self.family.track(self.anchors, route, run) for route in routes]
            if all(len(ends.where(End.REGULAR, End.SINGULAR)) == len(ends) for ends in sides):
                return sides[0].points + sides[1].points - 2 * self.points
        return None

    def _loop(self, run: Run) -> Iterator[tuple[int, int]]:
        """Pairs of paths that a random loop of the slice shows to be on one component."""
        stops = [
            self.slice,
            run.normal(*self.slice.shape),
            run.normal(*self.slice.shape),
            self.slice,
        ]
        paths, rows = np.arange(len(self.anchors)), self.anchors
        for start, end in zip(stops, stops[1:]):
            ends = self.family.track(rows, self._route(start, end, self.offset), run)
            paths, rows = paths[ends.where(End.REGULAR)], ends.regular
        return (pair for pair in zip(paths.tolist(), matches(self.anchors, rows)) if pair[1] >= 0)

    def components(self, run: Run) -> tuple[list[WitnessSet], WitnessSet]:
        """The irreducible components, each with a linear trace, and the points that are in none."""
        labels, found = self.leaders, []
        left, bends = np.ones(len(labels), bool), self._bends(run)
        if bends is None:
            return [], self
        for _ in range(LOOPS):
            for paths in _linear_unions(labels, left, bends, np.abs(self.points).max(initial=1)):
                found.append(self.part(paths))
                left[paths] = False
            if not left.any():
                break
            indices = np.flatnonzero(left)
            for first, second in self.part(indices)._loop(run):
                labels[labels == labels[indices[first]]] = labels[indices[second]]
        return found, self.part(np.flatnonzero(left))


def _linear_unions(labels: Array, left: Array, bends: Array, size: float) -> Iterator[Array]:
    """The smallest unions of groups of paths whose traces are linear."""
    groups = {label: np.flatnonzero(labels == label) for label in np.unique(labels[left])}
    sums = {label: bends[paths].sum(axis=0) for label, paths in groups.items()}
    count = 1
    while count <= len(groups) and (count == 1 or len(groups) <= SEARCHED_GROUPS):
        for union in combinations(list(groups), count):
            is_free = all(label in groups for label in union)
            if is_free and np.abs(sum(sums[label] for label in union)).max() <= LINEAR_TRACE * size:
                yield np.concatenate([groups.pop(label) for label in union])
        count += 1


def witness_sets(
    system: Scaled, dimension: int, higher: list[WitnessSet], run: Run
) -> tuple[list[WitnessSet], int]:
    """The simple and the multiple part of one dimension, and how many paths failed.

    ``higher`` are the sets of the higher dimensions, whose points the slice also meets.
    """
    n = len(system.scales)
    combined = randomised(system.polynomials, n - dimension, run)
    pushes, cut = run.phases(n - dimension), run.normal(dimension, n + 1)
    pushed = _pushed_and_sliced(combined, pushes, cut)
    start = choose_start(pushed.supports(), "auto", run)
    generic = solve_square(pushed, start, replace(run, caution=1.0))
    family, starts = _sliced_family(combined, pushes, dimension, n), generic.regular
    ends = family.track(starts, family.data(np.append(cut, 1), np.append(cut, 0)), run)
    failed = generic.failed + len(generic.where(End.SINGULAR)) + ends.failed
    finite = ends.where(End.REGULAR, End.SINGULAR)
    finite = finite[system.residuals(ends.points[finite], SMALL_COORDINATE) <= ON_SET]
    simple = ends.points[finite[ends.kinds[finite] == End.REGULAR]]
    simple = simple[_solve_all(system, family, simple, np.append(cut, 0))]
    multiple = finite[ends.kinds[finite] == End.SINGULAR]
    multiple = multiple[~on_sets(ends.points[multiple], higher, run)]
    offset = family.track(
        starts[multiple], family.data(np.append(cut, 1), np.append(cut, OFFSET)), run
    )
    failed += len(offset) - len(offset.regular)
    sets = [
        WitnessSet(family, cut, 0.0, simple, simple),
        WitnessSet(family, cut, OFFSET, ends.points[multiple], offset.points).part(
            offset.where(End.REGULAR)
        ),
    ]
    return [each for each in sets if len(each.points)], failed


def _solve_all(system: Scaled, family: Parametric, rows: Array, values: Array) -> Array:
    """Which regular roots of the combinations solve every equation."""
    data = np.tile(family.data(values, values), (len(rows), 1, 1))
    points, _ = family.tracker.correct(projective(rows), 0.0, data, 3)
    is_overdetermined = len(system.polynomials) > len(system.scales)
    tolerance = CONSISTENT if is_overdetermined else EXACTLY_ON_SET
    return system.fine_residuals(points, SMALL_COORDINATE) <= tolerance


def on_sets(rows: Array, sets: list[WitnessSet], run: Run, tolerance: float = MEMBER) -> Array:
    """Whether each row lies on one of the sets. A no is checked on another slice."""
    leaders, inverse = np.unique(leaders_of(rows, SAME_POINT), return_inverse=True)
    rows, verdicts = rows[leaders], np.zeros(len(leaders), bool)
    for caution, witness in product((run.caution, CHECKING_CAUTION), sets):
        if len(open_rows := np.flatnonzero(~verdicts)):
            normals = run.normal(len(open_rows), witness.dimension, rows.shape[1])
            careful = replace(run, caution=caution)
            members = witness.members_near(rows[open_rows], normals, careful, tolerance)
            verdicts[open_rows] = ~np.isnan(members[:, 0])
    return verdicts[inverse]


def _pushed_and_sliced(combined: Combinations, pushes: Array, cut: Array) -> Combinations:
    """R F = pushes, on the slice ``cut``."""
    dimension, n = len(cut), cut.shape[1] - 1
    one, zero = np.ones(1, complex), np.zeros(1, complex)
    linear = [Polynomial(row[None], one, zero) for row in np.eye(n + 1, n, -1, np.int64)]
    mixing = np.block(
        [
            [combined.mixing, -pushes[:, None], np.zeros((n - dimension, n))],
            [np.zeros((dimension, len(combined.polynomials))), cut],
        ]
    )
    return Combinations([*combined.polynomials, *linear], mixing)


def _sliced_family(combined: Combinations, pushes: Array, dimension: int, n: int) -> Parametric:
    def equations(x: list[Expression], values: list[Expression]) -> list[Expression]:
        graph, offset = x[0].graph, values[-1]
        pushed = [f - offset * c for f, c in zip(combined.written(graph), pushes.tolist())]
        rows = (values[i * (n + 1) : (i + 1) * (n + 1)] for i in range(dimension))
        return pushed + [graph.dot(row, [1, *x]) for row in rows]

    return Parametric(equations, n, dimension * (n + 1) + 1)
