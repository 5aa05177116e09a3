"""The eigenvalue method, and the default: a fast solver, or the careful one where it declines."""

import warnings

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.solutions import Roots
from kinalg.serial.ik.model import MOST_ROOTS
from kinalg.serial.ik.query import Findings, Query
from kinalg.serial.ik.regular import UNDECIDED, PoseSolver


def solve(query: Query) -> Findings:
    return solve_with(query.chain._solver.plan.by_eigenvalues, query)


def solve_with(solver: PoseSolver, query: Query) -> Findings:
    real, counts = np.empty((1, MOST_ROOTS, query.chain.dof)), np.empty(1, dtype=np.int64)
    solver(query.pose[None], real, counts)
    if (count := counts[0]) == UNDECIDED:
        return solve_carefully(query)
    return Findings(real=real[0, :count], complete=True)


def solve_carefully(query: Query) -> Findings:
    from kinalg.serial.ik.singular import ends_of, findings_from_ends

    return findings_from_ends(query, ends_of(query.chain._solver.plan, query.pose, query.seed))


def roots_beside(query: Query, real: Array) -> Roots:
    """All complex roots at a pose whose real ones, limits aside, are ``real``."""
    from kinalg.serial.ik.exploring import Survey
    from kinalg.serial.ik.singular import ends_of, merged_roots
    from kinalg.serial.ik.target import Target

    plan = query.chain._solver.plan
    ends = ends_of(plan, query.pose, query.seed)
    if ends.failed:
        message = f"{ends.failed} paths failed, so .complex may lack roots; try another seed."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return merged_roots(Target(plan.model, query.pose), ends, Survey(real, [], True))
