"""Functions in Python, C99 and MATLAB, with common subexpressions shared."""

from __future__ import annotations

import keyword
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.printing.c import C99CodePrinter, known_functions_C99, reserved_words
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.octave import OctaveCodePrinter, known_fcns_src1, known_fcns_src2

from kinalg.exporters.names import Names, Naming
from kinalg.exporters.printing import commas, double_text, printed, text_of, wrapped
from kinalg.exporters.subject import Subject

#: Longer sums are added up in parts, as compilers recurse on each term.
TERMS_PER_STATEMENT = 100
#: Whole numbers up to this size are exact in a double, and fit every language's integers.
SMALL_INTEGER = 2**31 - 1
#: Whole powers up to this one are written as products in C.
PRODUCT_POWER = 4

_C_LIBRARY = " ".join(
    name + ending
    for name in (*known_functions_C99.values(), "sqrt", "cbrt", "pow", "fabs", "fmod", "round")
    if isinstance(name, str)
    for ending in ("", "f", "l")
)
PYTHON = Naming(reserved=" ".join([*keyword.kwlist, "numpy functools abs"]), comment=("#", ""))
C99 = Naming(
    reserved=f"{' '.join(reserved_words)} {_C_LIBRARY} I complex imaginary conj creal cimag carg "
    "NAN INFINITY NULL asm typeof bool true false linux unix i386 main errno math_errhandling",
    pattern=r"(?!M_|FP_|HUGE_|MATH_)[A-Za-z][A-Za-z0-9_]*",
    comment=("//", ""),
)
MATLAB = Naming(
    reserved=" ".join([*known_fcns_src1, *known_fcns_src2.values()])
    + " break case catch classdef continue do else elseif for function global if otherwise parfor"
    " persistent return spmd switch try until unwind_protect unwind_protect_cleanup while"
    " pi sqrt zeros nargin nargout varargin varargout ans",
    pattern=r"(?!end)[A-Za-z][A-Za-z0-9_]*",
    comment=("%", ""),
)


class _Program(NamedTuple):
    """Assignments to temporaries, and then the value of each entry, as text."""

    steps: list[tuple[str, str]]
    values: list[str]


class _Doubles:
    """For sympy's printers: floats with all the digits of a double."""

    def _print_Float(self, number: sp.Expr) -> str:
        return double_text(number)


class _PythonPrinter(_Doubles, NumPyPrinter):
    pass


class _MatlabPrinter(_Doubles, OctaveCodePrinter):
    pass


class _CPrinter(_Doubles, C99CodePrinter):
    _print_NumberSymbol = _print_Pi = _print_Exp1 = _Doubles._print_Float

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "I"

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp.is_Integer and 1 < power.exp <= PRODUCT_POWER and power.base.is_Symbol:
            return "(" + "*".join([power.base.name] * int(power.exp)) + ")"
        return str(super()._print_Pow(power))


def python(subject: Subject) -> str:
    """A function whose arguments may be arrays. Their axes come first in the result."""
    names = Names(subject, PYTHON)
    title, result, shape = names.title("f"), names.fresh("out"), subject.shape
    program = _program(names, _PythonPrinter({"strict": True}), "Python")
    arguments = commas(names.arguments)
    body = [f"{name} = numpy.multiply({name}, 1.0)" for name in names.arguments]
    body += [_python_assignment(*step) for step in program.steps]
    axes = commas(f"{name}.shape" for name in names.arguments)
    size = f"numpy.broadcast_shapes({axes})" + (f" + {shape}" if shape else "")
    kind = commas(["1j" if _is_complex(subject) else "1.0", *names.arguments])
    body.append(f"{result} = numpy.zeros({size}, numpy.result_type({kind}))")
    for index, value in zip(np.ndindex(shape), program.values):
        if value != "0":
            body.append(_python_assignment(f"{result}[{commas(['...', *index])}]", value))
    body.append(f"return {result}" if shape else f"return {result}[()]")
    imports = ["import functools"] * any("functools." in line for line in body)
    head = [
        *imports,
        "import numpy",
        "",
        "",
        *names.legend(),
        wrapped(f"def {title}({arguments}):"),
    ]
    return text_of([*head, *map(_indented, body)])


def _python_assignment(name: str, value: str) -> str:
    return f"{name} = ({value})" if len(name + value) > 80 else f"{name} = {value}"


def _indented(line: str) -> str:
    return wrapped(line, "    ")


