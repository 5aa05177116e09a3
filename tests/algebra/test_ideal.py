"""One suite for the three engines."""

import os
import pickle
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp

from kinalg import Ideal, PolynomialSystem, root_bounds, solve
from kinalg.algebra.groebner.msolve import find_msolve
from kinalg.errors import InvalidInput

x, y, z = sp.symbols("x y z")
PRIME = 2**31 - 1
SINGULAR_ORDERS = {"grevlex": "dp", "lex": "lp", "grlex": "Dp", (1, 2): "(dp(1),dp(2))"}
SPHERES = ["x^2 + y^2 + z^2 - 4", "x*y - z + 1/2", "x*z - y^2 + 3"]


@pytest.fixture(params=["f4", "buchberger", "msolve"])
def ideal(request):
    """Builds ideals on one engine."""
    if request.param == "msolve" and not find_msolve():
        pytest.skip("msolve is absent")
    return lambda *arguments, **options: Ideal(*arguments, engine=request.param, **options)


def random_generators(seed):
    """Sparse polynomials, so that every dimension and many degenerate cases occur."""
    rng = np.random.default_rng(seed)
    return [
        {
            tuple(rng.multinomial(rng.integers(4), [1 / 3] * 3).tolist()): sp.Integer(
                int(rng.choice([-7, -2, -1, 1, 1, 3, 10]))
            )
            for _ in range(rng.integers(2, 5))
        }
        for _ in range(rng.choice([2, 3, 3, 3, 4]))
    ]


