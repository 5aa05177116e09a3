import pickle

import numpy as np
import pytest
import sympy as sp

import kinalg as ka
from benchmarks.subdivision import same_rows
from kinalg import loops
from kinalg.loops import Joint, Linkage, Loop

STEPHENSON = [
    Joint("A", "ground", "crank", (0, 0)),
    Joint("B", "crank", "plate", (0, 2)),
    Joint("C", "plate", "left", (3, 5)),
    Joint("D", "ground", "left", (4, 0)),
    Joint("E", "plate", "rod", (2, 6)),
    Joint("F", "rod", "right", (7, 7)),
    Joint("G", "ground", "right", (8, 2)),
]


def test_a_six_bar_agrees_with_continuation():
    # Driven at G, neither loop can be solved alone. These equations place the plate directly.
    six_bar = Linkage.from_joints(STEPHENSON)
    result = six_bar.assemblies({"G": np.pi / 2 - 2 * np.arctan(3 / 4)})
    f = np.array([8, 2]) + np.array([[24, -7], [7, 24]]) @ [-1, 5] / 25
    equations = [
        "x^2 + y^2 - 4",
        "(x + 3*c - 3*s - 4)^2 + (y + 3*s + 3*c)^2 - 26",
        f"(x + 2*c - 4*s - {f[0]:.2f})^2 + (y + 2*s + 4*c - {f[1]:.2f})^2 - 26",
        "c^2 + s^2 - 1",
    ]
    continued = ka.solve(equations, "x y c s", method="homotopy", seed=0)
    poses = six_bar.link_pose("plate", result.real)
    placed = np.column_stack([(poses @ [0, 2, 0, 1])[:, :2], poses[:, :2, 0]])
    assert result.complete and continued.complete and len(result) >= 2
    assert same_rows(placed, continued.real) and result.residuals.max() < 1e-12
    assert len(result.complex) == len(continued.complex) == 6


def test_the_frames_of_both_loops_agree_on_shared_joints():
    six_bar = Linkage.from_joints(STEPHENSON)
    places = {}
    for chain, frames in zip(six_bar.chains, six_bar.frames(six_bar.assemblies(0.2).real)):
        for name, place in zip(chain.joint_names, frames[..., :3, 3].swapaxes(0, 1)):
            assert places.setdefault(name, place) == pytest.approx(place, abs=1e-9)
    assert abs(places["G"] - (8, 2, 0)).max() < 1e-9


@pytest.mark.parametrize("loop", [loops.four_bar(1, 3, 2, 3), loops.bennett(1, 0.6, 1.1)], ids=repr)
@pytest.mark.parametrize("angle", [0.3, np.pi])
def test_the_scalar_equations_give_what_the_signed_ones_do_in_more_boxes(loop, angle):
    signed, scalar = (loop.assemblies(angle, equations=kind) for kind in ("signed", "scalar"))
    assert scalar.complete and len(signed) and same_rows(signed.real, scalar.real)
    assert signed.details["boxes"] < scalar.details["boxes"]
    assert angle == np.pi or not scalar.notes


def test_an_rccc_has_the_turns_of_its_spherical_four_bar():
    twists = np.radians([30, 55, 45, 60])
    result = Loop.from_dh([2, 4, 3, 5], [0] * 4, twists, joints="RCCC").assemblies(0.7)
    assert result.complete and len(result) == 2 and result.residuals.max() < 1e-12
    assert same_rows(result.real[:, [0, 1, 3, 5]], Loop.spherical(twists).assemblies(0.7).real)


def test_a_dead_point_is_one_assembly():
    result = loops.four_bar(3, 2, 3, 4).assemblies(np.pi / 2)
    assert (len(result), result.status) == (1, "solved")
    assert loops.four_bar(3, 2, 3, 4).assemblies(np.pi / 2 - 1e-7).status == "no_real_solution"
    assert len(loops.four_bar(3, 2, 3, 4).assemblies(np.pi / 2 + 1e-7)) == 2


def test_slides_that_may_run_away_are_incomplete_until_they_have_limits():
    table = [0] * 3, [0] * 3, [120] * 3
    assert Loop.from_dh(*table, joints="PPP", degrees=True).motion().status == "incomplete"
    wedges = Loop.from_dh(*table, joints="PPP", degrees=True, limits=[(-1, 1)] * 3)
    assert wedges.mobility() == 1


def test_forms_of_one_loop_have_the_same_assemblies():
    loop = loops.slider_crank(3, 5, 1)
    others = Loop.from_dh(**loop.to_dh()), Loop.from_nbar(loop.to_nbar())
    for other in (*others, pickle.loads(pickle.dumps(loop))):
        assert other.assemblies(0.4).real == pytest.approx(loop.assemblies(0.4).real)


def test_natural_forms_of_arguments():
    expected = loops.four_bar(1, 3, 2, 3).assemblies(1).real
    crank, *names = sp.symbols("crank a b c d")
    loop = Loop.planar([crank, 3, 2, 3], joints=list("rrrr"), names=np.array(names))
    assert loop.subs({"crank": 1}).assemblies({names[0]: 1}).real == pytest.approx(expected)
    assert loop.chain.free_symbols == {crank}
    assert loop.subs({crank: 1}).mobility(at=expected[0].round(3)) == 1


def test_a_modified_table_with_cylindrical_joints():
    a, alpha = np.array([2, 4, 3, 5]), np.radians([30, 55, 45, 60])
    standard = Loop.from_dh(a, [0] * 4, alpha, joints="RCCC")
    table = np.roll(a, 1), [0] * 4, np.roll(alpha, 1)
    modified = Loop.from_dh(*table, joints="RCCC", convention="modified")
    assert modified.assemblies(0.7).real == pytest.approx(standard.assemblies(0.7).real)


def test_evidence():
    result = loops.four_bar(1, 3, 2, 3).assemblies(np.pi / 2)
    assert result.refine(30).astype(float) == pytest.approx(result.real)
    assert result.certify().real == 2


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: Loop.from_dh([1, 1], [0, 0], [0, 0], joints="RS"), "R, P, C"),
        (lambda: Loop([1, 2]), "no Chain"),
        (lambda: Linkage([]), "one or more"),
        (lambda: Linkage.from_joints(STEPHENSON[:5]), "no loop"),
        (lambda: Linkage.from_joints(STEPHENSON + STEPHENSON[:1]), "named A"),
        (lambda: Loop.planar([1] * 4).assemblies({"q9": 0}), "q9"),
        (lambda: Loop.planar([1] * 4).assemblies([0] * 5), "4 at most"),
        (lambda: Loop.planar([1] * 4).assemblies({"q1": 0, 0: 1}), "twice"),
        (lambda: Loop.planar([1] * 4).assemblies(1e9), "within"),
        (lambda: Loop.planar([1] * 4).subs({"a": 1}), "dict"),
        (lambda: Linkage.from_joints([("A", "ground")]), "list of Joint"),
        (lambda: Loop.planar([1] * 4).assemblies(np.nan), "finite"),
        (lambda: Loop.planar([1] * 4).assemblies(0, equations="other"), "signed"),
        (lambda: Loop.planar([1] * 3, limits=[(0, 1)] * 3).assemblies(2), "within its limits"),
        (lambda: Loop.planar([1] * 4).mobility(at=[0, 0, 0, 0]), "does not close"),
        (lambda: loops.bennett(1, 0, 1), "parallel"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(ka.InvalidInput, match=message):
        mistake()
