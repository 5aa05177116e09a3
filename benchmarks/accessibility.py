"""The time and memory of a map of the example flat, as the number of targets grows."""

import numpy as np

from benchmarks._report import cpu_time, options, peak_megabytes, report
from kinalg.redundant import accessibility, example_flat, grid

HEIGHTS = (0.4, 0.8, 1.2, 1.6)


def seconds_for(flat, count):
    spacing = 0.97 * np.sqrt(flat.floor.area * len(HEIGHTS) / count)
    targets = np.random.default_rng(0).permutation(grid(flat, spacing, HEIGHTS))[:count]
    start = cpu_time()
    access = accessibility(flat, targets, seed=0)
    seconds = cpu_time() - start
    counts = ", ".join(f"{number} {status}" for status, number in access.counts().items())
    report(f"map of {len(access)} targets", f"{seconds:.1f} s: {counts}", "60 s", seconds < 60)
    return seconds


def main():
    count, flat = 10_000 if options(__doc__).quick else 100_000, example_flat()
    accessibility(flat, [[3, 3, 1]])  # Compiles.
    tenth, whole = seconds_for(flat, count // 10), seconds_for(flat, count)
    report("ten times the targets", f"{whole / tenth:.1f} times the time", "11", whole < 11 * tenth)
    report("peak memory", f"{peak_megabytes():.0f} MB", "500 MB", peak_megabytes() < 500)


if __name__ == "__main__":
    main()
