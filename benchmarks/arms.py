"""The eigenvalue solver beside ssik's prebuilt modules, on threads, and on new arms."""

import time
import tracemalloc

import numpy as np

import kinalg as ka
from benchmarks._planted import robot
from benchmarks._report import SHARED, best_time, cpu_time, options, report
from benchmarks._special_arms import general_table
from benchmarks._ssik import single_calls

#: Each robot's description, its name in the catalogue, and its module in ssik.
ROBOTS = [
    ("fanuc_crx10ial", "crx10ial", "fanuc.crx10ial_ik"),
    ("kinova_jaco2_j2n6s300", "jaco2", "kinova.jaco2_ik"),
]
SINGLE_CALLS = 1000


def beside_ssik(arm: ka.Chain, name: str, module: str, q: np.ndarray) -> None:
    poses = arm.fk(q)
    batch = best_time(lambda: arm.ik_batch(poses, limits=False, workers=1)) / len(q)
    single, theirs = single_calls(arm, module, q[:SINGLE_CALLS])
    if theirs is None:
        report(f"{name}: ssik is absent", f"batch {batch * 1e6:.1f} us; ik {single * 1e6:.1f} us")
        return
    for what, ours, target in (("ik_batch, a pose", batch, 10), ("one call of ik", single, 5)):
        figure = f"{ours * 1e6:.1f} us; ssik {theirs * 1e6:.0f} us; {theirs / ours:.1f} times"
        report(f"{name}: {what}", figure, f"{target} times", theirs / ours >= target)


def on_threads(arm: ka.Chain, poses: np.ndarray) -> None:
    one, two = (
        best_time(lambda n=n: arm.ik_batch(poses, False, n), clock=time.perf_counter)
        for n in (1, 2)
    )
    report("two threads against one", f"{one / two:.2f} times", "1.7 times", one / two >= 1.7)


def new_arms() -> None:
    rng, timings = np.random.default_rng(0), []
    for _ in range(20):
        table, start = general_table(rng), cpu_time()
        arm = ka.Chain.from_dh(**table)
        arm.ik(arm.fk(rng.uniform(-3, 3, 6)))
        timings.append(cpu_time() - start)
    slowest = max(timings)
    report(
        "a new arm to its first answer, worst of 20",
        f"{slowest * 1e3:.1f} ms",
        "50 ms",
        slowest < 0.05,
    )


def memory(arm: ka.Chain, poses: np.ndarray) -> None:
    tracemalloc.start()
    batch = arm.ik_batch(poses, limits=False)
    beyond = (tracemalloc.get_traced_memory()[1] - batch.real.nbytes - batch.counts.nbytes) / 1e6
    tracemalloc.stop()
    what = f"memory beyond input and output, {len(poses):,} poses"
    report(what, f"{beyond:.0f} MB", "200 MB", beyond <= 200)


def main() -> None:
    quick = options(__doc__).quick
    q = np.random.default_rng(0).uniform(-np.pi, np.pi, (5000 if quick else 20000, 6))
    for description, name, module in ROBOTS:
        arm = robot(description) if SHARED.is_dir() else ka.catalog.get(name)
        beside_ssik(arm, name, module, q)
    on_threads(arm, arm.fk(q))
    new_arms()
    if not quick:
        memory(arm, np.tile(arm.fk(q), (50, 1, 1)))


if __name__ == "__main__":
    main()
