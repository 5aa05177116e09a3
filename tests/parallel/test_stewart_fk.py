import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp

import kinalg as ka
from kinalg.errors import InvalidInput
from kinalg.geometry.pose import from_rpy, random_pose
from kinalg.parallel import examples
from kinalg.parallel.examples import DIETMAIER_LEGS, HEXAPOD_HOME, dietmaier, hexapod

HEXAPODS = {"6-6": ({}, 28), "6-3": ({"platform_gap": 0}, 16)}
HEXAPODS["3-3"] = ({"platform_gap": 0, "base_gap": 0}, 16)


def gap(poses, pose):
    return np.abs(poses - pose).max(axis=(1, 2)).min()


def general(rng):
    return ka.StewartPlatform(*rng.normal(size=(2, 6, 3)))


@pytest.mark.parametrize("method", ["auto", "compiled", "homotopy", "groebner"])
def test_dietmaiers_forty_real_poses(reference, method):
    case = reference("platforms")["dietmaier"]
    platform = ka.StewartPlatform(case["base_points"], case["platform_points"])
    result = platform.fk(case["leg_lengths"], method)
    assert (len(result), len(result.complex), result.status) == (40, 40, "solved")
    for pose in case["poses"]:
        assert gap(result.real[:, :3], np.c_[pose["R"], pose["t"]]) < 1e-9


def test_the_forty_poses_are_certified_and_refined():
    result = dietmaier().fk(DIETMAIER_LEGS)
    certificate = result.certify()
    assert (certificate.distinct, certificate.real, certificate.complete) == (40, 40, True)
    refined = result.refine(40)
    assert np.abs(refined - result.real).max() < 1e-11
    with mpmath.workdps(50):
        assert max(abs(t @ t - 1) for t in refined[:, :3, 3]) < 1e-38


def test_the_univariate_polynomial_has_the_heights_as_roots():
    rng = np.random.default_rng(3)
    platform, legs = ka.StewartPlatform(*rng.integers(-4, 5, (2, 6, 3))), [7, 8, 9, 8, 7, 10]
    polynomial, heights = platform.univariate_polynomial(legs), platform.fk(legs).complex[:, 2, 3]
    assert polynomial.degree() == 40 and polynomial.domain in (sp.QQ, sp.ZZ)
    coefficients = np.array(polynomial.all_coeffs(), dtype=float)
    sizes = np.polyval(np.abs(coefficients), np.abs(heights))
    assert (np.abs(np.polyval(coefficients, heights)) < 1e-10 * sizes).all()


def test_recovers_planted_poses_of_general_platforms():
    rng = np.random.default_rng(0)
    for _ in range(100):
        platform, pose = general(rng), random_pose(rng)
        result = platform.fk(legs := platform.ik(pose))
        assert (result.method, result.status, len(result.complex)) == ("compiled", "solved", 40)
        assert gap(result.real, pose) < 1e-9 and result.residuals.max() < 1e-12
        assert np.allclose(platform.ik(result.real), legs, rtol=0, atol=1e-12)


def test_complex_poses_are_rigid_and_meet_the_legs():
    platform, legs = general(np.random.default_rng(1)), np.full(6, 3.0)
    for pose in platform.fk(legs).complex:
        rotation, size = pose[:3, :3], np.abs(pose).max() ** 2
        offsets = platform.platform_points @ rotation.T + pose[:3, 3] - platform.base_points
        assert np.abs(rotation @ rotation.T - np.eye(3)).max() < 1e-9 * size
        assert np.abs((offsets**2).sum(axis=1) - 9).max() < 1e-9 * size


