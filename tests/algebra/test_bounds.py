from itertools import combinations, product
from math import prod

import numpy as np
import pytest
import sympy as sp
from scipy.spatial import ConvexHull

import kinalg as ka
from kinalg.algebra import mixed_cells as cells_module
from kinalg.algebra.mixed_cells import mixed_cells, mixed_volumes
from kinalg.algebra.multihomogeneous import best_grouping, bezout_number, group_degrees
from kinalg.algebra.supports import with_origin
from kinalg.errors import LimitExceeded, TimedOut


def inclusion_exclusion(supports):
    """Raghavan and Roth's formula for the BKK bound, from volumes of Minkowski sums."""
    n, total = len(supports), 0.0
    for size in range(1, n + 1):
        for chosen in combinations(supports, size):
            points = np.unique([sum(terms) for terms in product(*chosen)], axis=0)
            if np.linalg.matrix_rank(points - points[0]) == n:
                total += (-1) ** (n - size) * ConvexHull(points).volume
    return round(total)


def random_supports(seed, n=None):
    random = np.random.default_rng(seed)
    n = n or int(random.integers(2, 5))
    top = random.choice([2, 3, 6])
    return [
        np.unique(random.integers(0, top, (random.integers(2, 6), n)), axis=0) for _ in range(n)
    ]


def cyclic(n):
    x = sp.symbols(f"x:{n}")
    sums = [sum(prod(x[(i + j) % n] for j in range(k)) for i in range(n)) for k in range(1, n)]
    return [*sums, prod(x) - 1], x


def test_equation_2_of_raghavan_and_roth_has_the_bounds_4_2_and_1():
    equations = ["a11*x*y + a12*x + a13", "a21*x*y + a22*x + a23"]
    bounds = ka.root_bounds(equations, "x y", parameters="a11 a12 a13 a21 a22 a23")
    assert (bounds.total_degree, bounds.multihomogeneous, bounds.mixed_volume) == (4, 2, 1)
    assert bounds.best == 1


def test_bounds_agree_with_the_reference_systems(reference):
    for case in reference("systems")["systems"]:
        system = ka.PolynomialSystem(case["equations"], case["variables"])
        bounds = ka.root_bounds(system)
        for name in {"total_degree", "mixed_volume", "stable_mixed_volume"} & set(case):
            if case[name] is not None:
                assert getattr(bounds, name) == case[name], (case["name"], name)
        assert bounds.best >= case["isolated_with_multiplicity"], case["name"]
        if grouping := case.get("m_homogeneous"):
            given = ka.root_bounds(system, groups=grouping["partition"])
            assert bounds.multihomogeneous <= given.multihomogeneous == grouping["bezout"]


@pytest.mark.parametrize("seed", range(40))
def test_mixed_volume_equals_inclusion_exclusion(seed):
    supports = random_supports(seed)
    expected = inclusion_exclusion(supports)
    in_torus, stable = mixed_volumes(supports)
    assert mixed_cells(supports, seed=seed).mixed_volume == in_torus == expected
    assert in_torus <= stable <= inclusion_exclusion(with_origin(supports))


@pytest.mark.parametrize("seed", range(10))
def test_each_cell_is_a_lower_face_of_the_lifted_supports(seed):
    # Negative exponents, as Laurent polynomials have them, are served too.
    supports = [support - 1 for support in random_supports(seed)]
    cells = mixed_cells(supports, seed=seed)
    for edges, normal, volume in zip(cells.edges, cells.normals, cells.volumes):
        vectors = [support[b] - support[a] for support, (a, b) in zip(supports, edges)]
        assert abs(np.linalg.det(vectors)) == pytest.approx(volume)
        for support, lifting, edge in zip(supports, cells.lifting, edges):
            heights = support @ normal + lifting
            assert set(np.flatnonzero(heights < heights.min() + 1e-9)) == set(edge)
    assert ((cells.powers() == 0).sum(axis=1) == 2 * len(supports)).all()
    assert (cells.powers() >= 0).all()


