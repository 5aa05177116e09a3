"""The start solutions of the nine-point problem: 1442 classes of four-bars, by monodromy.

Run ``python -m derivations.nine_points``. One random complex four-bar and eight points of its
coupler curve are a problem with one known root. Loops in the space of points lead from that root
to all the others. Only one root of each class of six is tracked.
"""

import io

import numpy as np

from derivations._writing import write
from kinalg.arrays import Array
from kinalg.numeric.homotopy.paths import Run
from kinalg.synthesis.coupler_curves import CLASSES, family, orbits
from kinalg.synthesis.nine_point_search import all_classes

SEED = 0


def best_conditioned(roots: Array, offsets: Array) -> Array:
    """Of the three cognates of each root, the one whose Jacobian is furthest from singular."""
    triples = orbits(roots)[:, :3]
    jacobians = family().evaluate(triples.reshape(-1, 8), offsets)[1] * triples.reshape(-1, 1, 8)
    conditions = np.linalg.cond(jacobians / np.linalg.norm(jacobians, axis=2, keepdims=True))
    chosen = triples[np.arange(len(roots)), conditions.reshape(-1, 3).argmin(axis=1)]
    return family().hop(chosen, offsets, offsets, Run()).regular


def generate() -> dict[str, bytes]:
    """The file of start solutions. Its last digits and its order depend on the machine."""
    offsets, roots = all_classes(SEED, patience=2)
    roots = best_conditioned(roots, offsets)
    if len(roots) != CLASSES:
        raise RuntimeError(f"monodromy found {len(roots)} classes, not {CLASSES}")
    np.savez(file := io.BytesIO(), offsets=offsets, roots=roots)
    return {"kinalg/_generated/nine_points.npz": file.getvalue()}


if __name__ == "__main__":
    write(generate())
