"""Sweeps of one million and of ten million poses of a UR5e: their time and their memory.

Each runs in a process of its own. The lists of poses need 6 GB of disk for a while. ``--quick``
takes a tenth of the poses.
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import kinalg as ka
from benchmarks._report import cpu_time, options, peak_megabytes, report
from kinalg.geometry.pose import from_rpy

ARM = "ur5e"
PART = 50_000


def write_poses(path: Path, count: int) -> None:
    """The poses of random configurations, without holding them all."""
    arm, rng = ka.catalog.get(ARM), np.random.default_rng(0)
    with path.open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (count, 4, 4)}
        np.lib.format.write_array_header_1_0(file, header)
        for _ in range(count // PART):
            arm.fk(rng.uniform(-np.pi, np.pi, (PART, 6))).tofile(file)


def measure(kind: str, count: int) -> tuple[float, float, float, str]:
    """Processor seconds, seconds on the clock, peak megabytes and the verdict of one sweep."""
    arm, side = ka.catalog.get(ARM), np.linspace(-1, 1, 100)
    tilted = from_rpy([0, 0, 0], [2.5, 0.3, 0.2])
    ka.sweeps.workspace_map(arm, side, side, 0.3, tilted, progress=False)
    with tempfile.TemporaryDirectory() as folder:
        if kind == "list":
            write_poses(Path(folder, "poses.npy"), count)
        processor, clock = cpu_time(), time.perf_counter()
        if kind == "list":
            result = ka.sweeps.poses(arm, Path(folder, "poses.npy"), folder, progress=False)
            assert result.counts.all(), "a pose that the arm took has no solution"
        else:
            heights = np.linspace(-0.8, 1.1, count // side.size**2)
            result = ka.sweeps.workspace_map(arm, side, side, heights, tilted, progress=False)
        verdict = repr(result)
        return cpu_time() - processor, time.perf_counter() - clock, peak_megabytes(), verdict


def in_fresh_process(kind: str, count: int) -> tuple[float, float, float, str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, kind, count).result()


def main() -> None:
    least = 10**5 if options(__doc__).quick else 10**6
    for kind in ("map", "list"):
        seconds = []
        for count in (least, 10 * least):
            processor, clock, peak, verdict = in_fresh_process(kind, count)
            seconds.append(processor)
            figure = f"{processor:.3g} s ({clock:.3g} s on the clock), {peak:.0f} MB"
            report(f"{kind} of {count:,} poses", figure, "within 1 GB", peak < 1000)
            print(f"  {verdict}")
        ratio = seconds[1] / seconds[0]
        report(
            "  ten times the poses take", f"{ratio:.1f} times as long", "at most 11", ratio <= 11
        )


if __name__ == "__main__":
    main()
