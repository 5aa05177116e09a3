"""``ka.solve`` on one thread beside ``phc -b``, and its time and memory as the paths grow.

``--quick`` leaves out cyclic7 and stops at 10,000 paths.
"""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import kinalg as ka
from benchmarks._report import SHARED, best_time, cpu_time, options, peak_megabytes, report

COMPARED = ("kinema", "katsura8", "cyclic6", "cyclic7")
#: Five equations of these degrees have 1,024, 7,776, 32,768 and 100,000 roots.
DEGREES = (4, 6, 8, 10)


def solve(equations: list[str], variables: list[str], seed: int = 0) -> ka.Solutions:
    result = ka.solve(equations, variables, seed=seed, workers=1, progress=False)
    assert result.complete
    return result


def phc_time(system: dict) -> tuple[float, str]:
    """The median of three runs of the black box, and the regular roots that it last reported."""
    text = ka.export(ka.PolynomialSystem(system["equations"], system["variables"]), "phc")
    timings = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            source, target = Path(folder, "input"), Path(folder, "output")
            source.write_text(text)
            start = cpu_time()
            subprocess.run(["phc", "-b", source, target], check=True, capture_output=True)
            timings.append(cpu_time() - start)
            found = re.findall(r"Number of regular solutions\s*:\s*(\d+)", target.read_text())
    return float(np.median(timings)), found[-1] if found else "?"


def beside_phc(names: tuple[str, ...]) -> None:
    listed = json.loads((SHARED / "reference" / "systems.json").read_text())["systems"]
    ratios = []
    for system in (each for each in listed if each["name"] in names):
        problem = system["equations"], system["variables"]
        roots = len(solve(*problem).complex)
        assert roots == system["isolated_distinct"]
        timings = [best_time(lambda p=problem, s=seed: solve(*p, s), 1) for seed in range(7)]
        ours, (theirs, their_roots) = float(np.median(timings)), phc_time(system)
        ratios.append(theirs / ours)
        figure = f"{ours:.3f} s; phc {theirs:.2f} s, {their_roots} roots; {ratios[-1]:.0f} times"
        report(f"{system['name']}, {roots} roots, from strings", figure, "5 times", ratios[-1] >= 5)
    mean = float(np.exp(np.log(ratios).mean()))
    report("geometric mean", f"{mean:.0f} times", "20 times", mean >= 20)


def growth(degrees: tuple[int, ...]) -> None:
    """Systems with the same number of terms, so that only the number of paths differs."""
    variables, costs = [f"x{i}" for i in range(5)], []
    for degree in degrees:
        rows = np.random.default_rng(0).integers(1, 100, (5, 6))
        equations = [
            f"100*{x}^{degree} + " + " - ".join(f"{c}*{v}" for c, v in zip(row, [*variables, 1]))
            for x, row in zip(variables, rows)
        ]
        start = cpu_time()
        roots = len(solve(equations, variables).complex)
        costs.append((cpu_time() - start) / roots)
        assert roots == degree**5
        report(f"{roots:,} paths", f"{costs[-1] * 1e6:.0f} us each; {peak_megabytes():.0f} MB")
    report("time for a path, last size over first", f"{costs[-1] / costs[0]:.2f}")
    report("peak memory", f"{peak_megabytes():.0f} MB", "500 MB", peak_megabytes() <= 500)


def main() -> None:
    quick = options(__doc__).quick
    solve(["x^2 - 2*x*y + 1", "x*y^2 - 3"], ["x", "y"])
    growth(DEGREES[:2] if quick else DEGREES)
    if shutil.which("phc") and SHARED.is_dir():
        beside_phc(COMPARED[:3] if quick else COMPARED)
    else:
        report("beside phc -b", "skipped: it needs phc and the reference systems")


if __name__ == "__main__":
    main()
