"""What the benchmarks share: timing, memory and one form of report."""

import argparse
import resource
import time
from collections.abc import Callable
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"


def options(description: str | None) -> argparse.Namespace:
    """Read ``--quick`` (fewer trials) from the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="run fewer trials")
    return parser.parse_args()


def cpu_time() -> float:
    """Processor seconds of this process and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_time(
    work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = cpu_time
) -> float:
    """The least of ``repeats`` timings in seconds. Time threads with ``time.perf_counter``."""
    timings = []
    for _ in range(repeats):
        start = clock()
        work()
        timings.append(clock() - start)
    return min(timings)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(what: str, figure: str, target: str = "", met: bool = True) -> None:
    """Print one figure beside its target."""
    verdict = f"  [{'met' if met else 'MISSED'}: {target}]" if target else ""
    print(f"{what:<58} {figure}{verdict}", flush=True)
