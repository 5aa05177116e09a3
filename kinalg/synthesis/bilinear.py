"""Pairs of projective points at which some bilinear forms agree: the core of the pose problems.

A dyad keeps one quantity, such as a distance, the same at every pose. That quantity is bilinear
in a point of the body and a point of the ground. With 2n + 1 poses, in projective spaces of
dimension n, there are 6 pairs for n = 2 and 20 for n = 3. Pairs at infinity are roots like any
other, which is how sliders are found.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.homotopy.endgame import ROUNDED
from kinalg.numeric.homotopy.ends import End
from kinalg.numeric.homotopy.parametric import Parametric
from kinalg.numeric.homotopy.paths import Run
from kinalg.numeric.template.roots import PolishedRoots, table_roots
from kinalg.synthesis.charts import Chart
from kinalg.synthesis.continua import Continuum, local_dimensions

#: Charts in which the template is tried before the poses count as special.
CHARTS = 3
#: A homogeneous coordinate that is this share of the others is zero, seen through rounding.
AT_INFINITY = 1e-9
#: The relative error of the coefficients, and so of a root whose condition number is 1.
ROUNDING = 4e-15
#: A root with a larger error than the first may lie on a continuum; than the second, it is lost.
SHARP, TRUSTED = 1e-11, 1e-4
#: How far rounding may scatter a multiple root, and the error of the centre of its parts.
WIDEST_ROOT, MULTIPLE_ERROR = 1e-3, 1e-7


@dataclass(frozen=True, kw_only=True)
class Pairs:
    """The isolated roots, and what else there is."""

    #: Shape (k, 2, n + 1): a moving and a fixed point, each scaled to a largest modulus of 1.
    points: Array
    errors: Array
    is_real: Array
    multiplicities: Array
    method: str
    continua: tuple[Continuum, ...] = ()
    #: Pairs of points near which there are roots that could not be resolved.
    unresolved: Sequence[Array] = ()

    def is_infinite(self) -> Array:
        """Which points have a first coordinate of zero, shape (k, 2)."""
        return np.abs(self.points[..., 0]) <= np.maximum(self.errors, AT_INFINITY)[:, None]


def solve_pairs(forms: Array) -> Pairs:
    """The pairs at which ``fixed @ form @ moving`` is the same for all ``forms``.

    The compiled template answers if it finds all roots regular. Otherwise a parameter homotopy
    does, which also finds multiple roots and a point of each continuum.
    """
    for number in range(CHARTS):
        view = _chart(forms.shape[1] - 1, number)
        roots = _by_template(view, view.coefficients(forms))
        if roots is not None:
            return Pairs(
                points=view.pairs(roots.points),
                errors=roots.errors,
                is_real=roots.is_real,
                multiplicities=np.ones(len(roots.errors), int),
                method="compiled",
            )
    return _by_homotopy(view, view.coefficients(forms))


@cache
def compiled_solver(dimension: int) -> Any:
    """The solver of 2n generic bilinear equations in n + n unknowns."""
    import sympy as sp

    from kinalg.numeric.template import compile_solver

    moving, fixed = (sp.symbols(f"{letter}:{dimension}") for letter in "uv")
    forms = sp.symarray("c", (2 * dimension, dimension + 1, dimension + 1))
    equations = [(1, *fixed) @ form @ (1, *moving) for form in forms]
    return compile_solver(equations, [*moving, *fixed], list(forms.flat), progress=False)


@cache
def _chart(dimension: int, number: int) -> Chart:
    return Chart(compiled_solver(dimension).template.support, number)


def _by_template(view: Chart, coefficients: Array) -> PolishedRoots | None:
    template = compiled_solver(view.dimension).template
    try:
        roots = table_roots(template.table(coefficients), template.support, coefficients)
    except np.linalg.LinAlgError:
        return None
    return roots if roots.regular.all() else None


@cache
def _generic_member(dimension: int) -> tuple[Parametric, Array, Array]:
    """The family for continuation, random complex coefficients, and their roots."""
    view = _chart(dimension, 0)
    size = len(view.support.exponents)

    def equations(unknowns: list[Any], values: list[Any]) -> list[Any]:
        graph = unknowns[0].graph
        monomials = [graph.monomial(powers) for powers in view.support.exponents.tolist()]
        return [graph.dot(values[k : k + size], monomials) for k in range(0, len(values), size)]

    run, roots = Run(random=np.random.default_rng(0)), None
    while roots is None:
        roots = _by_template(view, coefficients := run.normal(2 * dimension, size))
    return (
        Parametric(equations, 2 * dimension, coefficients.size),
        coefficients.ravel(),
        roots.points,
    )


def _by_homotopy(view: Chart, target: Array) -> Pairs:
    family, start, start_roots = _generic_member(view.dimension)
    run = Run(random=np.random.default_rng(0), resolution=ROUNDED)
    ends = family.move(start_roots, start, target.ravel(), run)
    points = ends.points[ends.where(End.REGULAR, End.SINGULAR)]
    failed = ends.points[ends.where(End.FAILED, End.AT_INFINITY)]
    # Rounding breaks a continuum or a multiple root into roots that the tracker may call regular.
    least = np.linalg.svdvals(view.support.jacobians(target, points))[:, -1]
    errors = ROUNDING / np.maximum(least, ROUNDING)
    dimensions, doubtful = np.zeros(len(points), int), errors > SHARP
    dimensions[doubtful] = local_dimensions(view, target, points[doubtful], run.random)
    roots, errors, counts = _gathered(points[dimensions == 0], errors[dimensions == 0])
    trusted = errors <= TRUSTED
    sizes = np.abs(roots).max(axis=1, initial=1)
    is_real = np.abs(roots.imag).max(axis=1) <= np.clip(errors, SHARP, MULTIPLE_ERROR) * sizes
    return Pairs(
        points=view.pairs(roots[trusted]),
        errors=errors[trusted],
        is_real=is_real[trusted],
        multiplicities=counts[trusted],
        method="homotopy",
        continua=tuple(
            Continuum(view, target, points[dimensions == dimension], int(dimension))
            for dimension in np.unique(dimensions[dimensions > 0])
        ),
        unresolved=list(view.pairs(np.vstack([roots[~trusted], failed]))),
    )


def _gathered(points: Array, errors: Array) -> tuple[Array, Array, Array]:
    """The centres of the groups of points that rounding cannot tell apart, errors and counts."""
    sizes = np.abs(points).max(axis=1, initial=1)
    reach = np.minimum(np.minimum.outer(errors, errors), WIDEST_ROOT) * sizes
    together = np.abs(points[:, None] - points).max(axis=2) <= reach
    groups = np.unique(np.linalg.matrix_power(together, len(points)), axis=0)
    counts = groups.sum(axis=1)
    errors = np.where(counts > 1, MULTIPLE_ERROR, groups @ errors)
    return groups @ points / counts[:, None], errors, counts
