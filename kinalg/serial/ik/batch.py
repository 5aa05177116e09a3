"""Inverse kinematics of many poses, in chunks on threads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from kinalg.arrays import Array, worker_count
from kinalg.errors import Unsupported
from kinalg.geometry.pose import pose_matrices, project_poses
from kinalg.numeric.display import counted
from kinalg.serial.ik import eigen
from kinalg.serial.ik.arrange import are_rigid, arrange
from kinalg.serial.ik.dispatch import checked_switch
from kinalg.serial.ik.model import MOST_ROOTS
from kinalg.serial.ik.query import Query
from kinalg.serial.ik.regular import UNDECIDED

if TYPE_CHECKING:
    from kinalg.serial.ik.dispatch import Solver

#: Poses that a thread takes at once. Their results stay in the processor's cache.
_CHUNK = 512


@dataclass(eq=False, repr=False)
class BatchSolutions:
    """The isolated real solutions of N poses. ``batch[i]`` gives those of one pose.

    Attributes
    ----------
    real : ndarray
        Shape (N, 16, dof), in the order of `Solutions.real` and padded with NaN.
    counts : ndarray
        The number of solutions of each pose.
    outside_limits : ndarray
        How many solutions or continua of each pose the limits removed.
    complete : ndarray
        Whether every root of each pose is accounted for.
    continua : dict
        For the index of each pose that has continua, a point of each; ``arm.ik`` gives them whole.
    projection : float
        The largest change that made a rotation orthogonal.
    """

    real: Array
    counts: Array
    outside_limits: Array
    complete: Array
    continua: dict[int, Array] = field(default_factory=dict)
    projection: float = 0.0

    @property
    def status(self) -> Array:
        """`Solutions.status` of each pose."""
        names = np.array(["no_real_solution", "outside_limits", "solved", "incomplete"], object)
        kinds = np.where(self.counts > 0, 2, self.outside_limits > 0)
        kinds[list(self.continua)] = 2
        return np.asarray(names[np.where(self.complete, kinds, 3)])

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: int) -> Array:
        return np.asarray(self.real[index, : self.counts[index]])

    def __repr__(self) -> str:
        status = self.status
        parts = [f"{np.count_nonzero(status == name)} {name}" for name in dict.fromkeys(status)]
        if self.continua:
            parts.append(f"{len(self.continua)} with a continuum")
        if self.projection:
            parts.append(f"rotations made orthogonal, by up to {self.projection:.1e}")
        found = counted(int(self.counts.sum()), "real solution")
        return "; ".join([f"{counted(len(self), 'pose')} with {found}", *parts])


def pose_list(poses: Any) -> Array:
    """Finite matrices of shape (N, 4, 4). They may yet need projecting."""
    poses = list(poses) if isinstance(poses, Iterator) else poses
    if isinstance(poses, list | tuple) and not poses:
        return np.empty((0, 4, 4))
    return pose_matrices(poses, "poses", (None, 4, 4))


def solve_batch(
    solver: Solver,
    poses: Any,
    limits: bool,
    workers: int | None,
    lock: Mapping[int | str, float] | None,
) -> BatchSolutions:
    if lock is not None and lock != {}:
        from kinalg.serial.ik.locking import Lock

        return Lock(solver, lock).solve_batch(poses, checked_switch(limits), workers)
    dof, threads, limits = solver.chain.dof, worker_count(workers), checked_switch(limits)
    if dof > 6:
        raise Unsupported(f"{dof} joints have no isolated solutions; hold {dof - 6} with lock=.")
    poses = pose_list(poses)
    count = len(poses)
    batch = BatchSolutions(
        np.empty((count, MOST_ROOTS, dof)),
        np.empty(count, dtype=np.int64),
        np.empty(count, dtype=np.int64),
        np.ones(count, dtype=bool),
    )

    def work(first: int) -> float:
        return _solve_chunk(solver, poses, slice(first, first + _CHUNK), limits, batch)

    firsts = range(0, count, _CHUNK)
    if threads == 1 or len(firsts) < 2:
        batch.projection = max(map(work, firsts), default=0.0)
    else:
        _ = solver.plan.fastest  # Prepared once, not by every thread.
        with ThreadPoolExecutor(threads) as pool:
            batch.projection = max(pool.map(work, firsts))
    batch.continua = dict(sorted(batch.continua.items()))
    return batch


def _solve_chunk(
    solver: Solver, poses: Array, part: slice, limits: bool, batch: BatchSolutions
) -> float:
    """Fill a part of ``batch``, and return the largest projection in it."""
    chunk, real, counts = np.array(poses[part], order="C"), batch.real[part], batch.counts[part]
    changes = np.zeros(len(chunk))
    if not are_rigid(chunk):
        chunk, changes = project_poses(chunk, first=part.start)
    name, fastest = solver.plan.fastest
    fastest(chunk, real, counts)
    if name != "eigen" and len(doubtful := np.flatnonzero(counts == UNDECIDED)):
        # Most poses that a closed form declines are merely close to singular.
        rows, numbers = real[doubtful], counts[doubtful]
        solver.plan.by_eigenvalues(chunk[doubtful], rows, numbers)
        real[doubtful], counts[doubtful] = rows, numbers
    undecided, found = np.flatnonzero(counts == UNDECIDED), counts.copy()
    arrange(solver.model.slides, solver.bounds[limits], solver.zeros, real, counts)
    batch.outside_limits[part] = found - counts
    for place in undecided:
        query = Query(solver.chain, chunk[place], limits, None, float(changes[place]))
        result = solver.finish(query, "", eigen.solve_carefully(query), None, False)
        index, rows = part.start + int(place), result.real[:MOST_ROOTS]
        real[place, : len(rows)], counts[place] = rows, len(rows)
        batch.outside_limits[index], batch.complete[index] = result.outside_limits, result.complete
        if result.families:
            batch.continua[index] = np.vstack([family.sample(1) for family in result.families])
    return float(changes.max())