def test_the_count_of_each_class(reference):
    rng, classes = np.random.default_rng(0), reference("platforms")["stewart_classes"]["classes"]
    kinds = {"spatial": (1, 1), "planar_base": (0, 1), "planar_platform": (1, 0)}
    kinds["both_planar"] = (0, 0)
    assert len(classes) == 35
    for number, case in enumerate(classes):
        for kind in ("spatial", list(kinds)[1 + number % 3]):
            base, top = rng.normal(size=(2, 6, 3)) * np.c_[np.ones((2, 2)), kinds[kind]][:, None]
            joints = base[case["base_joint_of_leg"]], top[case["platform_joint_of_leg"]]
            platform, pose = ka.StewartPlatform(*joints), random_pose(rng)
            result = platform.fk(platform.ik(pose) if case[kind] else rng.uniform(2, 3, 6))
            assert (result.multiplicities.sum(), result.complete) == (case[kind], True), case
            assert not case[kind] or gap(result.real, pose) < 1e-8


@pytest.mark.parametrize("name", HEXAPODS)
@pytest.mark.parametrize("rpy", [(0, 0, 0), (180, 0, 0), (0, 180, 0), (0, 0, 180), (0, 0, 90)])
def test_a_hexapod_in_millimetres_at_home_and_at_half_turns(name, rpy):
    options, count = HEXAPODS[name]
    platform, pose = hexapod(**options), from_rpy([0, 0, 500], rpy, degrees=True)
    result = platform.fk(platform.ik(pose), near=pose)
    assert (result.status, result.multiplicities.sum()) == ("solved", count)
    assert np.abs(result[0] - pose).max() < 1e-7 and result.residuals.max() < 1e-7
    assert (result.multiplicities[0] > 1) == platform.is_singular(pose)


def test_a_hexapod_is_certified_against_the_count_of_its_class():
    platform = hexapod(platform_gap=0)
    certificate = platform.fk([600, 610, 590, 605, 620, 580]).certify()
    assert (certificate.distinct, certificate.complete) == (16, True)


def test_modes_that_nearly_meet_stay_apart():
    platform, pose = hexapod(), from_rpy([0, 0, 500], [0, 0, np.pi / 2 + 1e-5])
    result = platform.fk(platform.ik(pose), near=pose)
    assert len(result.complex) == 28 and np.abs(result[0] - pose).max() < 1e-6
    assert 1e-6 < np.abs(result[1] - pose).max() < 0.1


def test_a_calibrated_octahedron_has_forty_simple_roots():
    rng, nominal = np.random.default_rng(0), hexapod(platform_gap=0, base_gap=0)
    points = [nominal.base_points, nominal.platform_points] + rng.normal(0, 0.1, (2, 6, 3))
    platform = ka.StewartPlatform(*points)
    result = platform.fk(platform.ik(HEXAPOD_HOME))
    assert result.multiplicities.tolist() == [1] * 40 and gap(result.real, HEXAPOD_HOME) < 1e-9


def test_very_long_legs_lose_no_pose():
    result = hexapod(platform_gap=0, base_gap=0).fk([5e7] * 6)
    assert (len(result), result.method, result.status) == (16, "groebner", "solved")


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_and_the_origin_do_not_matter(unit):
    first, shift = dietmaier(), np.array([30, -20, 10])
    moved = ka.StewartPlatform(unit * (first.base_points + shift), unit * first.platform_points)
    poses = moved.fk(unit * np.array(DIETMAIER_LEGS)).real
    poses[:, :3, 3] = poses[:, :3, 3] / unit - shift
    assert np.allclose(poses, first.fk(DIETMAIER_LEGS).real, rtol=0, atol=1e-8)


def test_the_order_does_not_depend_on_the_seed():
    first, second = (hexapod().fk([600] * 6, seed=seed).real for seed in (1, 2))
    assert np.allclose(first, second, rtol=0, atol=1e-8)
    assert np.array_equal(first, hexapod().fk([600] * 6, seed=1).real)


@pytest.mark.parametrize("last", [0, 10, 1e3, 1e7])
@pytest.mark.parametrize("name", ["dietmaier", "hexapod"])
def test_legs_that_cannot_assemble(name, last):
    platform = examples.EXAMPLES[name]()
    result = platform.fk(np.abs(platform.base_points).max() * np.array([0.01] * 5 + [last]))
    assert (result.status, result.real.shape, result.families) == (
        "no_real_solution",
        (0, 4, 4),
        (),
    )


