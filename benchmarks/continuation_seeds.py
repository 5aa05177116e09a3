"""Whether every reference system gives its listed counts and multiplicities on every seed.

``--quick`` takes three seeds, and leaves out stewgou40.
"""

import argparse
import json
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial

import numpy as np
import sympy as sp

import kinalg as ka
from benchmarks._report import SHARED, cpu_time, report

COUNTS = ("isolated_distinct", "isolated_with_multiplicity", "real_isolated_distinct")


def found(result: ka.Solutions) -> tuple[int, ...]:
    """The `COUNTS`, the dimension, and the degree of the sets of that dimension."""
    dimension = max((family.dimension for family in result.families), default=0)
    degree = sum(family.degree for family in result.families if family.dimension == dimension)
    return len(result.complex), int(result.multiplicities.sum()), len(result), dimension, degree


def listed(system: dict) -> tuple[int, ...]:
    return *map(system.get, COUNTS), system["dimension"], system.get("degree_of_top_dimension", 0)


def has_multiple_roots(result: ka.Solutions, system: dict) -> bool:
    for root in system.get("singular_roots", ()):
        point = [complex(sp.N(text)) for text in root["point"]]
        near = np.abs(result.complex - point).max(axis=1) < 1e-12
        if result.multiplicities[near].tolist() != [root["multiplicity"]]:
            return False
    return True


def solved(system: dict, seed: int) -> ka.Solutions:
    return ka.solve(system["equations"], system["variables"], seed=seed, workers=1, progress=False)


def trial(system: dict, seed: int) -> tuple[tuple | None, float]:
    """What a seed gives, or ``None`` if that is what is listed; and its processor time."""
    start, result = cpu_time(), solved(system, seed)
    right = result.complete and found(result) == listed(system)
    outcome = (result.status, *found(result))
    return None if right and has_multiple_roots(result, system) else outcome, cpu_time() - start


def run(system: dict, seeds: int, pool: Executor) -> None:
    outcomes, times = zip(*pool.map(partial(trial, system), range(seeds)))
    right = outcomes.count(None)
    figure = f"{right} of {seeds}; {np.median(times):.2f} s each"
    report(system["name"], figure, "every seed", right == seeds)
    for outcome in set(outcomes) - {None}:
        seed = outcomes.index(outcome)
        proven = f"{solved(system, seed).certify().distinct} distinct regular roots are proven"
        report(f"  {outcomes.count(outcome)} seeds, such as {seed}: {outcome}", proven)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these systems")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--quick", action="store_true", help="run fewer trials")
    args = parser.parse_args()
    if not SHARED.is_dir():
        return report("reference systems", f"skipped: {SHARED} is absent")
    with ProcessPoolExecutor() as pool:
        for system in json.loads((SHARED / "reference" / "systems.json").read_text())["systems"]:
            name = system["name"]
            if name in args.names or not (args.names or (args.quick and name == "stewgou40")):
                run(system, 3 if args.quick else args.seeds, pool)
    return None


if __name__ == "__main__":
    main()
