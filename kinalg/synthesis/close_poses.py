"""Poses that are too close for double precision, solved again from their exact equations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kinalg.arrays import Array
from kinalg.numeric.problem import Problem
from kinalg.synthesis.bilinear import ROUNDING, Pairs

#: If no rotation is further than this from the first, their differences have lost too many digits.
SMALL_TURN = 1e-2


def are_close(poses: Array) -> bool:
    """Whether the poses turn too little for double precision."""
    return bool(np.abs(poses[:, :3, :3] - poses[0, :3, :3]).max() <= SMALL_TURN)


def with_doubtful_continua(pairs: Pairs, poses: Array) -> Pairs:
    """At close poses a continuum may stand for isolated roots, which are then unresolved."""
    hidden = [pair for each in pairs.continua for pair in each.view.pairs(each.witnesses)]
    return replace(pairs, unresolved=[*pairs.unresolved, *hidden]) if are_close(poses) else pairs


def sharpened(
    pairs: Pairs, poses: Array, problem: Problem, homogeneous: Callable[[Array], Array]
) -> Pairs:
    """``pairs``, or in their place the exact roots if doubles cannot be trusted.

    ``homogeneous`` takes rows of the problem to pairs of projective points.
    """
    if not pairs.unresolved and not are_close(poses):
        return pairs
    from kinalg.numeric.solve import solve

    exact = solve(problem.system(), method="homotopy", seed=0, progress=False)
    if not exact.complete or exact.families:
        doubted = replace(pairs, unresolved=pairs.unresolved or list(pairs.points))
        return with_doubtful_continua(doubted, poses)
    # The exact equations are affine, so they know nothing of a slider.
    has_slider = (pairs.is_real & (pairs.is_infinite().sum(axis=1) == 1)).any()
    if has_slider and exact.multiplicities.sum() != problem.root_bound():
        return pairs
    points = homogeneous(exact.complex)
    largest = np.take_along_axis(points, np.abs(points).argmax(axis=2)[..., None], axis=2)
    return Pairs(
        points=points / largest,
        errors=np.full(len(points), ROUNDING),
        is_real=np.arange(len(points)) < len(exact),
        multiplicities=exact.multiplicities,
        method=exact.method,
    )
