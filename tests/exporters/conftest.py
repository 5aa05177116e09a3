import pytest
import sympy as sp

NAMES = "lambda I e θ_1 theta_1 theta1 a%b a_b ab i pi Pi E D end in int res deg sin y0 t0 x2 x"
AWKWARD = [
    *NAMES.split(),
    *["out", "f", "R", "J", "F", "X", "numpy", "M_PI", "1st", "_", "长", "x y", "x" * 90, "x" * 91],
    *["*/ x", "*) x", "a\nquit;", "a\\", r"\input{nothing}", "$x^2$", "x_1_2", "x__", "oo"],
]


@pytest.fixture(scope="session")
def awkward():
    """Symbols whose names are reserved, invalid or alike in some language."""
    return [*map(sp.Symbol, AWKWARD), sp.Symbol("x", positive=True), sp.Dummy("x")]
