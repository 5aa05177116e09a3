"""Determinant contours and Bézier clipping beside the eigenvalue method."""

import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable
from functools import partial

import numpy as np

import kinalg as ka
from benchmarks._report import SHARED, best_time, cpu_time, options, report
from kinalg.arrays import wrap_angles
from kinalg.loops import Loop, bennett, spherical_four_bar

PAPER_BOXES = {"fanuc_arc_mate": 1465, "li": 6113}
# The peak of a process that only clips, as the kernel counts it.
MEMORY_PROBE = """
import kinalg as ka
ka.catalog.get("li").ik(ka.catalog.pose("li"), method="clipping")
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def same_rows(first: np.ndarray, second: np.ndarray, tolerance: float = 1e-7) -> bool:
    """Whether two sets of joint values are one set."""
    close = np.abs(wrap_angles(first[:, None] - second[None])).max(axis=2) < tolerance
    return bool((close.sum(axis=0) == 1).all() and (close.sum(axis=1) == 1).all())


def general_problems(count: int, seed: int = 0) -> Iterable[tuple[ka.Chain, np.ndarray]]:
    """Random general arms, each with a random pose that it reaches."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        arm = ka.Chain.from_dh(*rng.uniform(-1, 1, (2, 6)), rng.uniform(-np.pi, np.pi, 6))
        yield arm, arm.fk(rng.uniform(-np.pi, np.pi, 6))


def speed() -> None:
    arm, pose = ka.catalog.get("li"), ka.catalog.pose("li")
    eigen, contours, clipping = (
        partial(arm.ik, pose, method=method) for method in ("eigen", "contours", "clipping")
    )
    agree = all(same_rows(solve().real, eigen().real, 1e-9) for solve in (contours, clipping))
    report("Li pose: both methods to 9 digits", str(agree), "True", agree)
    # Turn about, so that both see the same load on the machine.
    fast, slow = np.min([(best_time(eigen, 20), best_time(contours, 3)) for _ in range(20)], axis=0)
    figure = f"{slow * 1e3:.2f} ms, {slow / fast:.0f} times {fast * 1e6:.0f} us"
    report("Li pose: contours beside eigenvalues", figure, "at most 50 times", slow <= 50 * fast)
    seconds = best_time(clipping, 3)
    report("Li pose: clipping in six variables", f"{seconds:.2f} s", "under 1 s", seconds < 1)
    if sys.platform == "linux":
        peak = int(subprocess.check_output([sys.executable, "-c", MEMORY_PROBE])) / 1024
        report("Li pose: a whole process that clips", f"{peak:.0f} MB", "200 MB", peak <= 200)


def boxes() -> None:
    for name, printed in PAPER_BOXES.items():
        arm, pose = ka.catalog.get(name), ka.catalog.pose(name)
        sines = arm.contours(pose).intersections("angle")
        counts = [arm.ik(pose, method=m).details["boxes"] for m in ("contours", "clipping")]
        figure = f"contours {counts[0]}, clipping {counts[1]}; the paper {printed}"
        report(f"{name}: boxes visited", figure)
        figure = f"{sines.visited} boxes, {len(sines.roots)} intersections"
        report(f"{name}: the paper's curves and angle test", figure)


def equations() -> None:
    for loop in (spherical_four_bar(0.5, 1.2, 1.0, 1.3), bennett(1.0, 0.6, 1.1)):
        report(f"{loop.name}: signed and scalar equations", _both_equations(loop))


def _both_equations(loop: Loop) -> str:
    figures = []
    for kind in ("signed", "scalar"):
        solve = partial(loop.assemblies, 0.3, equations=kind)
        figures.append(f"{solve().details['boxes']} boxes in {best_time(solve, 1) * 1e3:.0f} ms")
    return " and ".join(figures)


def agreement(method: str, count: int) -> None:
    verdicts, seconds, helped = Counter(), 0.0, 0
    for arm, pose in general_problems(count):
        eigen = arm.ik(pose, method="eigen")
        start = cpu_time()
        result = arm.ik(pose, method=method)
        seconds += cpu_time() - start
        helped += any("clipping" in note for note in result.notes)
        agrees = same_rows(result.real, eigen.real)
        verdicts["incomplete" if not result.complete else "agree" if agrees else "differ"] += 1
    figure = f"{dict(verdicts)}, {helped} handed over; {seconds / count * 1e3:.1f} ms a pose"
    report(f"{method}: {count} random general arms", figure, "all", verdicts["agree"] == count)


def reference_arm(case: dict) -> ka.Chain:
    columns = (case[key] for key in ("a", "d", "alpha_deg", "theta_deg", "joints"))
    return ka.Chain.from_dh(*columns, degrees=True)


def holds_reference(result: ka.Solutions, case: dict) -> bool:
    """Whether a result has every listed solution, and a family through the listed point."""
    found = [
        np.abs(wrap_angles(result.real - row)).max(axis=1).min(initial=1) < 1e-6
        for row in case["regular_real_solutions"]
    ]
    if (point := case["point_on_continuum"]) is not None:
        nearest = [family.nearest(point) for family in result.families]
        found.append(any(np.abs(wrap_angles(row - point)).max() < 1e-5 for row in nearest))
    return all(found)


def reference_arms(method: str) -> None:
    verdicts = Counter()
    for case in json.loads((SHARED / "reference" / "arms.json").read_text())["cases"]:
        result = reference_arm(case).ik(case["pose"], method=method, limits=False)
        agrees = holds_reference(result, case)
        verdicts["incomplete" if not result.complete else "agree" if agrees else "differ"] += 1
    report(f"{method}: reference arms", str(dict(verdicts)), "none differs", not verdicts["differ"])


def main() -> None:
    share = 10 if options(__doc__).quick else 1
    speed()
    boxes()
    equations()
    agreement("contours", 1000 // share)
    agreement("clipping", 100 // share)
    if SHARED.is_dir() and share == 1:
        reference_arms("contours")
        reference_arms("clipping")


if __name__ == "__main__":
    main()