def test_the_seed_decides_the_cells():
    supports = random_supports(3, 4)
    first, again, other = (mixed_cells(supports, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.normals, again.normals)
    assert not np.array_equal(first.lifting[0], other.lifting[0])


@pytest.mark.parametrize(
    ("equations", "variables", "expected"),
    [
        (["x^5 - x^2"], "x", (5, 5, 3, 5)),
        (["x^3"], "x", (3, 3, 0, 3)),
        (["x^2", "y^3"], "x y", (6, 6, 0, 6)),
        (["x*y - 1", "3"], "x y", (0, 0, 0, 0)),
        (["x*y - 1", "0"], "x y", (0, 0, 0, 0)),
        (["x - 1", "x^2 - 2"], "x y", (2, 0, 0, 0)),
        (["3*x^3*y + 5*x*y^6 + 2", "x^5 + y^5 - 1"], "x y", (35, 35, 35, 35)),
        (["x^1000 - y", "y^1000 - z", "z^1000 - x"], "x y z", (10**9, 10**9, 10**9 - 1, 10**9)),
    ],
)
def test_special_systems(equations, variables, expected):
    b = ka.root_bounds(equations, variables)
    assert (b.total_degree, b.multihomogeneous, b.mixed_volume, b.stable_mixed_volume) == expected


def test_many_cells_come_in_several_batches():
    assert ka.root_bounds(*cyclic(10)).mixed_volume == 35940


def test_volumes_past_double_precision_are_refused_and_never_rounded():
    equations = [f"x{i}^999 + x{(i + 1) % 8} + 1" for i in range(8)]
    with pytest.raises(LimitExceeded, match="double precision"):
        ka.root_bounds(equations, [f"x{i}" for i in range(8)])


@pytest.mark.parametrize("seed", range(8))
def test_bezout_number_is_the_coefficient_that_defines_it(seed):
    supports, groups = random_supports(seed, 4), [[0, 2], [1], [3]]
    a = sp.symbols("a:3")
    product_ = sp.Poly(prod(row @ a for row in group_degrees(supports, groups)), *a)
    assert bezout_number(supports, groups) == product_.coeff_monomial(a[0] ** 2 * a[1] * a[2])


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_best_grouping_of_few_variables(seed):
    supports = random_supports(seed, 4)
    groupings = sp.utilities.iterables.multiset_partitions(list(range(4)))
    assert best_grouping(supports)[1] == min(bezout_number(supports, g) for g in groupings)


def test_a_bezout_number_past_double_precision_is_exact():
    supports = [999 * np.eye(7, dtype=int)] * 7
    assert bezout_number(supports, [range(7)]) == 999**7


def test_an_angle_stands_for_its_cosine_and_sine_in_a_grouping():
    equations = ["cos(a) + cos(a + b) - 1", "sin(a) + sin(a + b) - 1"]
    assert ka.root_bounds(equations, "a b", groups=[["a"], ["b"]]).multihomogeneous == 8


@pytest.mark.parametrize("groups", [[["x"]], [["x"], ["x", "y"]], [["x"], ["z"]], [["x", "y"], []]])
def test_a_wrong_grouping_is_refused(groups):
    with pytest.raises(ka.InvalidInput, match="exactly one group"):
        ka.root_bounds(["x*y - 1", "x - y"], "x y", groups=groups)


def test_a_system_that_is_not_square_is_refused():
    with pytest.raises(ka.InvalidInput, match="as many equations as variables"):
        ka.root_bounds(["x*y - 1"], "x y")


def test_long_work_stops_at_its_timeout_or_its_limit(monkeypatch):
    with pytest.raises(TimedOut):
        ka.root_bounds(*cyclic(14), timeout=0.05)
    monkeypatch.setattr(cells_module, "MAX_CELLS", 10)
    with pytest.raises(LimitExceeded, match="mixed cells"):
        ka.root_bounds(*cyclic(6))


def test_names_stay_text_in_html():
    name = sp.Symbol("<b>")
    assert "&lt;b&gt;" in ka.root_bounds([name - 1], [name])._repr_html_()
