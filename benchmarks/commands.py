"""Commands on the clock: the first run, which compiles its kernels, and later runs."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from benchmarks._report import best_time, options, report

ZERO_POSTURE = "0 0 1 0.7  0 -1 0 -0.15  1 0 0 0.955"
#: Each command, with the seconds allowed for its first run and for later ones.
COMMANDS = {
    "kinalg ik": ("ik crx10ial --position 0.5 0.2 0.6 --rpy 0.3 0.4 0.5", 30, 1.5),
    "kinalg ik at a singular pose": (f"ik crx10ial --matrix {ZERO_POSTURE}", 30, 1.5),
    "kinalg verify": ("verify", 60, 60),
}


def time_command(what: str) -> None:
    arguments, *allowed = COMMANDS[what]
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "kinalg", *arguments.split()]
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        run = partial(subprocess.run, command, env=environment, check=True, capture_output=True)
        for which, repeats, most in zip(("the first run", "later runs"), (1, 3), allowed):
            seconds = best_time(run, repeats, time.perf_counter)
            report(f"{what}, {which}", f"{seconds:.2f} s", f"{most} s", seconds < most)


def main() -> None:
    for what in list(COMMANDS)[: 1 if options(__doc__).quick else None]:
        time_command(what)


if __name__ == "__main__":
    main()
