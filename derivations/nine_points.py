"""The start solutions of the nine-point problem: 1442 classes of four-bars, by monodromy.

Run ``python -m derivations.nine_points``. One random complex four-bar and eight points of its
coupler curve are a problem with one known root. Loops in the space of points lead from that root
to all the others. Only one root of each class of six is tracked.
"""

import io

import numpy as np

from derivations._writing import write
from kinalg.arrays import Array, worker_count
from kinalg.numeric.homotopy.monodromy import monodromy
from kinalg.numeric.homotopy.paths import Run
from kinalg.synthesis.coupler_curves import CLASSES, family, orbits

SEED = 0


def planted_problem(run: Run) -> tuple[Array, Array]:
    """A random root, and the offsets of eight points on its coupler curve."""
    root = run.normal(8)
    pairs = [_point_of_curve(root, turn) for turn in run.phases(8) * np.exp(run.normal(8).real / 2)]
    return root, np.transpose(pairs).ravel()


def _point_of_curve(root: Array, turn: complex) -> tuple[complex, complex]:
    """Where the coupler point is after a turn: the nearer meeting point of two circles."""
    (a, c, d, b), (a_bar, c_bar, d_bar, b_bar) = root.reshape(2, 4)
    u, v = turn * c - a, turn * d - b
    u_bar, v_bar = c_bar / turn - a_bar, d_bar / turn - b_bar
    r, s = (c - a) * (c_bar - a_bar), (d - b) * (d_bar - b_bar)
    # (z + u)(z_bar + u_bar) = r gives z_bar, and then (z + v)(z_bar + v_bar) = s is a quadratic.
    z = np.polynomial.Polynomial([0, 1])
    offset = min(((z + v) * (r + (v_bar - u_bar) * (z + u)) - s * (z + u)).roots(), key=abs)
    return offset, r / (offset + u) - u_bar


def all_classes(seed: int = SEED, count: int | None = None, **options: int) -> tuple[Array, Array]:
    """Generic offsets, and a root of each class. Without ``count``, loops run until dry."""
    run = Run(random=np.random.default_rng(seed), workers=worker_count(None))
    root, offsets = planted_problem(run)
    return offsets, monodromy(family(), [root], offsets, run, count=count, **options)


def best_conditioned(roots: Array, offsets: Array) -> Array:
    """Of the three cognates of each root, the one whose Jacobian is furthest from singular."""
    triples = orbits(roots)[:, :3]
    jacobians = family().evaluate(triples.reshape(-1, 8), offsets)[1] * triples.reshape(-1, 1, 8)
    conditions = np.linalg.cond(jacobians / np.linalg.norm(jacobians, axis=2, keepdims=True))
    chosen = triples[np.arange(len(roots)), conditions.reshape(-1, 3).argmin(axis=1)]
    return family().hop(chosen, offsets, offsets, Run()).regular


def generate() -> dict[str, bytes]:
    """The file of start solutions. Its last digits and its order depend on the machine."""
    offsets, roots = all_classes(patience=2)
    roots = best_conditioned(roots, offsets)
    if len(roots) != CLASSES:
        raise RuntimeError(f"monodromy found {len(roots)} classes, not {CLASSES}")
    np.savez(file := io.BytesIO(), offsets=offsets, roots=roots)
    return {"kinalg/_generated/nine_points.npz": file.getvalue()}


if __name__ == "__main__":
    write(generate())
