"""Self-motions: the continua of poses that a mechanism has with its legs locked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from kinalg.arrays import Array, whole_number
from kinalg.numeric.families import Family
from kinalg.parallel.circuits import ON_CIRCUIT, Circuit, trace
from kinalg.parallel.quadrics import SolutionSet

if TYPE_CHECKING:
    from kinalg.parallel.components import Components

#: Random poses from which real points of a self-motion are sought, besides its witness points.
RANDOM_SEEDS = 64
#: How far a known point is thrown to sample a family that is no real curve.
THROW = 0.3


class SelfMotion(Family):
    """Poses through which a mechanism moves while its legs keep their lengths.

    A real curve is one family for each circuit, and its samples follow the motion at an even
    pace. Real points are sought from witness points and random poses, so a very small circuit
    can be missed; ``fk(legs, near=pose)`` always finds the circuit through ``pose``.

    Examples
    --------
    >>> import kinalg as ka
    >>> triangle = [[0, 0], [2, 0], [0, 1]]
    >>> parallelogram = ka.PlanarPlatform(triangle, triangle).fk([1, 1, 1]).families[0]
    >>> parallelogram
    a self-motion of dimension 1, a closed circuit
    >>> np.hypot(*parallelogram.sample(3)[:, :2].T).round(9)
    array([1., 1., 1.])
    """

    def __init__(
        self,
        dimension: int,
        solutions: SolutionSet,
        points: Array,
        rows: Callable[[Array], Array],
        circuit: Circuit | None = None,
    ) -> None:
        """``points`` are known Study parameters, which ``rows`` turns into what users see."""
        self.dimension, self.is_real = dimension, not np.iscomplexobj(points)
        self._solutions, self._points, self._rows, self._circuit = solutions, points, rows, circuit

    @property
    def degree(self) -> int:
        """The degree in Study space of the irreducible component that holds this family."""
        point = self._points[len(self._points) // 3]
        return _components(self._solutions, self.dimension).degree_at(point)

    @property
    def component_degrees(self) -> tuple[int, ...]:
        """The degrees of all the components of this dimension, with real poses or without."""
        return _components(self._solutions, self.dimension).degrees

    def sample(self, n: int) -> Array:
        """Return ``n`` poses of the motion; those of a curve are in order along it."""
        n = whole_number(n, "n")
        if self._circuit is not None:
            guesses = self._circuit.spaced(n)
            spare = self._points[np.abs(guesses[:, None] - self._points).sum(axis=2).argmin(axis=1)]
        else:
            spare = np.resize(self._points, (n, self._points.shape[1]))
            guesses = spare + THROW * np.random.default_rng(0).normal(size=spare.shape)
        points, reached = self._solutions.project(guesses)
        return self._rows(np.where(reached[:, None], points, spare))

    def __repr__(self) -> str:
        text = f"a {'' if self.is_real else 'complex '}self-motion of dimension {self.dimension}"
        if self._circuit is None:
            return text
        return f"{text}, {'a closed circuit' if self._circuit.closed else 'an arc'}"


@lru_cache(maxsize=4)
def _components(solutions: SolutionSet, dimension: int) -> Components:
    from kinalg.parallel.components import decompose

    return decompose(solutions, dimension)


def find_self_motions(
    solutions: SolutionSet,
    witnesses: Mapping[int, Array],
    hints: Array,
    rows: Callable[[Array], Array],
    rng: np.random.Generator,
) -> tuple[list[SelfMotion], Array]:
    """The families with these witness points of each dimension, and any lone real points.

    The circuits that ``hints`` lie near come first, and start there.
    """
    spare = rng.normal(size=(RANDOM_SEEDS, hints.shape[1])) / 2
    guesses = np.vstack([hints, *(points.real for points in witnesses.values()), spare])
    seeds, reached = solutions.project(guesses / np.abs(guesses).max(axis=1, initial=1)[:, None])
    seeds = seeds[reached]
    dimensions = np.minimum(solutions.dimensions(seeds, rng), max(witnesses))
    circuits = _circuits(solutions, seeds[dimensions == 1], rng)
    families = [SelfMotion(1, solutions, c.points, rows, c) for c in circuits]
    for dimension, points in witnesses.items():
        if dimension > 1 and (dimensions == dimension).any():
            real = seeds[dimensions == dimension]
            families.append(SelfMotion(dimension, solutions, real, rows))
        elif dimension > 1 or not circuits:
            families.append(SelfMotion(dimension, solutions, points, rows))
    return sorted(families, key=lambda f: (not f.is_real, -f.dimension)), seeds[dimensions == 0]


def _circuits(solutions: SolutionSet, seeds: Array, rng: np.random.Generator) -> list[Circuit]:
    circuits = []
    while len(seeds):
        circuit, seeds = trace(solutions, seeds[0], rng), seeds[1:]
        if circuit is not None:
            circuits.append(circuit)
            seeds = seeds[circuit.distances(seeds) > ON_CIRCUIT]
    return circuits
