"""Compiled solvers: the time and memory to compile a family, and a call beside `ka.solve`."""

import numpy as np
import sympy as sp

import kinalg as ka
from benchmarks._report import best_time, cpu_time, options, peak_megabytes, report
from derivations import pose_spaces
from kinalg.geometry.constraints import point_on_sphere
from kinalg.geometry.study import study_quadric, study_symbols
from kinalg.numeric.template.solver import CompiledSolver

FAMILIES = {
    "camera from three points": (
        ["x^2 + y^2 - 2*a*x*y - d", "x^2 + z^2 - 2*b*x*z - e", "y^2 + z^2 - 2*c*y*z - f"],
        "x y z",
        "a b c d e f",
    ),
    "two cubics": (["x^3 + a*y^2 + b*x*y + c", "y^3 + d*x^2*y + e*x + f"], "x y", "a b c d e f"),
    "two-link arm": (
        ["a*cos(q) + b*cos(q + r) - x", "a*sin(q) + b*sin(q + r) - y"],
        "q r",
        "a b x y",
    ),
}


def stewart_family() -> tuple[list[sp.Expr], list[sp.Symbol], list[sp.Symbol]]:
    """Husty's seven quadrics at x0 = 1, with every anchor point and length as a parameter."""
    study, legs = (
        study_symbols(),
        [sp.symbols(f"a{k} b{k} c{k} A{k} B{k} C{k} r{k}") for k in range(6)],
    )
    quadrics = [point_on_sphere(leg[:3], leg[3:6], leg[6]) for leg in legs] + [study_quadric(study)]
    return [q.xreplace({study[0]: 1}) for q in quadrics], list(study[1:]), list(sum(legs, ()))


def report_compiling(what: str, seconds: float) -> None:
    figure = f"{seconds:.1f} s, {peak_megabytes():.0f} MB"
    report(what, figure, "under 60 s and 2 GB", seconds < 60 and peak_megabytes() < 2000)


def report_calls(solver: CompiledSolver, count: int) -> None:
    members = np.random.default_rng(0).normal(size=(count, len(solver.system.parameters)))
    solver(members[0])
    start = cpu_time()
    results = [solver(values) for values in members]
    call = (cpu_time() - start) / count
    complete = sum(r.complete and len(r.complex) == solver.degree for r in results)
    by_template = sum(r.method == "compiled" for r in results)
    figure = f"{complete} of {count}, {by_template} by the template"
    report(f"  members with all {solver.degree} roots", figure, "all", complete == count)
    member = solver.system.subs(members[0])
    afresh = best_time(lambda: ka.solve(member, seed=0, workers=1, progress=False), 2)
    report("  a call / ka.solve", f"{call * 1e3:.2f} ms / {afresh * 1e3:.0f} ms")


def main() -> None:
    count = 100 if options(__doc__).quick else 2000
    derive = best_time(pose_spaces.generate, 1)
    report_compiling("deriving the template that StewartPlatform uses", derive)
    for name, family in {**FAMILIES, "Stewart, Study parameters": stewart_family()}.items():
        start = cpu_time()
        solver = ka.compile_solver(*family, progress=False)
        size = "x".join(map(str, solver.template.shape))
        report_compiling(f"compiling {name}, {size}", cpu_time() - start)
        report_calls(solver, count if name in FAMILIES else count // 20)


if __name__ == "__main__":
    main()
