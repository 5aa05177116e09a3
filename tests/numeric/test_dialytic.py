import random

import numpy as np
import pytest
import sympy as sp
from scipy import linalg

import kinalg as ka
from kinalg.errors import Unsupported

x, y, z = sp.symbols("x y z")
CIRCLES = ["(x - 5)^2 + y^2 = 25", "x^2 + y^2 = 16"]
FOUR_BAR = ["2*cos(pi/3) + 4*cos(p) - 3*cos(q) = 4", "2*sin(pi/3) + 4*sin(p) - 3*sin(q) = 0"]


def same_roots(left, right):
    gaps = np.abs(left.complex[:, None] - right.complex).max(axis=2, initial=0)
    near = gaps <= 1e-7 * np.abs(right.complex).max(axis=1, initial=1)
    return len(left) == len(right) and near.any(axis=0).all() and near.any(axis=1).all()


def test_the_matrix_of_equation_9():
    A, B, C, D, E, F = symbols = sp.symbols("A B C D E F")
    equations = [A * y**3 + B * y + C, D * y**3 + E * y**2 + F]
    steps = ka.dialytic(equations, [A, y], A, parameters=symbols[1:])
    printed = [
        (A, B, C, 0, 0, 0),
        (D, 0, F, E, 0, 0),
        (0, C, 0, B, A, 0),
        (E, F, 0, 0, D, 0),
        (B, 0, 0, C, 0, A),
        (0, 0, 0, F, E, D),
    ]
    columns = [steps.power_products.index(y**k) for k in (3, 1, 0, 2, 4, 5)]
    assert set(map(tuple, steps.matrix[:, columns].tolist())) == set(printed)
    assert steps.determinant in (sign * sp.resultant(*equations, y) for sign in (1, -1))


@pytest.mark.parametrize("suppress", ["x", "y"])
def test_two_circles(suppress):
    result = ka.dialytic(CIRCLES, "x y", suppress).solve()
    assert (result.method, result.complete) == ("dialytic", True)
    assert np.allclose(result.real, [[1.6, -(336**0.5) / 5], [1.6, 336**0.5 / 5]], atol=1e-13)


def test_rows_are_multiples_of_the_equations():
    equations = [x**2 + y * z - 2, y**2 + x * z - 3, z**2 + x * y - 5]
    steps = ka.dialytic(equations, [x, y, z])
    rows = steps.matrix * sp.Matrix(steps.power_products)
    for row, (number, factor) in zip(rows, steps.multipliers):
        assert sp.expand(row - factor * equations[number]) == 0
    assert sp.degree(steps.polynomial, x) == 8
    assert sp.expand(steps.polynomial * steps.extraneous - steps.determinant) == 0


def test_the_pencil_has_the_roots_of_the_determinant():
    values = linalg.eigvals(*ka.dialytic(CIRCLES, "x y", "y").pencil())
    assert np.allclose(np.sort(values[np.abs(values) < 1e3].real), [-3.66606056, 3.66606056])


def test_an_extraneous_factor_is_told_apart():
    steps = ka.dialytic(["x*y - 1", "x*y^2 + y - 3"], "x y")
    assert sp.roots(steps.polynomial) == {sp.Rational(2, 3): 1}
    assert sp.roots(steps.extraneous) == {0: 1}
    assert np.allclose(steps.solve().real, [[2 / 3, 1.5]])


@pytest.mark.parametrize(
    ("equations", "variables", "count"),
    [
        (["3*x^3*y + 5*x*y^6 + 2", "x^5 + y^5 - 1"], "x y", 35),
        (["x^2 - 1", "y^2 - 4", "z^2 - 9"], "x y z", 8),
        (["x^3 - x"], "x", 3),
        (["x*y", "x + y - 1"], "x y", 2),
        (["x^2 + y^2 - 2", "x - y", "x^3 - 1"], "x y", 1),
        (["x^2 + y^2 = 3", "y = sqrt(2)*x"], "x y", 2),
        (["(x - 5000)^2 + y^2 = 5000^2", "x^2 + y^2 = 4000^2"], "x y", 2),
        (["x + y - 1", "x + y - 2"], "x y", 0),
        (["x^2 + y^2 + 1", "x - 2*y"], "x y", 2),
        (["cos(p) + cos(q) + 1", "sin(p) + sin(q) - 1"], "p q", 2),
        (FOUR_BAR, "p q", 2),
    ],
)
def test_finds_every_regular_root(equations, variables, count):
    result = ka.dialytic(equations, variables).solve()
    assert (len(result.complex), result.complete, result.method) == (count, True, "dialytic")
    assert result.residuals.max(initial=0) < 1e-7


def test_half_angles_do_not_lose_pi():
    system = ka.PolynomialSystem(["cos(q) + 1 - sin(q)"], "q", angles="half_angle")
    assert np.allclose(ka.dialytic(system).solve().real.ravel(), [np.pi / 2, np.pi])


def test_a_double_root_comes_with_its_multiplicity():
    result = ka.dialytic(["x^2 + y^2 - 1", "(x - 2)^2 + y^2 - 1"], "x y").solve()
    assert result.real.tolist() == [[1, 0]] and result.multiplicities.tolist() == [2]
    assert "Groebner" in result.notes[0]


def test_a_family_at_one_value_is_not_lost():
    result = ka.dialytic(["x*(y - 1)", "x*(x - 2)"], "x y").solve()
    assert result.real.tolist() == [[2, 1]]
    assert [family.dimension for family in result.families] == [1]


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_groebner_bases_on_sparse_systems(seed):
    draw = random.Random(seed)
    monomials = [1, x, y, z, x * y, y * z, x * z, x**2, y**2, z**2]
    equations = [sum(draw.randint(1, 9) * m for m in draw.sample(monomials, 4)) for _ in range(3)]
    steps, exact = ka.dialytic(equations, [x, y, z]), ka.solve(equations, [x, y, z], "groebner")
    assert same_roots(steps.solve(), exact)
    values = np.array(sp.Poly(steps.polynomial, x).sqf_part().nroots(maxsteps=200), complex)
    assert all(np.isclose(values, root, atol=1e-7).any() for root in exact.complex[:, 0])
    assert all(np.isclose(exact.complex[:, 0], value, atol=1e-7).any() for value in values)


def test_shows_itself():
    steps = ka.dialytic(CIRCLES, "x y")
    assert "x suppressed" in repr(steps) and "matrix" in steps._repr_latex_()


def test_bad_input_is_named():
    with pytest.raises(Unsupported, match="for every x"):
        ka.dialytic(["x - y"], "x y")
    with pytest.raises(ka.InvalidInput, match="suppress='w'"):
        ka.dialytic(CIRCLES, "x y", "w")
    with pytest.raises(ka.InvalidInput, match="parameters r"):
        ka.dialytic(["x^2 + y^2 - r", "x - y"], "x y", parameters="r").solve()
