import numpy as np
import pytest
import sympy as sp

import kinalg as ka
from benchmarks import _planted_linkages as planted
from kinalg.geometry.pose import from_rpy, random_pose
from kinalg.geometry.study import study_quadric
from kinalg.synthesis import bennett, meeting


def test_reference_linkage(reference):
    case = reference("synthesis")["bennett"]
    poses = [np.vstack([np.column_stack([p["R"], p["t"]]), [0, 0, 0, 1]]) for p in case["poses"]]
    linkage = bennett(poses)
    assert np.allclose(linkage.link_lengths, case["link_lengths"], rtol=0, atol=1e-13)
    assert np.allclose(np.degrees(linkage.twists), case["twists_deg"], rtol=0, atol=1e-10)
    axes = [[*a["direction"], *np.cross(a["point"], a["direction"])] for a in case["axes"]]
    assert planted.distance(linkage.axes, np.array(axes), signs=False) < 1e-12


def test_a_planted_linkage_comes_back(rng):
    for _ in range(100):
        poses, axes = planted.bennett(rng)
        assert planted.distance(bennett(poses).axes, axes, signs=False) < 1e-6


@pytest.mark.parametrize("unit", [1, 1000])
def test_table_motion_and_angles_describe_one_linkage(rng, unit):
    for _ in range(10):
        poses = np.array([random_pose(rng, unit) for _ in range(3)])
        linkage = bennett(poses)
        assert linkage.residual < 1e-10 * unit
        assert np.allclose(linkage.coupler_poses(linkage.joint_angles), poses)
        assert np.allclose(linkage.loop.chain.fk(linkage.joint_angles), np.eye(4), atol=1e-8 * unit)
        assert np.allclose(linkage.pose([np.inf, 0, 1]), poses)
        point = np.array([49, 7, 1]) @ linkage.motion
        assert abs(study_quadric(point)) < 1e-12 * (point @ point)
        ratios = linkage.link_lengths / np.sin(linkage.twists)
        assert np.allclose(ratios, ratios[0])


def test_the_linkage_moves_along_its_rational_motion(rng):
    linkage = bennett([random_pose(rng) for _ in range(3)])
    assert linkage.loop.mobility() == 1
    for q, pose in zip(linkage.joint_angles, linkage.poses):
        (assembly,) = linkage.linkage.assemblies([q[0]])
        assert np.allclose(linkage.coupler_poses(assembly), pose, atol=1e-7)
    assert np.allclose(linkage.coupler_poses(linkage.angles([-2, 0.3])), linkage.pose([-2, 0.3]))


def test_half_turns():
    poses = [np.eye(4), from_rpy([1, 0, 1], [np.pi, 0, 0]), from_rpy([0, 2, 3], [0, np.pi, 0])]
    assert bennett(poses).residual < 1e-12


SCREW = from_rpy([1, 2, 3], [0.3, 0.5, 0.7])


@pytest.mark.parametrize(
    ("others", "cause"),
    [
        ([SCREW], "takes 3 poses, not 2"),
        ([SCREW, SCREW], r"poses\[2\] repeats poses\[1\]"),
        ([SCREW, from_rpy([1, 0, 0], [0, 0, 0])], r"\[0\] and poses\[2\] differ by a pure transl"),
        (
            [from_rpy([1, 2, 0], [0, 0, 1]), SCREW],
            r"\[0\] and poses\[1\] differ by a pure rotation",
        ),
        ([from_rpy([k, k * k, 0], [0, 0, 0]) for k in (1, 2)], "pure translations"),
        ([from_rpy([0, 0, 0], [0, 0, k]) for k in (1, 2)], "rotations about one axis"),
        ([from_rpy([k, 1, 0], [0, 0, k]) for k in (1, 2)], "planar motion"),
        ([from_rpy([0, 0, 0], [k, 1, 0]) for k in (1, 2)], "spherical motion"),
        ([from_rpy([k, 1, k * k], [0, 0, k]) for k in (1, 2)], "parallel axes"),
    ],
)
def test_errors_name_their_cause(rng, others, cause):
    with pytest.raises(ka.InvalidInput, match=cause):
        bennett(random_pose(rng) @ [np.eye(4), *others] @ random_pose(rng))


def halves(a, alpha, d=(0, 0, 0, 0)):
    """The RR chains that reach the coupler of a 4R loop forwards and backwards."""
    forwards = ka.Chain.from_dh(a=a[:2], d=d[:2], alpha=alpha[:2])
    columns = ([-column[3], -column[2]] for column in (a, d, alpha))
    return forwards, ka.Chain.from_dh(*columns, convention="modified")


def twists(*tangents):
    return [2 * sp.atan(sp.sympify(tangent)) for tangent in tangents]


def test_two_general_chains_do_not_meet():
    found = meeting(*halves([1, 2, 3, 5], twists("1/2", "1/3", 2, "3/4"), [1, 2, 4, 3]))
    assert found.dimension == -1 and repr(found) == "the 3-spaces do not meet"


def test_the_halves_of_every_bennett_linkage_meet_in_a_plane_that_holds_a_conic():
    k, s, t = sp.symbols("k s t")
    lengths = [k * s / (1 + s**2), k * t / (1 + t**2)]
    found = meeting(*halves(lengths * 2, twists(s, t) * 2))
    assert found.dimension == 2
    assert sp.hessian(found.section.subs({k: 1, s: 2, t: 3}), sp.symbols("u:3")).det() != 0
    assert meeting(*halves([1, 2] * 2, twists("1/2", "1/3") * 2)).dimension < 2
