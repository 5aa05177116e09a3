"""Groebner bases of a random Stewart platform, beside sympy, Singular and msolve.

``--quick`` leaves out sympy, Singular over Q and the long reference systems.
"""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import sympy as sp

import kinalg as ka
from benchmarks._report import SHARED, best_time, cpu_time, options, peak_megabytes, report
from kinalg.algebra.groebner.msolve import find_msolve
from kinalg.geometry.constraints import point_on_sphere
from kinalg.geometry.study import study_quadric, study_symbols

PRIME = 2**31 - 1
LONG_SYSTEMS = ("katsura8", "fourbar")


def stewart_platform(seed: int = 0) -> ka.PolynomialSystem:
    """Six legs and the Study quadric in the chart x0 = 1, with two-digit whole coordinates."""
    rng = np.random.default_rng(seed)
    first, *variables = symbols = study_symbols()
    legs = [
        point_on_sphere(*rng.integers(-20, 21, (2, 3)).tolist(), int(rng.integers(20, 41)))
        for _ in range(6)
    ]
    return ka.PolynomialSystem(
        [q.subs(first, 1) for q in (*legs, study_quadric(symbols))], variables
    )


def singular(system: ka.PolynomialSystem, modulus: int | None) -> None:
    script = (
        f"ring r = {modulus or 0}, ({','.join(map(str, system.variables))}), dp;"
        f"vdim(std(ideal({','.join(map(str, system.equations))}))); quit;"
    )
    printed = subprocess.check_output(["Singular", "-q", "--no-rc"], input=script, text=True)
    assert printed.strip() == "40", printed


def msolve_time(program: str, system: ka.PolynomialSystem, modulus: int | None) -> float:
    """The program alone, without the reading of its output."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "input"), Path(folder, "output")
        source.write_text(ka.export(ka.Ideal(system, modulus=modulus), "msolve"))
        command = [program, "-g", "2", "-f", str(source), "-o", str(target)]
        return best_time(lambda: subprocess.run(command, check=True), 3)


def beside(what: str, ours: float, theirs: float, wanted: float | None = None) -> None:
    figure = f"{theirs:.3g} s, {theirs / ours:.3g} times ours"
    report(
        what, figure, f"at least {wanted} times" if wanted else "", theirs >= (wanted or 0) * ours
    )


def compare(system: ka.PolynomialSystem, modulus: int | None, quick: bool) -> None:
    """Our time runs from sympy's equations to the basis as sympy expressions."""
    field = "modulo 2^31 - 1" if modulus else "over Q"

    def run() -> list:
        return list(
            ka.Ideal(system.equations, system.variables, modulus, progress=False).groebner()
        )

    basis = run()
    ours = best_time(run, 3)
    report(f"kinalg {field}, {len(basis)} polynomials", f"{ours:.3g} s")
    peak = peak_megabytes()
    report("  peak memory so far", f"{peak:.0f} MB", "within 1 GB", peak < 1000)
    if shutil.which("Singular") and (modulus or not quick):
        theirs = best_time(lambda: singular(system, modulus), 3 if modulus else 1)
        beside("  Singular's std", ours, theirs, None if modulus else 3)
    if program := find_msolve():
        assert ka.Ideal(system, modulus=modulus, engine="msolve").groebner() == basis
        beside("  msolve", ours, msolve_time(program, system, modulus))
    if modulus and not quick:
        start = cpu_time()
        theirs = sp.groebner(system.equations, *system.variables, modulus=modulus, order="grevlex")
        beside("  sympy", ours, cpu_time() - start, 100)
        assert basis == theirs.exprs


def solve(name: str, equations: object, variables: object = None) -> None:
    start = cpu_time()
    result = ka.solve(equations, variables, method="groebner", seed=0, progress=False)
    counts = f"{len(result.complex)} roots, {len(result)} real, {len(result.families)} families"
    report(f"solve {name}", f"{cpu_time() - start:.3g} s, {counts}")


def laws_of_cosines() -> None:
    laws = [
        "b^2 + c^2 - {}*b*c*4/5 - 10",
        "a^2 + c^2 - {}*a*c*3/5 - 17",
        "a^2 + b^2 - {}*a*b/9 - 23",
    ]
    whole, decimal = (
        best_time(lambda k=k: ka.solve([law.format(k) for law in laws], "a b c", method="groebner"))
        for k in ("2", "2.0")
    )
    figure = f"{1e3 * decimal:.1f} ms and {1e3 * whole:.1f} ms"
    report("laws of cosines with 2.0 and with 2", figure, "as fast", decimal < 1.5 * whole)


def main() -> None:
    quick = options(__doc__).quick
    system = stewart_platform()
    for modulus in (PRIME, None):
        compare(system, modulus, quick)
    laws_of_cosines()
    solve("the platform", system)
    references = SHARED / "reference" / "systems.json"
    if references.exists() and not quick:
        for entry in json.loads(references.read_text())["systems"]:
            if entry["name"] in LONG_SYSTEMS:
                solve(entry["name"], entry["equations"], entry["variables"])


if __name__ == "__main__":
    main()
