"""What the derivation scripts share: printing a kernel, and writing files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import sympy as sp
from sympy.printing.str import StrPrinter

from kinalg.files.storage import write_atomically

ROOT = Path(__file__).resolve().parents[1]


class _KernelPrinter(StrPrinter):
    """Prints powers as products, which are exact for symbols and fast for floats."""

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp.is_Integer and power.exp > 1:
            return "(" + "*".join([self.parenthesize(power.base, 60)] * int(power.exp)) + ")"
        return super()._print_Pow(power)


def module_source(script: str, summary: str, functions: Sequence[str]) -> str:
    """A generated module that holds ``functions``."""
    head = (
        f'"""{summary}\n\nWritten by derivations/{script}.py. Do not edit.\n"""\n\n'
        "from kinalg._compile import subkernel\nfrom kinalg.arrays import Array"
    )
    return "\n\n\n".join([head, *functions]) + "\n"


def kernel_source(
    name: str,
    summary: str,
    arguments: Sequence[str],
    inputs: Mapping[sp.Symbol, str],
    outputs: Mapping[str, sp.Expr],
) -> str:
    """A function of arrays that reads ``inputs`` from them and writes ``outputs`` to them.

    ``inputs`` maps a symbol to its place, such as ``"link[0, 1]"``, and ``outputs`` maps a
    place to its expression. Common subexpressions are shared.
    """
    shared, reduced = sp.cse(list(outputs.values()), sp.numbered_symbols("t"), order="none")
    used = set().union(*(sp.sympify(value).free_symbols for value in outputs.values()))
    operations = sum(sp.count_ops(value) for value in [*dict(shared).values(), *reduced])
    show = _KernelPrinter().doprint
    body = [
        f'"""{summary} {operations} operations."""',
        *(f"{symbol} = {place}" for symbol, place in inputs.items() if symbol in used),
        *(f"{symbol} = {show(value)}" for symbol, value in shared),
        *(f"{place} = {show(value)}" for place, value in zip(outputs, reduced)),
    ]
    signature = ", ".join(f"{argument}: Array" for argument in arguments)
    return "\n    ".join([f"@subkernel\ndef {name}({signature}) -> None:", *body])


def stale(files: Mapping[str, str | bytes]) -> dict[str, bytes]:
    """The files, named relative to the checkout, that differ from those on disk."""
    data = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    return {
        name: content
        for name, content in data.items()
        if not (ROOT / name).exists() or (ROOT / name).read_bytes() != content
    }


def write(files: Mapping[str, str | bytes]) -> None:
    """Write the files that are stale."""
    for name, data in stale(files).items():
        (ROOT / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(ROOT / name, data)
        print(f"wrote {name}")
