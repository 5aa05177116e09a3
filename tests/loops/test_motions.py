"""Motions of loops against their closed forms."""

import numpy as np
import pytest
from numpy import cos, pi, sin

from kinalg import loops
from kinalg.arrays import wrap_angles
from kinalg.loops import Loop

INPUTS = np.linspace(-pi, pi, 73)


def roots_of(a, b, c):
    """The pairs (input, x) with a cos x + b sin x = c, for coefficients at each of `INPUTS`."""
    ratio = c / np.hypot(a, b)
    real = np.abs(ratio) <= 1
    spread = np.arccos(ratio[real])
    ends = [np.arctan2(b, a)[real] + sign * spread for sign in (1, -1)]
    return np.concatenate([np.column_stack([INPUTS[real], end]) for end in ends])


def traced(motion, count):
    """Every point of the curves of a motion that should have ``count`` parts."""
    assert motion.complete and len(motion) == 0
    assert [family.dimension for family in motion.families] == [1] * count
    curves = [curve for family in motion.families for curve in family.curves()]
    assert all(abs(wrap_angles(curve[0] - curve[-1])).max() < 1e-9 for curve in curves)
    return np.concatenate(curves)


def check_covered(motion, points, columns=slice(None)):
    boxes = np.concatenate([family.boxes for family in motion.families])[:, columns]
    gaps = abs(wrap_angles(points[:, None] - boxes.mean(axis=2))) - np.diff(boxes)[..., 0] / 2
    assert len(points) > 20 and gaps.max(axis=2).min(axis=1).max() < 1e-12


@pytest.mark.parametrize("twists, count", [((0.5, 1.2, 1.0, 1.3), 2), ((1.0, 0.8, 0.9, 1.5), 1)])
def test_spherical_four_bar(twists, count):
    (c1, c2, c3, c4), (s1, _, s3, s4) = cos(twists), sin(twists)

    def law_of_cosines(q1):
        a, b = -s3 * (s4 * c1 + s1 * c4 * cos(q1)), s1 * s3 * sin(q1)
        return a, b, c2 - c3 * (c1 * c4 - s1 * s4 * cos(q1))

    motion = loops.spherical_four_bar(*twists).motion()
    q = traced(motion, count).T
    a, b, c = law_of_cosines(q[0])
    assert a * cos(q[3]) + b * sin(q[3]) == pytest.approx(c, abs=1e-10)
    check_covered(motion, roots_of(*law_of_cosines(INPUTS)), [0, 3])


@pytest.mark.parametrize("length, alpha, beta", [(1, 0.6, 1.1), (1500, pi / 2, pi / 6)])
def test_bennett(length, alpha, beta):
    def closed_form(q1):
        across = sin((beta + alpha) / 2) * cos(q1 / 2), sin((beta - alpha) / 2) * sin(q1 / 2)
        q2 = 2 * np.arctan2(*across)
        return np.column_stack([q1, q2, -q1, -q2])

    motion = loops.bennett(length, alpha, beta).motion()
    points = traced(motion, 1)
    assert abs(wrap_angles(points - closed_form(points[:, 0]))).max() < 1e-9
    check_covered(motion, closed_form(INPUTS))


@pytest.mark.parametrize("alpha", [pi / 2, 1.3])
def test_bricard(alpha):
    def closure(q1):
        a = sin(alpha) ** 2 + (1 + cos(alpha) ** 2) * cos(q1)
        return a, -2 * cos(alpha) * sin(q1), -(cos(alpha) ** 2) - sin(alpha) ** 2 * cos(q1)

    motion = loops.bricard(1.0, alpha).motion()
    q = traced(motion, 1).T
    a, b, c = closure(q[0])
    assert a * cos(q[1]) + b * sin(q[1]) == pytest.approx(c, abs=1e-10)
    assert abs(wrap_angles(q[2:] - q[:-2])).max() < 1e-8
    check_covered(motion, np.tile(roots_of(*closure(INPUTS)), 3))


def test_slider_crank():
    motion = loops.slider_crank(3, 5, 1).motion()
    crank, *_, slide = traced(motion, 2).T
    assert np.hypot(slide - 3 * cos(crank), 1 - 3 * sin(crank)) == pytest.approx(5)


def test_a_parallelogram_has_two_branches_that_cross():
    (family,) = loops.four_bar(1, 2, 1, 2).motion().families
    assert sorted(abs(wrap_angles(c[:, 0] - c[:, 2])).max() < 1e-6 for c in family.curves()) == [
        0,
        1,
    ]


def test_limits_cut_a_motion():
    loop = Loop.planar([1, 3, 2, 3], limits=[(0, 1), None, (0, pi), None])
    ((curve,),) = (family.curves() for family in loop.motion().families)
    assert sorted(curve[[0, -1], 0]) == pytest.approx([0, 1], abs=1e-5)


def test_a_general_spatial_4r_does_not_assemble():
    for table in np.random.default_rng(0).uniform(-2, 2, (5, 3, 4)):
        motion = Loop.from_dh(*table).motion()
        assert motion.status == "no_real_solution" and not motion.families


@pytest.mark.parametrize(
    "loop, mobility",
    [
        (Loop.planar([1, 1, 1, 9]), -1),
        (Loop.planar([3, 4, 5]), 0),
        (Loop.planar([1, 1, 1, 3]), 0),
        (Loop.planar([1, 1, 1, 2.999999]), 1),
        (Loop.planar([2, 2, 2, 2, 3]), 2),
        (Loop.from_dh([2, 4, 3, 5], [0] * 4, [30, 55, 45, 60], joints="RCCC", degrees=True), 1),
        (Loop.from_dh([1, 1.58, 1, 1.58], [0] * 4, [0.6, 1.1] * 2), 0),
    ],
    ids=repr,
)
def test_mobility(loop, mobility):
    assert loop.mobility() == mobility


def test_mobility_at_a_configuration_and_when_the_search_is_cut_short():
    loop = loops.bennett(1, 0.6, 1.1)
    assert (loop.counted_mobility, loop.mobility(at=loop.assemblies(0.4)[0])) == (-2, 1)
    assert loop.mobility(max_boxes=5) is None
