"""The cost of searches for one posture, by iteration."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt

if TYPE_CHECKING:
    from kinalg.redundant import Reach


def plot_convergence(results: Iterable[Reach], ax: Any = None) -> Any:
    """Draw a curve for each result of `reach`, and return the axes.

    >>> from kinalg.redundant import person, reach
    >>> results = [reach(person(), [50, -10, 40], method, seed=0) for method in ("ccd", "iaa")]
    >>> [line.get_label() for line in plot_convergence(results).lines]
    ['ccd', 'iaa']
    """
    ax = ax or plt.figure(layout="constrained").add_subplot()
    for result in results:
        ax.plot(result.history, label=result.method)
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)
    ax.set(yscale="log", xlim=(0, None), xlabel="iteration", ylabel="least cost so far")
    ax.legend()
    return ax
