import re

import numpy as np
import pytest
import symengine
import sympy as sp

import kinalg as ka
from kinalg.algebra.parsing import parse_expression
from kinalg.exporters import FORMATS
from kinalg.exporters.latex import document
from kinalg.exporters.latex_names import latex_names, latex_text

x, y, theta = sp.symbols("x y theta_1")
LONG = sp.expand((x / 3 - 2 * y + sp.sqrt(2) * sp.cos(theta) + 10**6) ** 6)


def test_long_formulas_and_wide_matrices_fit_the_page(typeset):
    things = [
        ka.PolynomialSystem([LONG, x - 1], [x, y], [theta]),
        -x * LONG**2 / (LONG + 1) + sp.sin(LONG) + sp.sqrt(LONG),
        sp.Rational(7**5500, 3**300) * x - 10**200,
        sp.Matrix(3, 3, lambda i, j: sp.expand((x + i * y + j) ** 4)),
        sp.Matrix(12, 12, lambda i, j: (i * j) % 7),
        sp.eye(45) * x,
        np.random.default_rng(0).normal(size=(4, 4)),
        sp.Function("g%")(x) ** 2 + sp.Function("theta")(x).diff(x),
    ]
    typeset(document("\n".join(ka.export(thing, "latex") for thing in things)))


def test_breaking_lines_loses_no_term():
    formula = sp.expand((x - 2 * y + 3) ** 9) * sp.expand((x + 10**30) ** 2) - 7**90
    text = ka.export(formula, "latex")
    assert text.count("\\\\") > 10
    text = re.sub(r"\\(begin|end)\{align\*\}|\\\\|&|\\quad \{\}|\\big[lr]|[{}]", "", text)
    text = re.sub(r"\s+", "", re.sub(r"(?<=[\dxy])\s+(?=[xy])|\\cdot", "*", text))
    assert sp.expand(parse_expression(text) - formula) == 0


def test_awkward_names_compile_and_differ(awkward, typeset):
    symbols = [symbol for symbol in awkward if len(symbol.name) < 50]
    entries = [symbol**2 + sp.I * sp.pi * sp.exp(x) for symbol in symbols]
    names = list(latex_names(symbols, entries).values())
    assert len({*names, "i", "e", r"\pi"}) == len(symbols) + 3
    typeset(ka.export(entries, "latex_document", name="a&b"))


def test_any_text_stays_text(typeset):
    characters = [chr(code) for code in (*range(0x250), *range(0x370, 0x400), 0xFF3C, 0x1F916)]
    typeset(document("\n\n".join(latex_text(c + "input x") for c in characters)))


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("θ_1", r"\theta_{1}"),
        (r"\theta_{12}", r"\theta_{12}"),
        ("c_theta1", r"c_{\theta 1}"),
        ("a_1_2", "a_{1,2}"),
        (r"\dot{q}_1", r"\dot{q}_{1}"),
        ("leg2", r"\mathit{leg}_{2}"),
    ],
)
def test_usual_names_look_as_on_paper(name, formula):
    assert f"& {formula}\n" in ka.export(sp.Symbol(name), "latex")


def test_digits_rounds_only_long_numbers():
    assert r"\frac{x}{3} + 1.414" in ka.export("x/3 + 1.41421356", "latex", digits=4)


@pytest.mark.parametrize("format", FORMATS)
def test_sympy_symengine_and_strings_give_the_same_text(format):
    u = symengine.Symbol("x")
    things = [[x**2 - y / 3], [u**2 - symengine.Symbol("y") / 3], ["x^2 - y/3"]]
    assert len({ka.export(thing, format) for thing in things}) == 1


@pytest.mark.parametrize(
    ("thing", "format", "message"),
    [
        (x, "fortran", "choose one of latex"),
        ([], "latex", "nothing to export"),
        ([[x], [x, y]], "latex", "differ in length"),
        ({x: 1}, "latex", "cannot export"),
        (None, "c", "cannot export"),
        (x + sp.nan, "c", "not finite"),
        ("exp(x)", "singular", "not polynomial"),
        ("__import__('os')", "python", "none of the functions"),
    ],
)
def test_bad_input_is_named(thing, format, message):
    with pytest.raises(ka.InvalidInput, match=message):
        ka.export(thing, format)
