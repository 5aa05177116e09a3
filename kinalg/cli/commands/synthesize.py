"""``kinalg synthesize``: the linkages that meet a table of poses or points."""

import argparse
from typing import Any

from kinalg.cli import arguments

PROBLEMS = ("burmester", "spherical", "spatial", "sphere-points", "bennett", "nine-point")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "synthesize",
        help="every linkage that meets a table of poses or points",
        description="The table decides the problem: 4 or 5 planar poses (x, y, angle), 3, 5 or 7 "
        "poses in space, or 9 points (x, y).",
    )
    parser.add_argument("table", metavar="FILE", help="poses or points, as CSV, JSON or xlsx")
    parser.add_argument("--problem", choices=PROBLEMS, help="instead of the table's own")
    arguments.add_angle_unit(parser)
    parser.add_argument(
        "--usable",
        action="store_true",
        help="list only the four-bars that meet everything on one branch and in order",
    )
    parser.add_argument("--plot", metavar="IMAGE", help="write a picture, such as result.png")
    parser.add_argument("--seed", type=int, help="for the route of the nine-point homotopy")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from kinalg.cli.synthesis import run

    return run(args)