@pytest.fixture(scope="module")
def singular_bases():
    """Random systems, each with a modulus, an order and Singular's reduced basis."""
    if not shutil.which("Singular"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Singular is absent")
    cases = [
        (PolynomialSystem.from_terms(random_generators(seed), (x, y, z)), modulus, order)
        for k, modulus in enumerate([None, None, PRIME, 32003, 3, 2])
        for j, order in enumerate(SINGULAR_ORDERS)
        for seed in range(100 * k + 10 * j, 100 * k + 10 * j + 3)
    ]
    script = "option(redSB); option(redTail);" + "".join(
        f"ring r{i} = {modulus or 0}, (x,y,z), {SINGULAR_ORDERS[order]}; short = 0;"
        f"string(simplify(std(ideal({','.join(map(str, system.equations))})), 3));\n"
        for i, (system, modulus, order) in enumerate(cases)
    )
    run = subprocess.run(
        ["Singular", "-q", "--no-rc"], input=script, text=True, capture_output=True, timeout=60
    )
    lines = run.stdout.splitlines()
    assert len(lines) == len(cases), run.stdout
    bases = [set(PolynomialSystem(line.split(","), "x y z").equations) - {0} for line in lines]
    return list(zip(cases, bases))


def test_reduced_bases_equal_singulars(ideal, singular_bases):
    dimensions = set()
    for (system, modulus, order), expected in singular_bases:
        found = ideal(system, modulus=modulus, seed=0)
        assert set(found.groebner(order, verify=False)) == expected, (system, modulus, order)
        dimensions.add(found.dimension)
    assert dimensions >= {-1, 0, 1}


def test_the_two_circles_of_raghavan_and_roth(ideal):
    circles = ideal(["(x - 5)^2 + y^2 = 5^2", "x^2 + y^2 = 4^2"], "y x")
    assert circles.groebner("lex") == [y**2 - sp.Rational("13.44"), x - sp.Rational("1.6")]
    points = [root.point for root in circles.univariate_representation().real_roots()]
    assert np.allclose(sorted(points), [(-(13.44**0.5), 1.6), (13.44**0.5, 1.6)])


@pytest.mark.parametrize("modulus", [None, 101])
@pytest.mark.parametrize(
    ("equations", "dimension", "degree"),
    [
        ([], 3, 1),
        (["0"], 3, 1),
        (["7"], -1, 0),
        (["x*y - 1", "x"], -1, 0),
        (["x^2*y*z"], 2, 4),
        (["x*z", "y*z"], 2, 1),
        (["y - x^2", "z - x^3"], 1, 3),
        (["x^2", "y^3", "z - x", "z - x"], 0, 6),
        (["x^100 - 1", "y^100 - 1", "z^100 - 1"], 0, 10**6),
        (["3*x^3*y + 5*x*y^6 + 2", "x^5 + y^5 - 1", "z"], 0, 35),
    ],
)
def test_dimension_and_degree(ideal, equations, dimension, degree, modulus):
    found = ideal(equations, "x y z", modulus)
    assert (found.dimension, found.degree) == (dimension, degree)


@pytest.mark.parametrize("order", ["grevlex", "lex", [["z"], ["x", "y"]]])
def test_normal_form_and_membership(ideal, order):
    spheres = ideal(SPHERES, "x y z")
    f, g, h = spheres.equations
    member = (x**3 - y) * f + z * g - h / 7
    assert member in spheres
    assert member + z not in spheres
    assert spheres.normal_form(member + 3 * z - 1, order) == spheres.normal_form(3 * z, order) - 1
    assert spheres.normal_form(member - 1, order) == -1
    assert spheres.normal_form(sp.sqrt(2) * member + sp.pi, order) == sp.pi


def test_elimination_gives_the_implicit_curve(ideal):
    folium = ideal(["x*(1 + z^3) = 3*z", "y*(1 + z^3) = 3*z^2"], "x z y").eliminate("z")
    assert folium.variables == (x, y)
    assert folium.equations == (x**3 - 3 * x * y + y**3,)
    assert ideal(["x - y*z"], "x y z").eliminate([x]).dimension == 2


@pytest.mark.parametrize("modulus", [None, 32003])
def test_elimination_agrees_with_lex(ideal, modulus):
    spheres = ideal(SPHERES, "x y z", modulus)
    assert spheres.eliminate("x y").equations == (spheres.groebner("lex")[-1],)


def test_saturation_removes_just_the_named_components(ideal):
    axes = ideal(["x^2*y", "y*z", "x*z^3"], "x y z")
    assert axes.saturate("x").equations == (z**3, y)
    assert axes.saturate(["x", "y"]).groebner() == [x**2 * y, z**3, y * z]
    assert axes.saturate(Ideal(["x", "y"], "x y z")).groebner() == [x**2 * y, z**3, y * z]
    assert axes.saturate("x*y").dimension == -1
    assert axes.saturate(0).dimension == -1
    assert axes.saturate(1).groebner() == axes.groebner()


@pytest.mark.parametrize("modulus", [None, PRIME])
def test_multiplication_matrices_obey_the_equations(ideal, modulus):
    spheres = ideal(SPHERES, "x y z", modulus)
    mx, my, mz = map(spheres.multiplication_matrix, "xyz")
    one = sp.eye(8)
    assert spheres.quotient_basis[:4] == (1, z, y, x)
    assert mx[:, 0] == one[:, 3]
    for zero in (
        mx * my - my * mx,
        2 * mx * my - 2 * mz + one,
        mx * mz - my**2 + 3 * one,
        spheres.multiplication_matrix("x^3*y - 2") - mx**3 * my + 2 * one,
    ):
        assert (zero % modulus if modulus else zero).is_zero_matrix


@pytest.mark.parametrize("modulus", [None, PRIME])
def test_univariate_representation_solves_the_equations(ideal, modulus):
    fat = ideal(["x^2*(x - 1)", "y^2*(y^2 - 2)", "x*y*(x - 1)"], "x y", modulus)
    found = fat.univariate_representation()
    f, w = found.polynomial, found.denominator
    gx, gy = found.numerators.values()
    assert f.degree() == 6
    assert f.gcd(w).is_one
    assert (gx * (gx - w)).rem(f).is_zero
    assert (gy * (gy**2 - 2 * w**2)).rem(f).is_zero
    assert (
        (
            gx * int(found.form.coeff(x))
            + gy * int(found.form.coeff(y))
            - w * sp.Poly(f.gen, domain=f.domain)
        )
        .rem(f)
        .is_zero
    )


def test_real_roots_are_isolated_however_close(ideal):
    close = ideal(["(x^2 - 2)*(x^2 - 2 - 10^-60)^2*(x^2 + 10^-60)", "y - x^3"], "x y")
    roots = close.univariate_representation().real_roots(digits=80)
    assert [root.multiplicity for root in roots] == [2, 1, 1, 2]
    assert all(a.interval[1] < b.interval[0] for a, b in zip(roots, roots[1:]))
    low, high = roots[2].box[0]
    assert low**2 < 2 < high**2
    assert high - low < sp.Rational(1, 10**79)


def test_algebraic_constants_stay_exact(ideal):
    found = ideal(["sqrt(2)*x*y = sqrt(3)", "y^2 = sqrt(6)*x"], "x y")
    assert (found.dimension, found.degree) == (0, 3)
    assert found.groebner("lex") == [x - sp.sqrt(6) * y**2 / 6, y**3 - 3]
    assert found.multiplication_matrix("y").charpoly(y).as_expr() == y**3 - 3
    (root,) = found.univariate_representation().real_roots()
    assert root.point == pytest.approx((9 ** (1 / 3) / 6**0.5, 3 ** (1 / 3)))
    assert ideal(["x^2 - 2", "x - sqrt(2)"], "x").degree == 1
    assert ideal(["x - I*y", "x^2 + y^2"], "x y").dimension == 1


def test_angles_can_be_named_in_questions(ideal):
    arm = ideal(["x = cos(p) + cos(p + q)", "y = sin(p) + sin(p + q)"], "p q x y")
    assert "x^2 + y^2 = 2 + 2*cos(q)" in arm
    assert arm.eliminate("p").dimension == 2


def test_an_ideal_with_no_roots_has_an_empty_quotient(ideal):
    empty = ideal(["x", "x - 1"], "x")
    assert empty.groebner("lex") == [1]
    assert empty.quotient_basis == ()
    assert empty.multiplication_matrix("x").shape == (0, 0)
    assert empty.univariate_representation().real_roots() == []


def test_a_proof_can_be_asked_of_any_engine(ideal):
    basis = ideal(SPHERES, "x y z").groebner("lex", verify=True)
    assert basis.verified
    assert basis == sp.groebner(PolynomialSystem(SPHERES, "x y z").equations, domain="QQ").exprs


def test_an_ideal_or_its_basis_stands_for_its_equations():
    ideal = Ideal(["u^2 = 4", "u*v = 6"], "u v")
    assert root_bounds(ideal).total_degree == 4
    for given in (ideal, ideal.groebner("lex")):
        assert solve(given, method="groebner").real.tolist() == [[-2, -3], [2, 3]]
        assert Ideal(given, modulus=7).degree == 2


def test_residues_are_not_solved_as_if_they_were_rationals():
    basis = Ideal(["2*u = 1"], "u", 7).groebner()
    assert Ideal(basis, "u", 7).groebner() == basis
    with pytest.raises(InvalidInput, match="modulo 7"):
        solve(basis, "u", method="groebner")


@pytest.mark.parametrize(
    "options", [{}, {"modulus": 7}, {"parameters": "a"}, {"engine": "buchberger"}]
)
def test_an_ideal_can_be_sent_to_another_process(options):
    ideal = Ideal(["u^2 = 2", "u*v = 3"], "u v", **options)
    basis, sent = ideal.groebner("lex"), pickle.loads(pickle.dumps(ideal))
    assert (sent.groebner("lex"), sent.engine) == (basis, ideal.engine)
