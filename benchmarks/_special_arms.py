"""Random 6R arms with three meeting or parallel axes, for the benchmarks and the tests."""

import numpy as np

from kinalg.geometry.pose import random_pose
from kinalg.serial.chain import Chain


def general_table(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """The DH columns of a 6R arm with nothing special about it."""
    return {
        "a": rng.uniform(0.2, 1, 6),
        "d": rng.uniform(-1, 1, 6),
        "alpha": rng.uniform(0.4, 2.7, 6) * rng.choice([-1, 1], 6),
        "theta": rng.uniform(-3, 3, 6),
    }


def special_arm(
    rng: np.random.Generator, first: int, parallel: bool, splits: bool, defect: float = 0.0
) -> Chain:
    """An arm whose special axes start at the index ``first``, and miss by ``defect``.

    If it ``splits``, two neighbours among the other axes are coplanar too.
    """
    table = general_table(rng)
    if parallel:
        table["alpha"][first : first + 2] = rng.choice([0, np.pi], 2) + defect
    else:
        table["a"][first : first + 2] = table["d"][first + 1] = defect
    if splits:
        pair = rng.choice(sorted({(first + 3) % 6, (first + 4) % 6} - {5}))
        table["a" if parallel else rng.choice(["a", "alpha"])][pair] = defect
    return Chain.from_dh(**table, base=random_pose(rng), tool=random_pose(rng, 0.2))
