"""Single calls of ``ik`` beside ssik's prebuilt modules."""

from importlib import import_module

import numpy as np

import kinalg as ka
from benchmarks._report import best_time


def single_calls(arm: ka.Chain, module: str, q: np.ndarray) -> tuple[float, float | None]:
    """Seconds a call at the poses of ``q``: kinalg's, and ssik's if that is installed."""
    poses = list(arm.fk(q))
    ours = best_time(lambda: [len(arm.ik(pose, limits=False)) for pose in poses]) / len(q)
    try:
        peer = import_module(f"ssik.prebuilt.{module}")
    except ImportError:
        return ours, None
    poses = [peer.fk(row) for row in q]
    theirs = best_time(lambda: [len(peer.solve(pose, respect_limits=False)) for pose in poses])
    return ours, theirs / len(q)
