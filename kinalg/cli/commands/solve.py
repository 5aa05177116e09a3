"""``kinalg solve``, for a file of polynomial equations."""

import argparse
from typing import Any


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("solve", help="every solution of a polynomial system")
    add = parser.add_argument
    add("file", metavar="FILE", help="input of PHCpack, Bertini or msolve, or an equation a line")
    add("--variables", nargs="+", metavar="NAME", help="the unknowns, in the order of the columns")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="give a parameter a value")
    add("--method", default="auto", help="auto, homotopy, groebner or bernstein")
    add("--box", nargs="+", metavar="X", help="for bernstein: the low and high end of each unknown")
    add("--start", help="auto, total_degree, multihomogeneous or polyhedral")
    add("--seed", type=int, help="for random choices")
    add("--workers", type=int, help="threads; by default one for each core")
    add("--complex", action="store_true", help="list the complex roots, with multiplicities")
    add("--digits", type=int, help="print the real roots to this many digits")
    add("--certify", action="store_true", help="prove the regular roots in ball arithmetic")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--plot", metavar="IMAGE", help="draw the paths of continuation into this file")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from kinalg.cli import systems

    return systems.run_solve(args)
