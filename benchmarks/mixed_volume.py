"""The mixed volume of the cyclic n-roots systems, beside PHCpack's ``phc -m``."""

import re
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import kinalg as ka
from benchmarks._report import best_time, options, report

#: The answers to phc's menus that choose its two fast methods, and ask for the volume alone.
PHC_METHODS = {"MixedVol": "4\n0\nn\nn\n", "DEMiCs": "5\nn\nn\nn\nn\n"}


def cyclic(n: int) -> tuple[list[str], list[str]]:
    x = [f"x{i}" for i in range(n)]
    sums = [" + ".join("*".join((x + x)[i : i + k]) for i in range(n)) for k in range(1, n)]
    return [*sums, "*".join(x) + " - 1"], x


def by_phc(text: str, answers: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input").write_text(text)
        command = ["phc", "-m", "input", "output"]
        subprocess.run(
            command, input=answers, cwd=folder, capture_output=True, text=True, check=True
        )
        output = Path(folder, "output").read_text()
    return int(re.findall(r"mixed volume\s*:\s*(\d+)", output, re.IGNORECASE)[0])


def compare(n: int) -> None:
    """kinalg's time includes reading the strings, the stable volume and the other two bounds."""
    ours = partial(ka.root_bounds, *cyclic(n), progress=False)
    volume, seconds = ours().mixed_volume, best_time(ours, 3)
    report(f"cyclic{n}: all bounds, with the mixed volume {volume}", f"{seconds:.3f} s")
    if not shutil.which("phc"):
        report(f"cyclic{n}: phc -m", "not installed")
        return
    for method, answers in PHC_METHODS.items():
        theirs = partial(by_phc, ka.export(ka.PolynomialSystem(*cyclic(n)), "phc"), answers)
        if (other := theirs()) != volume:
            raise SystemExit(f"cyclic{n}: {method} gives {other}, and kinalg {volume}")
        peer, target = best_time(theirs, 3), "longer than kinalg" if n == 7 else ""
        figure = f"{peer:.3f} s, {peer / seconds:.1f} times as long"
        report(f"cyclic{n}: phc -m, by {method}", figure, target, peer > seconds)


if __name__ == "__main__":
    for size in (7,) if options(__doc__).quick else (7, 8, 9):
        compare(size)