def c99(subject: Subject) -> str:
    """A function that returns one value, or fills its last argument row after row."""
    names = Names(subject, C99)
    title, result = names.title("f"), names.fresh("out")
    program = _program(names, _CPrinter({"strict": True, "math_macros": {}}), "C")
    is_complex = _is_complex(subject)
    number = "double complex" if is_complex else "double"
    arguments = [f"{number} {name}" for name in names.arguments]
    used = set().union(*(entry.free_symbols for entry in names.subject.formulas))
    body = [f"const {number} {name} = {value};" for name, value in program.steps]
    body += [f"(void) {symbol};" for symbol in names.subject.symbols if symbol not in used]
    if subject.shape:
        arguments.append(f"{number} {result}[{len(program.values)}]")
        body += [f"{result}[{i}] = {value};" for i, value in enumerate(program.values)]
    else:
        body.append(f"return {program.values[0]};")
    signature = f"{'void' if subject.shape else number} {title}({commas(arguments) or 'void'})"
    header = "tgmath.h" if is_complex else "math.h"
    head = [f"#include <{header}>", "", *names.legend(), wrapped(signature), "{"]
    return text_of([*head, *map(_indented, body), "}"])


def matlab(subject: Subject) -> str:
    """A function file for MATLAB or Octave. A list gives a column."""
    names = Names(subject, MATLAB)
    title, result = names.title("f"), names.fresh("out")
    program = _program(names, _MatlabPrinter({"strict": True}), "MATLAB")
    body = [f"{name} = {value};" for name, value in program.steps]
    if subject.shape:
        rows, columns = (*subject.shape, 1)[:2]
        body.append(f"{result} = zeros({rows}, {columns});")
        body += [
            f"{result}({i // columns + 1}, {i % columns + 1}) = {value};"
            for i, value in enumerate(program.values)
            if value != "0"
        ]
    else:
        body.append(f"{result} = {program.values[0]};")
    head = wrapped(f"function {result} = {title}({commas(names.arguments)})", "", " ...")
    return text_of([head, *names.legend(), *(wrapped(s, "    ", " ...") for s in body), "end"])


def _program(names: Names, printer: Any, language: str) -> _Program:
    names.subject.require_no_modulus(language)
    temporaries = map(sp.Symbol, names.numbered("t"))
    steps: list[tuple[sp.Symbol, sp.Expr]] = []

    def computed(formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The formulas in terms of temporaries, whose assignments join the steps."""
        formulas = [formula.xreplace(_doubles(formula)) for formula in formulas]
        shared, values = sp.cse(formulas, temporaries, order="none")
        for symbol, value in shared:
            steps.append((symbol, _in_short_sums(value, steps, temporaries)))
        return [_in_short_sums(value, steps, temporaries) for value in values]

    for symbol, formula in names.subject.definitions:
        steps.append((symbol, computed([formula])[0]))
    values = computed(names.subject.entries)
    return _Program(
        [(symbol.name, printed(printer, value, language)) for symbol, value in steps],
        [printed(printer, value, language) for value in values],
    )


def _doubles(entry: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Floats for long fractions, and for the roots of negative numbers, which would give NaN."""
    long = [x for x in entry.atoms(sp.Rational) if max(abs(x.p), x.q) > SMALL_INTEGER]
    roots = [x for x in entry.atoms(sp.Pow) if x.is_number and x.is_real is False]
    return {number: sp.N(number, 30) for number in long + roots}


def _is_complex(subject: Subject) -> bool:
    return any(
        e.has(sp.I) or any(x.has(sp.I) for x in _doubles(e).values()) for e in subject.formulas
    )


def _in_short_sums(
    value: sp.Expr, steps: list[tuple[sp.Symbol, sp.Expr]], temporaries: Iterator[sp.Symbol]
) -> sp.Expr:
    """``value`` with the parts of each long sum moved to new ``steps``."""

    def in_parts(total: sp.Add) -> sp.Expr:
        first = len(steps)
        for start in range(0, len(total.args), TERMS_PER_STATEMENT):
            part = sp.Add(*total.args[start : start + TERMS_PER_STATEMENT])
            steps.append((next(temporaries), part))
        return _in_short_sums(sp.Add(*(symbol for symbol, _ in steps[first:])), steps, temporaries)

    return value.replace(
        lambda node: node.is_Add and len(node.args) > TERMS_PER_STATEMENT, in_parts
    )
