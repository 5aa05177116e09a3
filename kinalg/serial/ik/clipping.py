"""Inverse kinematics by Bombín's Bézier clipping, in all joint variables at once."""

from typing import Any

import numpy as np

from kinalg.arrays import Array
from kinalg.geometry.pose import inverse
from kinalg.numeric.bernstein.cover import BoxCover
from kinalg.serial.chain import Chain
from kinalg.serial.cycles import Closure, Cycle
from kinalg.serial.ik.continua import ArmFamily, Curve, Patch
from kinalg.serial.ik.model import model_of
from kinalg.serial.ik.query import Findings, Query
from kinalg.serial.ik.target import Target
from kinalg.serial.ik.tolerances import ON_LIMIT


def solve(query: Query) -> Findings:
    """Search the joint limits, or every joint's whole range."""
    chain = query.chain
    if query.limits and np.isfinite(chain.limits).any():
        found = clip(chain, query.pose, chain.limits + (-ON_LIMIT, ON_LIMIT))
        if len(found.real) or found.families or not found.complete:
            found.notes = [*found.notes, "only the joint limits were searched."]
            return found
        # Only a wider search tells whether the limits are to blame, or the pose is out of reach.
        beyond = clip(chain, query.pose)
        return beyond if len(beyond.real) or beyond.families else found
    return clip(chain, query.pose)


def clip(chain: Chain, pose: Array, limits: Array | None = None, **options: Any) -> Findings:
    """The solutions within ``limits``. ``options`` go to `Closure.solve`."""
    links = np.array(chain.compact_links)
    links[-1] = links[-1] @ inverse(pose)
    if limits is None:
        limits = np.tile((-np.inf, np.inf), (chain.dof, 1))
    cycle = Cycle(links, chain.joints, tuple(range(chain.dof)))
    found = Closure([cycle], chain.joints, limits).solve(**options)
    return Findings(
        real=found.roots,
        complete=found.complete,
        families=[part for cover in found.families for part in _arm_families(chain, pose, cover)],
        notes=found.notes,
        details=found.details | {"covers": found.families},
    )


def _arm_families(chain: Chain, pose: Array, cover: BoxCover) -> list[ArmFamily]:
    """A continuum in the form that every method of inverse kinematics gives."""
    target = Target(model_of(chain), pose)
    if cover.dimension == 1:
        return [Curve(target, points) for points in cover.curves()]
    spacing = np.linalg.norm(np.diff(cover.boxes)[..., 0] / target.units, axis=1).max()
    return [Patch(target, cover.points, cover.dimension, spacing)]
