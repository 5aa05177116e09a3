"""Rerun every derivation, and write what it generates: ``python -m derivations``."""

import argparse
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

import derivations
from derivations._writing import stale, write


def topics() -> list[str]:
    """The scripts of this folder, each of which has a function ``generate()``."""
    names = (module.name for module in pkgutil.iter_modules(derivations.__path__))
    return [name for name in names if not name.startswith("_")]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m derivations", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"of {', '.join(topics())}")
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and fail if a file is out of date"
    )
    args = parser.parse_args(argv)
    for topic in set(args.topics).difference(topics()):
        parser.error(f"there is no derivation {topic!r}; choose among {', '.join(topics())}")
    failed = False
    for topic in args.topics or topics():
        files = import_module(f"derivations.{topic}").generate()
        if not (names := stale(files)):
            print(f"{topic}: up to date", flush=True)
        elif args.check:
            print(f"{topic}: {', '.join(names)} out of date; run python -m derivations {topic}")
            failed = True
        else:
            write(files)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
