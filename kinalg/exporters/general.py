"""Input for the general algebra systems Maple and Mathematica."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.printing.maple import MapleCodePrinter
from sympy.printing.mathematica import MCodePrinter

from kinalg.algebra.parsing import without_floats
from kinalg.exporters.names import ANY_GREEK, Names, Naming
from kinalg.exporters.printing import ExactNumbers, commas, listed, printed, text_of, wrapped
from kinalg.exporters.subject import Subject

# Both protect thousands of words, but these shapes hold only the listed ones.
MAPLE = Naming(
    pattern=rf"([A-Za-z]{{1,2}}|{ANY_GREEK})[0-9]*(_[A-Za-z0-9_]*)?|[A-Za-z0-9]*[a-z]_",
    reserved="I D O Pi pi gamma by do fi if in od or to ln op is Re Im Ei Si Ci Li LU Or GF",
    comment=("#", ""),
)
MATHEMATICA = Naming(
    pattern=r"[a-z][A-Za-z0-9]*|[A-Z][0-9]*",
    reserved="C D E I K N O",
    has_underscore=False,
    comment=("(*", " *)"),
)


class _MaplePrinter(ExactNumbers, MapleCodePrinter):
    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, _: sp.Expr) -> str:
        return "Pi"


class _MathematicaPrinter(ExactNumbers, MCodePrinter):
    pass


def maple(subject: Subject) -> str:
    """An expression, a list or a ``Matrix``, with the lists of its variables and parameters."""
    names = Names(subject, MAPLE)
    assignments, values = _texts(names, _MaplePrinter({"strict": True}), "Maple", "[]")
    if len(subject.shape) == 2:
        value = f"Matrix([\n{listed(f'[{commas(row)}]' for row in subject.rows(values))}])"
    else:
        value = f"[\n{listed(values)}]" if subject.shape else f"\n{listed(values)}"
    title = names.title("fFM"[len(subject.shape)])
    facts = [wrapped(f"{name} := {fact}:") for name, fact in assignments]
    return text_of([*names.legend(), *facts, f"{title} := {value}:"])


def mathematica(subject: Subject) -> str:
    """An expression or a nested list, with the lists of its variables and parameters."""
    names = Names(subject, MATHEMATICA)
    assignments, values = _texts(names, _MathematicaPrinter({"strict": True}), "Mathematica", "{}")
    if len(subject.shape) == 2:
        values = ["{" + commas(row) + "}" for row in subject.rows(values)]
    opening, closing = "{}" if subject.shape else "()"
    title = names.title("fFM"[len(subject.shape)])
    facts = [wrapped(f"{name} = ({fact});") for name, fact in assignments]
    return text_of([*names.legend(), *facts, f"{title} = {opening}\n{listed(values)}{closing};"])


def _texts(
    names: Names, printer: Any, language: str, brackets: str
) -> tuple[list[tuple[str, str]], list[str]]:
    """The assignments that come first, and the text of each entry."""
    subject = names.subject
    lists = {"X": subject.variables, "P": subject.parameters}
    facts = {name: commas(symbols).join(brackets) for name, symbols in lists.items() if symbols}
    if subject.modulus:
        facts["p"] = str(subject.modulus)
    texts = [printed(printer, without_floats(formula), language) for formula in subject.formulas]
    assignments = [(names.fresh(name), fact) for name, fact in facts.items()]
    assignments += [(symbol.name, text) for (symbol, _), text in zip(subject.definitions, texts)]
    return assignments, texts[len(subject.definitions) :]
