import numpy as np
import pytest
import sympy as sp

import kinalg as ka
from kinalg.errors import InvalidInput
from kinalg.geometry.pose import from_rpy
from kinalg.parallel.examples import SIX_MODE_LEGS, six_mode_platform


def gap(rows, row):
    def points(each):
        return np.stack([each[..., 0], each[..., 1], np.exp(1j * each[..., 2])], axis=-1)

    return np.abs(points(rows) - points(np.array(row))).max(axis=1).min()


@pytest.mark.parametrize("method", ["auto", "homotopy", "groebner"])
def test_the_six_modes(reference, method):
    case = reference("platforms")["planar_six_modes"]
    platform = ka.PlanarPlatform(case["base_points"], case["platform_points"])
    result = platform.fk(case["leg_lengths"], method)
    assert (result.real.shape, result.status) == ((6, 3), "solved")
    assert max(gap(result.real, pose) for pose in case["poses"]) < 1e-9


def test_the_six_modes_are_certified_and_refined():
    result = six_mode_platform().fk(SIX_MODE_LEGS)
    certificate = result.certify()
    assert (certificate.real, certificate.complete) == (6, True)
    assert np.abs(result.refine(30) - result.real).max() < 1e-11


def test_recovers_random_and_round_poses():
    rng = np.random.default_rng(0)
    for _ in range(100):
        rounded = np.r_[rng.integers(-2, 3, 2), rng.integers(-1, 3) * np.pi / 2]
        for points, pose in [
            (rng.normal(size=(2, 3, 2)), rng.uniform(-3, 3, 3)),
            (rng.integers(-3, 4, (2, 3, 2)), rounded),
        ]:
            platform = ka.PlanarPlatform(*points)
            result = platform.fk(platform.ik(pose))
            assert result.status == "solved" and (result.families or gap(result.real, pose) < 1e-8)
            assert (np.abs(result.real[:, 2]) <= np.pi + 1e-9).all()


def test_the_hyperboloids_share_eight_points_of_which_six_are_poses():
    platform = six_mode_platform()
    points = platform.image_points(SIX_MODE_LEGS)
    quadrics = sp.lambdify(sp.symbols("x0 x3 y1 y2"), platform.hyperboloids(SIX_MODE_LEGS))
    assert points.shape == (8, 4) and np.abs(quadrics(*points.T)).max() < 1e-9
    assert (points[:, :2] ** 2).sum(axis=1) == pytest.approx([1] * 6 + [0] * 2)


def test_a_parallelogram_translates_and_keeps_its_other_modes():
    triangle = [[0, 0], [4, 0], [1, 3]]
    platform = ka.PlanarPlatform(triangle, triangle)
    result, exact = platform.fk([2] * 3), platform.fk([2] * 3, "groebner")
    (family,) = result.families
    assert np.allclose(family.sample(9)[:, 2], 0) and np.allclose(platform.ik(family.sample(9)), 2)
    assert len(result) == len(exact) == 2 and np.allclose(result.real, exact.real)


def test_bad_input_is_named():
    with pytest.raises(InvalidInput, match=r"\(3, 2\)"):
        ka.PlanarPlatform(np.eye(3), np.eye(3))
    with pytest.raises(InvalidInput, match="x, y, angle"):
        six_mode_platform().ik([1, 2])


@pytest.mark.parametrize("method", ["auto", "homotopy"])
def test_rounding_does_not_hide_a_parallelogram(method):
    rng = np.random.default_rng(0)
    for angle in rng.uniform(-3, 3, 8):
        base = rng.normal(size=(3, 2))
        turned = base @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        result = ka.PlanarPlatform(base, turned + rng.normal(size=2)).fk([0.7] * 3, method)
        assert (result.status, len(result.families), len(result.complex)) == ("solved", 1, 2)
        assert np.allclose(result.families[0].sample(5)[:, 2], angle)


def test_a_pose_may_be_a_matrix_that_stays_in_the_plane():
    platform, row, matrix = six_mode_platform(), [3, 9, 0.4], from_rpy([3, 9, 0], [0, 0, 0.4])
    assert np.allclose(platform.ik([matrix] * 2), platform.ik(sp.Matrix(row)))
    assert np.allclose(platform.fk(platform.ik(row), near=matrix)[0], row)
    with pytest.raises(InvalidInput, match="leaves the plane"):
        platform.ik(from_rpy([3, 9, 0], [0.1, 0, 0]))