def test_a_batch_equals_single_calls():
    platform, legs = hexapod(), [[600] * 6, [50] * 6, [580, 600, 620, 590, 610, 600]]
    batch = platform.fk_batch(legs, near=HEXAPOD_HOME)
    assert batch.real.shape == (3, 40, 4, 4) and batch.complete.all() and batch.counts[1] == 0
    for index, row in enumerate(legs):
        assert np.array_equal(batch[index], platform.fk(row, near=HEXAPOD_HOME).real)
        assert np.isnan(batch.real[index, batch.counts[index] :]).all()


@pytest.mark.parametrize(
    "call, complaint",
    [
        (lambda p: p.fk([1, 1, -1, 1, 1, 1]), "-1.0 at"),
        (lambda p: p.fk([1] * 5), "shape"),
        (lambda p: p.fk([1, np.nan, 1, 1, 1, 1]), "nan"),
        (lambda p: p.fk([1e200] * 6), "larger unit"),
        (lambda p: p.fk([1] * 6, "newton"), "choose one of"),
        (lambda p: p.fk([1] * 6, near=[0, 0, 1]), "near"),
        (lambda p: p.fk([1] * 6, seed=-1), "seed"),
        (lambda p: p.fk_batch([[1] * 6] * 3, near=[np.eye(4)] * 2), "near"),
        (lambda p: p.ik(2 * np.eye(4)), "pose"),
        (lambda p: ka.StewartPlatform(p.base_points[:5], p.platform_points), "base_points"),
        (
            lambda p: ka.StewartPlatform(p.base_points, p.platform_points * np.nan),
            "platform_points",
        ),
    ],
)
def test_bad_input_is_named(call, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        call(dietmaier())


def test_a_new_geometry_needs_no_symbolic_work():
    script = (
        "import sys, numpy as np, kinalg as ka;"
        "ka.StewartPlatform(*np.random.default_rng(0).normal(size=(2, 6, 3))).fk([3] * 6);"
        "assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_legs_that_cannot_reach_keep_their_complex_poses():
    base, top = np.random.default_rng(0).normal(size=(2, 6, 3))
    result = ka.StewartPlatform(base, top[[0, 0, 0, 1, 1, 2]]).fk([1, 9, 2, 3, 2, 3])
    assert (result.status, len(result.complex)) == ("no_real_solution", 8)


@pytest.mark.parametrize("form", [sp.Matrix, iter, lambda row: list(map(str, row))])
def test_lengths_come_as_columns_iterators_or_text(form):
    result = dietmaier().fk(form(DIETMAIER_LEGS))
    assert result.problem.system().equations == (
        dietmaier().fk(DIETMAIER_LEGS).problem.system().equations
    )
    assert len(result) == 40


@pytest.mark.parametrize("form", [sp.Matrix, lambda row: list(map(str, row))])
def test_points_come_as_columns_or_text(form):
    plain = dietmaier()
    bodies = (list(map(form, p.tolist())) for p in (plain.base_points, plain.platform_points))
    assert ka.StewartPlatform(*bodies).mechanism().quadrics() == plain.mechanism().quadrics()


def test_near_may_be_rounded_coarsely():
    pose = from_rpy([10, 20, 500], [0.1, 0.2, 0.3])
    legs = hexapod().ik(pose)
    assert np.allclose(hexapod().fk(legs, near=pose.round(1))[0], pose)
    assert np.allclose(hexapod().fk_batch([legs], near=[pose.round(2)])[0][0], pose)
    with pytest.raises(InvalidInput, match="not a rigid pose"):
        hexapod().fk(legs, near=np.diag([2, 2, 2, 1]))


def test_batches_may_be_empty_generated_or_sliced():
    assert len(hexapod().fk_batch([])) == len(hexapod().follow([], HEXAPOD_HOME)) == 0
    batch = dietmaier().fk_batch(legs for legs in ([0] * 6, DIETMAIER_LEGS))
    assert [len(poses) for poses in batch[::-1]] == [40, 0]


def test_the_univariate_polynomial_needs_lengths():
    with pytest.raises(InvalidInput, match="give 6 lengths"):
        hexapod().univariate_polynomial(None)
