"""The poses of every dimension that satisfy some linear forms: isolated ones, and witness points.

A set of dimension k meets k random hyperplanes in points. So sections are solved with 0, 1, 2,
... hyperplanes in place of legs, until one of them is finite: nothing has a higher dimension.
"""

import numpy as np

from kinalg.arrays import Array
from kinalg.parallel import tolerances
from kinalg.parallel.methods import Methods
from kinalg.parallel.quadrics import SolutionSet
from kinalg.parallel.sections import Section
from kinalg.parallel.space import LIFTED, PoseSpace


def independent_forms(space: PoseSpace, forms: Array, sizes: Array) -> tuple[Array, float]:
    """A basis of the forms, and by how much the legs miss the conditions that dependence sets.

    ``sizes`` are those of the columns, by which a small body does not pass for a point.
    """
    reduced = forms / sizes @ space.span
    left, values, _ = np.linalg.svd(reduced[:, 1:])
    rank = int((values > tolerances.DEPENDENT_LEGS * max(values[0], 1)).sum())
    mismatch = np.abs(reduced[:, 0] @ left[:, rank:]).max(initial=0)
    basis = left[:, :rank].T @ forms
    return basis / np.linalg.norm(basis[:, 1:], axis=1, keepdims=True), float(mismatch)


def witness_sections(
    space: PoseSpace, forms: Array, methods: Methods, rng: np.random.Generator
) -> dict[int, Section]:
    """For each dimension that was searched, the points of components of just that dimension."""
    sections = {}
    for dimension in range(max(space.dimension - len(forms), 0), space.dimension + 1):
        solver = methods.sliced if dimension else methods.isolated
        if not dimension and len(forms) == space.dimension:
            section = solver(forms, rng)
        else:
            mixed = rng.normal(size=(space.dimension - dimension, len(forms))) @ forms
            section = solver(np.vstack([mixed, rng.normal(size=(dimension, LIFTED))]), rng)
            section = section.where(_satisfies(forms, section.points))
        sections[dimension] = section
        if section.is_finite:
            break
    highest = max((d for d, section in sections.items() if len(section.points)), default=0)
    for dimension in range(min(sections), highest):
        points = space.parameters(sections[dimension].points)
        found = SolutionSet(space, forms).dimensions(points, rng)
        sections[dimension] = sections[dimension].where(found <= dimension)
    return sections


def _satisfies(forms: Array, points: Array) -> Array:
    values = np.abs(points @ forms.T).max(axis=1, initial=0)
    return values <= tolerances.ON_LEG * np.abs(points).max(axis=1, initial=0)
