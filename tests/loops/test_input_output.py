"""Input-output polynomials, and Mavroidis and Roth's test."""

import numpy as np
import pytest

import kinalg as ka
from kinalg import loops
from kinalg.errors import Unsupported
from kinalg.loops import Loop


def check_against_clipping(loop, relation, inputs):
    first, second = map(loop.index, relation.names)
    assert relation.reliable
    found = [np.sort(loop.assemblies({first: value}).real[:, second]) for value in inputs]
    assert any(map(len, found))
    for value, outputs in zip(inputs, found):
        assert relation.outputs(value) == pytest.approx(outputs, abs=1e-6)


def test_the_general_7r_has_degree_16():
    rng = np.random.default_rng(0)
    chain = ka.Chain.from_dh(*rng.uniform(-1, 1, (2, 7)), rng.uniform(-3, 3, 7))
    loop = Loop(chain, chain.fk(np.ones(7)))
    relation = loop.input_output()
    assert relation.degrees == relation.polynomial.degree_list() == (16, 16)
    check_against_clipping(loop, relation, [1.0, 0.4])


@pytest.mark.parametrize("unit", [1, 1000])
def test_freudensteins_equation(unit):
    a, b, c, d = lengths = np.array([1, 3, 2, 3.5])
    expected = np.diag([0, -8 * a * c, 0])
    expected[::2, ::2] = [[(d + i * a + j * c) ** 2 - b**2 for j in (1, -1)] for i in (1, -1)]
    relation = loops.four_bar(*unit * lengths).input_output("q1", "q4")
    assert relation.coefficients == pytest.approx(expected / expected[0, 0], abs=1e-9)
    assert abs(relation(1.0, relation.outputs(1.0))).max() < 1e-12


def test_a_joint_that_rests_at_pi_is_shown():
    relation = loops.bennett(1, 0.6, 0.6).input_output()
    assert repr(relation).endswith("\nq1 = pi, or q4 = pi")
    with pytest.raises(ka.InvalidInput, match="one shape"):
        relation([0, 1], [0, 1, 2])


def test_a_loop_from_joints_takes_the_test_too():
    corners = [(0, 0), (0, 1), (3, 3), (4, 0)]
    linkage = loops.Linkage.from_joints(zip("ABCD", "gabc", "abcg", corners))
    assert linkage.overconstraint().moves


def test_a_slide_as_output():
    loop = loops.slider_crank(3, 5, 1)
    check_against_clipping(loop, loop.input_output(), [0.3, np.pi])


def test_bennett_moves_by_his_equation():
    verdict = loops.bennett(1.0, 0.6, 1.1).overconstraint()
    assert verdict.overconstrained and verdict.moves and verdict.complete
    (constant, _), (_, product) = verdict.equation.coefficients
    assert constant / product == pytest.approx(np.sin(0.85) / np.sin(0.25))


def test_bricards_line_symmetric_loop_moves():
    loop = loops.line_symmetric_bricard([1, 1.2, 0.8], [0.1, 0.3, -0.2], [1.0, 0.7, 1.9])
    verdict = loop.overconstraint()
    assert verdict.moves and verdict.complete and verdict.driving_joints == loop.joint_names
    points = verdict.motion.families[0].sample(20)
    assert verdict.equation.reliable
    assert abs(verdict.equation(points[:, 0], points[:, -1])).max() < 1e-8


def test_goldbergs_5r_moves():
    alpha, beta, gamma = 0.7, 0.4, 0.9
    lengths = np.sin([alpha, beta, gamma, alpha, beta]) + [0, 0, 0, 0, np.sin(gamma)]
    verdict = Loop.from_dh(lengths, [0] * 5, [alpha, beta, gamma, alpha, beta + gamma])
    verdict = verdict.overconstraint()
    assert verdict.moves and verdict.complete and verdict.equation.reliable


@pytest.mark.parametrize("count", [4, 6])
def test_a_general_loop_is_rigid(count):
    chain = ka.Chain.from_dh(*np.random.default_rng(count).uniform(-2, 2, (3, count)))
    verdict = Loop(chain, chain.fk(np.ones(count))).overconstraint()
    assert verdict.complete and not verdict.overconstrained and verdict.equation is None
    assert "rigid" in repr(verdict)


def test_a_bennett_that_is_slightly_off_is_not_overconstrained():
    table = loops.bennett(1.0, 0.6, 1.1).to_dh()
    table["a"] = np.array(table["a"]) * [1, 1 + 1e-4, 1, 1 + 1e-4]
    assert not Loop.from_dh(**table).overconstraint().overconstrained


def test_a_four_bar_that_cannot_be_built_has_a_complex_motion_alone():
    verdict = loops.four_bar(1, 1.5, 2, 9).overconstraint()
    assert verdict.overconstrained and not verdict.moves


def test_a_sarrus_linkage_moves_though_the_search_is_cut_short():
    sarrus = Loop.from_dh([1, 1, 0] * 2, [0] * 6, [0, 0, 90, 0, 0, -90], degrees=True)
    verdict = sarrus.overconstraint(max_boxes=50)
    assert verdict.moves and not verdict.complete and "it moves" in repr(verdict)
    verdict = loops.four_bar(1, 1, 1, 3).overconstraint(max_boxes=1)
    assert not verdict.moves and "no motion was found" in repr(verdict)


def test_what_is_not_served():
    with pytest.raises(Unsupported, match="two to six"):
        Loop.planar([1] * 7).overconstraint()
    with pytest.raises(Unsupported, match="one freedom"):
        Loop.planar([2, 2, 2, 2, 3]).input_output()
    with pytest.raises(Unsupported, match="does not move"):
        Loop.planar([3, 4, 5]).input_output()
    with pytest.raises(ka.InvalidInput, match="two joints"):
        Loop.planar([1] * 4).input_output(0, 0)
