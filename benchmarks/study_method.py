"""Study's method beside the eigenvalue method, on random general arms and on special ones."""

import itertools
from collections.abc import Iterable

import numpy as np

import kinalg as ka
from benchmarks._report import cpu_time, options, report
from benchmarks._special_arms import special_arm
from kinalg.arrays import wrap_angles


def same_rows(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two sets of real or complex joint values are one set."""
    change = first[:, None] - second[None]
    close = np.hypot(wrap_angles(change.real), change.imag).max(axis=2) < 1e-6
    return bool((close.sum(axis=0) == 1).all() and (close.sum(axis=1) == 1).all())


def compare(what: str, problems: Iterable[tuple[ka.Chain, np.ndarray]], all_complete: bool) -> None:
    verdicts, seconds = [], 0.0
    for arm, pose in problems:
        eigen = arm.ik(pose, method="eigen", limits=False)
        start = cpu_time()
        study = arm.ik(pose, method="study", limits=False)
        seconds += (cpu_time() - start) * bool(verdicts)  # The first call loads the kernels.
        agrees = eigen.complete and same_rows(study.real, eigen.real)
        verdicts.append("incomplete" if not study.complete else "agree" if agrees else "differ")
    counts = {name: verdicts.count(name) for name in ("agree", "incomplete", "differ")}
    figure = ", ".join(f"{count} {name}" for name, count in counts.items())
    figure += f"; {seconds / (len(verdicts) - 1) * 1e3:.1f} ms a pose"
    met = not counts["differ"] and not (all_complete and counts["incomplete"])
    report(what, figure, "all agree" if all_complete else "none differs", met)


def main() -> None:
    count = 96 if options(__doc__).quick else 1000
    rng = np.random.default_rng(0)

    def planted(arms: Iterable[ka.Chain]) -> list[tuple[ka.Chain, np.ndarray]]:
        return [(arm, arm.fk(rng.uniform(-np.pi, np.pi, 6))) for arm in arms]

    def random_arm(twists: np.ndarray, kept: float = 1.0) -> ka.Chain:
        lengths = rng.uniform(-1, 1, (2, 6)) * (rng.random((2, 6)) < kept)
        return ka.Chain.from_dh(*lengths, twists)

    papers = [
        (ka.catalog.get(n), ka.catalog.pose(n)) for n in ("li", "fanuc_arc_mate", "manseur_doty")
    ]
    compare("Li, Arc Mate and Manseur-Doty", papers, True)
    general = (random_arm(rng.uniform(-np.pi, np.pi, 6)) for _ in range(count))
    compare("random general arms", planted(general), True)
    kinds = itertools.cycle(itertools.product(range(4), (False, True), (False, True)))
    special = (special_arm(rng, *next(kinds)) for _ in range(count // 6))
    compare("arms with three special axes", planted(special), False)
    square = (random_arm(rng.choice([0, 1, 1, -1], 6) * np.pi / 2, 0.6) for _ in range(count // 6))
    compare("arms with right angles and zero lengths", planted(square), False)


if __name__ == "__main__":
    main()
