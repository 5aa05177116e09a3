"""Stewart platforms: planted poses, and the time of fk beside one 40x40 eigenproblem and phc."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import kinalg as ka
from benchmarks._report import best_time, cpu_time, options, report
from kinalg.arrays import Array
from kinalg.geometry.pose import from_rpy, random_pose
from kinalg.parallel.examples import DIETMAIER_LEGS, HEXAPOD_HOME, dietmaier, hexapod

#: A pose has come back if no entry is further off, with the position in units of the longest leg.
RECOVERED = 1e-8

Case = tuple[ka.StewartPlatform, Array]


def general_cases(count: int, rng: np.random.Generator) -> list[Case]:
    return [
        (ka.StewartPlatform(*rng.normal(size=(2, 6, 3))), random_pose(rng)) for _ in range(count)
    ]


def half_turn(rng: np.random.Generator) -> Array:
    axis, pose = rng.normal(size=3), random_pose(rng, 500)
    pose[:3, :3] = 2 * np.outer(axis, axis) / (axis @ axis) - np.eye(3)
    return pose


def planted(what: str, cases: Iterable[Case], roots: int | None = None) -> None:
    errors, counted, by_template, start = [], 0, 0, cpu_time()
    for platform, pose in cases:
        result = platform.fk(legs := platform.ik(pose))
        gaps = np.abs(result.real - pose) / [1, 1, 1, legs.max()]
        errors.append(gaps.max(axis=(1, 2)).min(initial=np.inf) if result.complete else np.inf)
        counted += len(result.complex) == roots
        by_template += result.method == "compiled"
    found, total = sum(error < RECOVERED for error in errors), len(errors)
    figure = f"{found:,} of {total:,}, worst {max(errors):.0e}, {by_template:,} by the template"
    report(what, f"{figure}, {(cpu_time() - start) / total * 1e3:.1f} ms", "all", found == total)
    if roots:
        report(
            f"  with {roots} complex poses", f"{counted:,} of {total:,}", "all", counted == total
        )


def speed(count: int, rng: np.random.Generator) -> None:
    """The mean over new geometries. The two are timed in turns, so that load affects both."""
    jobs = [(platform, platform.ik(pose)) for platform, pose in general_cases(count, rng)]
    matrices = rng.normal(size=(count, 40, 40))
    rounds = [
        (
            best_time(lambda: [platform.fk(legs) for platform, legs in jobs], 1),
            best_time(lambda: [np.linalg.eig(matrix) for matrix in matrices], 1),
        )
        for _ in range(5)
    ]
    fk, eig = np.min(rounds, axis=0) / count * 1e3
    figure = f"{fk:.2f} ms / {eig:.2f} ms = {fk / eig:.1f}"
    report("fk of a general platform / eig of 40x40", figure, "at most 6", fk <= 6 * eig)


def methods(quick: bool) -> None:
    platform, seconds = dietmaier(), {}
    for method, repeats in {"compiled": 20, "homotopy": 3, "groebner": 1}.items():
        seconds[method] = best_time(lambda m=method: platform.fk(DIETMAIER_LEGS, m), repeats)
        report(f"Dietmaier's 40 real poses, {method}", f"{seconds[method] * 1e3:,.1f} ms")
    if quick or not shutil.which("phc"):
        return
    with tempfile.TemporaryDirectory() as folder:
        system = platform.fk(DIETMAIER_LEGS).problem.system()
        Path(folder, "in").write_text(ka.export(system, "phc"))
        command = ["phc", "-b", "-0", "in", "out"]
        phc = best_time(lambda: subprocess.run(command, cwd=folder, check=True, timeout=600), 1)
    report("  phc -b on the same", f"{phc:.1f} s, {phc / seconds['compiled']:,.0f} times as long")


def main() -> None:
    quick, rng = options(__doc__).quick, np.random.default_rng(0)
    count = 300 if quick else 10_000
    dietmaier().fk(DIETMAIER_LEGS)
    speed(40 if quick else 200, rng)
    planted("planted poses of general platforms", general_cases(count, rng), roots=40)
    turns = [from_rpy([0, 0, 500], np.pi * axis) for axis in np.eye(3)]
    kinds = {"6-6": {}, "6-3": {"platform_gap": 0}, "3-3": {"platform_gap": 0, "base_gap": 0}}
    for name, gaps in kinds.items():
        some = count // (30 if gaps else 3)
        groups = {
            "home and half turns about x, y, z": [HEXAPOD_HOME, *turns],
            "random half turns": [half_turn(rng) for _ in range(some // 3)],
            "random poses": [random_pose(rng, 500) for _ in range(some)],
        }
        for title, poses in groups.items():
            platform = hexapod(**gaps)
            planted(f"hexapod {name} in mm, {title}", [(platform, pose) for pose in poses])
    methods(quick)


if __name__ == "__main__":
    main()
