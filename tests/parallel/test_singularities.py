"""Jacobians, following a mode, and extra legs."""

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

import kinalg as ka
from kinalg.errors import Unsupported
from kinalg.geometry.pose import from_rpy, random_pose
from kinalg.geometry.study import study_parameters
from kinalg.parallel import examples
from kinalg.parallel.examples import HEXAPOD_HOME, dietmaier, hexapod, six_mode_platform


def yawed(angles):
    return np.array([from_rpy([0, 0, 500], [0, 0, angle]) for angle in angles])


def test_the_jacobian_gives_the_rates_of_the_legs():
    platform, rng = dietmaier(), np.random.default_rng(0)
    pose, twist, generator = random_pose(rng), rng.normal(size=6), np.zeros((4, 4))
    generator[:3] = np.c_[np.cross(np.eye(3), twist[3:]), twist[:3]]
    ahead, behind = (platform.ik(expm(step * generator) @ pose) for step in (1e-6, -1e-6))
    assert np.allclose(platform.jacobian(pose) @ twist, (ahead - behind) / 2e-6, atol=1e-8)


def test_the_singularity_polynomial_is_the_determinant():
    rng = np.random.default_rng(0)
    platform, pose = ka.StewartPlatform(*rng.integers(-3, 4, (2, 6, 3))), random_pose(rng)
    polynomial = sp.Poly(platform.singularity_polynomial(), *sp.symbols("x y z x0:4"))
    point = np.r_[pose[:3, 3], study_parameters(pose)[:4]]
    value = (point ** polynomial.monoms()).prod(axis=1) @ np.array(polynomial.coeffs(), float)
    assert value == pytest.approx(np.linalg.det(platform.jacobian(pose)) * platform.ik(pose).prod())


def test_the_planar_singularity_polynomial_is_the_determinant():
    platform, pose = (
        ka.PlanarPlatform([[0, 0], [4, 0], [1, 3]], [[0, 0], [1, 0], [0, 2]]),
        [1, 2, 0.6],
    )
    values = {"x": 1, "y": 2, "x0": np.cos(0.3), "x3": np.sin(0.3)}
    expected = np.linalg.det(platform.jacobian(pose)) * platform.ik(pose).prod()
    assert float(platform.singularity_polynomial().subs(values)) == pytest.approx(expected)


def test_architectural_singularity():
    special = examples.griffis_duffy(400, 250)
    nudged = ka.StewartPlatform(special.base_points + 1e-3 * np.eye(6, 3), special.platform_points)
    assert special.is_architecturally_singular()
    for platform in (nudged, hexapod(), dietmaier(), six_mode_platform()):
        assert not platform.is_architecturally_singular()


def test_following_keeps_the_mode_over_long_steps():
    platform, times = hexapod(), np.linspace(0, 2 * np.pi, 12)
    poses = [from_rpy([90 * np.sin(t), 0, 500], [0.3 * np.sin(2 * t), 0, np.sin(t)]) for t in times]
    track = platform.follow(iter(platform.ik(poses)), HEXAPOD_HOME)
    assert track.status == "followed" and np.allclose(track.poses, poses, rtol=0, atol=1e-8)


def test_each_of_forty_modes_follows_itself():
    platform, legs = dietmaier(), np.array(examples.DIETMAIER_LEGS)
    for pose in platform.fk(legs):
        assert np.allclose(platform.follow([legs + 1e-7, legs], pose).poses[1], pose, atol=1e-8)


@pytest.mark.parametrize("samples", [20, 45, 46])
def test_crossing_a_singularity_is_reported(samples):
    platform, angles = hexapod(), np.linspace(0, 0.75 * np.pi, samples)
    track = platform.follow(platform.ik(yawed(angles)), HEXAPOD_HOME)
    assert track.status == "singular"
    assert abs(angles[track.singular[0]] - np.pi / 2) < 1.1 * angles[1]


def test_a_mode_that_ends_is_padded():
    track = hexapod().follow([[600] * 6, [100] * 6, [600] * 6], HEXAPOD_HOME)
    assert (track.reached, track.singular) == (1, (1,)) and np.isnan(track.poses[1:]).all()


def test_following_in_the_plane():
    platform = six_mode_platform()
    start = platform.fk(examples.SIX_MODE_LEGS)[0]
    poses = start + np.outer(np.linspace(0, 1, 5), [0.2, 0.1, -0.05])
    assert np.allclose(platform.follow(platform.ik(poses), start).poses, poses)


@pytest.mark.parametrize("symmetric", [True, False])
def test_extra_legs_have_one_length_in_all_modes(symmetric):
    rng = np.random.default_rng(0)
    flat = ka.StewartPlatform(*rng.normal(0, 300, (2, 6, 3)) * [1, 1, 0])
    platform = hexapod() if symmetric else flat
    poses = platform.fk(platform.ik(from_rpy([30, 10, 400], [0.1, 0.2, 0.3]))).real
    for base, top in zip(*platform.extra_legs(5)):
        lengths = np.linalg.norm(poses[:, :3, :3] @ top + poses[:, :3, 3] - base, axis=1)
        assert len(lengths) >= 4 and np.ptp(lengths) < 1e-6
        assert np.linalg.norm(platform.base_points - base, axis=1).min() > 1
        assert platform.keeps_solutions(base, top)
        assert not platform.keeps_solutions(base + [1, 2, 0], top)


def test_a_seventh_leg_of_a_general_platform():
    platform = dietmaier()
    assert platform.keeps_solutions(platform.base_points[2], platform.platform_points[2])
    assert not platform.keeps_solutions([1, 2, 3], [0, 1, 0], examples.DIETMAIER_LEGS)
    with pytest.raises(Unsupported, match="leave their plane"):
        platform.extra_legs()


def test_a_fourfold_pose_that_rounded_legs_spread_over_complex_ones():
    platform = ka.StewartPlatform(
        [[1, 0, 1], [-1, -1, 0], [-1, 1, -2], [1, -1, 1], [2, 1, 1], [2, -1, 1]],
        [[0, 2, 0], [0, 2, 0], [0, -1, 0], [-2, -2, 0], [-2, 0, 0], [-2, -2, 0]],
    )
    pose = np.array([[0.0, -1, 0, 0], [0, 0, 1, 1], [-1, 0, 0, -1], [0, 0, 0, 1]])
    result = platform.fk(legs := platform.ik(pose), near=pose)
    assert np.allclose(result[0], pose, atol=1e-6)
    assert (result.multiplicities[0], result.multiplicities.sum()) == (4, 32)
    assert platform.fk_batch([legs]).counts.tolist() == [len(result)]
