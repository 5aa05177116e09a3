"""The isolated poses of a mechanism from a Gröbner basis of its exact equations."""

import numpy as np

from kinalg.numeric.groebner import solve_by_groebner
from kinalg.parallel.equations import lifted_system
from kinalg.parallel.problem import AssemblyProblem
from kinalg.parallel.sections import Section
from kinalg.parallel.space import lifted_points, lifted_poses


def groebner_section(problem: AssemblyProblem, rng: np.random.Generator) -> Section:
    """The section in the problem's frames. Floats count as the decimals that print as them."""
    surfaces, degree = problem.surfaces, problem.surfaces.space.template.degree
    result = solve_by_groebner(lifted_system(problem.exact()), seed=int(rng.integers(2**32)))
    points = np.insert(result.complex, 0, 1, axis=1) @ surfaces.space.span.T
    rest = degree - int(result.multiplicities.sum())
    return Section(
        lifted_points(surfaces.frames.inward(lifted_poses(points))),
        result.multiplicities,
        np.arange(len(points)) < len(result),
        at_infinity=rest if result.complete and not result.families else 0,
        missing=0 if result.complete else rest,
        is_finite=result.complete and not result.families,
        method="groebner",
    )
