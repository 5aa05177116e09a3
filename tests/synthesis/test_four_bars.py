import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinalg as ka
from benchmarks import _planted_linkages as planted
from kinalg.synthesis import Dyad, FourBar, burmester, spherical_burmester
from kinalg.synthesis.positions import planar_matrices


def four_bar(lengths, degrees, branches=1):
    """Input, coupler, output and ground, with the input at these angles from the ground."""
    crank, coupler, rocker, ground = lengths
    c = crank * np.exp(1j * np.radians(degrees[0]))
    diagonal = abs(ground - c)
    opening = np.arccos((coupler**2 + diagonal**2 - rocker**2) / (2 * coupler * diagonal))
    d = c + coupler * np.exp(1j * opening) * (ground - c) / diagonal
    turns = np.radians(degrees) - np.radians(degrees[0])
    poses = planar_matrices(planted.four_bar_poses([0, c, d, ground], turns, np.array(branches)))
    assert np.isfinite(poses).all()
    pairs = ((c, 0), (d, ground))
    return FourBar(*(Dyad("RR", *np.array([[z.real, z.imag] for z in p]), poses) for p in pairs))


def assert_moves_through_its_poses(four_bar):
    """Both ways round the loop give the poses, by kinalg's analysis of linkages."""
    q, linkage = four_bar.joint_values, four_bar.linkage
    size = np.abs(four_bar.poses).max()
    assert np.allclose(four_bar.coupler_poses(q), four_bar.poses, rtol=0, atol=1e-7 * size)
    (loop,) = linkage.chains
    for rows in (q, four_bar.motion(12)):
        assert np.allclose(loop.fk(rows[:, linkage.columns(loop)]), np.eye(4), atol=1e-6 * size)


@pytest.mark.parametrize(
    ("lengths", "name"),
    [
        ((1, 3, 3, 4), "crank-rocker"),
        ((3, 3, 1, 4), "rocker-crank"),
        ((3, 4, 3, 1), "double-crank"),
        ((3, 1, 3, 4), "double-rocker"),
        ((2, 2, 2, 3), "triple-rocker"),
        ((1, 3, 1, 3), "change-point"),
        ((2, 2, 2, 2), "change-point"),
        ((1, 4, 2, 3), "change-point"),
    ],
)
def test_grashof_types(lengths, name):
    linkage = four_bar(lengths, [45, 50])
    assert linkage.grashof == name and np.allclose(linkage.lengths, lengths)
    assert_moves_through_its_poses(linkage)


def test_grashof_agrees_with_the_rule_of_lengths(rng):
    names = ["crank-rocker", "double-rocker", "rocker-crank", "double-crank"]
    for _ in range(25):
        for each in burmester(planted.planar(rng)[0]).four_bars:
            shortest, p, q, longest = np.sort(each.lengths)
            by_rule = names[each.lengths.argmin()] if shortest + longest < p + q else None
            assert each.grashof == (by_rule or "triple-rocker")
            assert_moves_through_its_poses(each)


@pytest.mark.parametrize(
    ("lengths", "degrees", "branches", "circuit_branch_order"),
    [
        ((1, 3, 3, 4), [10, 100, 200, 350], 1, (True, True, True)),
        ((1, 3, 3, 4), [10, 300, 200, 20], 1, (True, True, True)),
        ((1, 3, 3, 4), [10, 200, 100, 350], 1, (True, True, False)),
        ((1, 3, 3, 4), [10, 100, 200], [1, 1, -1], (False, False, False)),
        ((2, 2, 2, 3), [60, 0, -70], 1, (True, True, True)),
        ((2, 2, 2, 3), [0, 60, -70], 1, (True, True, False)),
        ((2, 2, 2, 3), [60, 0, -70], [1, -1, 1], (True, False, False)),
        ((3, 1, 3, 4), [35, 45, 60], 1, (True, True, True)),
        ((3, 1, 3, 4), [35, 45, 60], [1, 1, -1], (True, False, False)),
        ((3, 1, 3, 4), [35, 45, -60], 1, (False, False, False)),
        ((1, 3, 1, 3), [30, 100, 200], [1, 1, -1], (True, False, False)),
        ((3, 2, 3, 4), [30, 60, 90 - 1e-12], [1, 1, -1], (True, True, True)),
    ],
)
def test_circuit_branch_and_order(lengths, degrees, branches, circuit_branch_order):
    linkage = four_bar(lengths, degrees, branches)
    assert (linkage.one_circuit, linkage.one_branch, linkage.in_order) == circuit_branch_order
    assert linkage.reversed().one_circuit == linkage.one_circuit


def test_transmission_angles_follow_the_law_of_cosines():
    def by_cosines(degrees):
        return np.arccos((18 - (17 - 8 * np.cos(np.radians(degrees)))) / 18)

    linkage = four_bar((1, 3, 3, 4), [40, 90, 130])
    assert np.allclose(linkage.transmission_angles, by_cosines([40, 90, 130]))
    assert linkage.min_transmission_angle == pytest.approx(by_cosines(40))
    past_the_ground = four_bar((1, 3, 3, 4), [40, 25, -33])
    assert past_the_ground.min_transmission_angle == pytest.approx(by_cosines(0))
    assert four_bar((1, 3, 3, 4), [40, 90], [1, -1]).min_transmission_angle == 0


def slider_crank(inverted=False, decimals=16):
    crank = np.array([0.1, 0.9, 2.0, 3.3, 5.0])
    rows = np.column_stack([np.cos(crank), np.sin(crank), np.arcsin((0.5 - np.sin(crank)) / 3)])
    poses = planar_matrices(rows.round(decimals))
    result = burmester(np.linalg.inv(poses) if inverted else poses)
    (crank,) = (dyad for dyad in result.dyads if abs(dyad.length - 1) < 1e-3)
    return FourBar(crank, result.dyads[-1])


def test_slider_crank():
    linkage = slider_crank()
    assert (linkage.grashof, linkage.in_order) == ("crank-slider", True)
    assert linkage.min_transmission_angle == pytest.approx(np.arccos(1.5 / 3))
    pushed = linkage.reversed()
    assert (pushed.grashof, pushed.one_circuit, pushed.one_branch) == ("slider-crank", True, False)
    for each in (linkage, pushed, slider_crank(True), slider_crank(True).reversed()):
        assert_moves_through_its_poses(each)


def test_a_rounded_slider_is_a_long_rocker():
    linkage = slider_crank(decimals=6)
    assert linkage.lengths[2] > 1e4
    assert (linkage.grashof, linkage.in_order) == ("crank-rocker", True)
    assert linkage.reversed().grashof == "rocker-crank"
    assert linkage.min_transmission_angle == pytest.approx(np.arccos(1.5 / 3), abs=1e-3)


def test_two_sliders():
    """A bar whose end slides on the x axis, and which slides through the point (0, 1)."""
    ends = np.array([-2.0, -0.7, 0.1, 1.0, 2.5])
    result = burmester(np.column_stack([ends, 0 * ends, np.arctan2(1, -ends)]))
    assert sorted(slider.kind for slider in result.sliders) == ["PR", "RP"]
    for each in (FourBar(*result.sliders), FourBar(*result.sliders).reversed()):
        assert each.one_circuit and each.in_order and each.grashof != "change-point"
        assert_moves_through_its_poses(each)


def test_the_assemblies_of_each_linkage_include_the_poses(five_poses):
    spherical = spherical_burmester(Rotation.random(5, 1)).four_bars
    for each in [*burmester(five_poses).four_bars[::2], slider_crank(), spherical[0]]:
        for q, pose in zip(each.joint_values[1::2], each.poses[1::2]):
            reached = each.coupler_poses(each.linkage.assemblies({"A": q[0]}).real)
            assert np.abs(reached - pose).max(axis=(1, 2)).min() < 1e-7


def test_spherical_cranks_agree_with_the_triangle_inequality(rng):
    for _ in range(8):
        for each in spherical_burmester(Rotation.random(5, rng)).four_bars:
            assert_moves_through_its_poses(each)
            crank, coupler, rocker, ground = each.lengths
            needed = np.cos([crank - ground, crank + ground])
            low, high = sorted(np.cos([coupler - rocker, coupler + rocker]))
            is_crank = low < needed.min() and needed.max() < high
            assert each.grashof.startswith(("crank", "double-crank")) == is_crank


def test_a_rhombus_that_starts_folded():
    poses = [[2, 1, 0], [1, 0, 180], [2, -1, 270], [-1, 1, 180], [1, -2, 270]]
    four_bars = burmester(poses, degrees=True).four_bars
    assert "change-point" in [each.grashof for each in four_bars]
    for each in four_bars:
        assert_moves_through_its_poses(each)


def test_dyads_of_other_poses_are_refused(five_poses):
    first, second = burmester(five_poses).dyads[0], burmester(five_poses[::-1]).dyads[1]
    with pytest.raises(ka.InvalidInput, match="same poses"):
        FourBar(first, second)
