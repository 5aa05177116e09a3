"""`reach` on a fixed base: plant a posture, and check the answer by the chain's own `fk`."""

import numpy as np
import pytest
from scipy.spatial.transform import RigidTransform

import kinalg as ka
from kinalg.errors import InvalidInput
from kinalg.redundant import person

METHODS = ["auto", "ccd", "iaa", "raa"]
PAPER = {"tolerance": 1.0, "weights": (1, 5000)}
PERSON = person()


def postures(arm, count, seed=0):
    lower, upper = np.clip(arm.limits, -4, 4).T
    return np.random.default_rng(seed).uniform(lower, upper, (count, arm.dof))


def within_limits(arm, q):
    return bool(((arm.limits[:, 0] <= q) & (q <= arm.limits[:, 1])).all())


def paper_cost(pose, target):
    gap = np.square(pose - target).sum(axis=0)
    return gap[3] + 5000 * (gap[0] + gap[2])


@pytest.mark.parametrize("method", METHODS)
def test_reaches_planted_points_at_the_papers_tolerance(method):
    for seed, point in enumerate(PERSON.fk(postures(PERSON, 40))[:, :3, 3]):
        result = ka.reach(PERSON, point, method, seed=seed, **PAPER)
        distance = np.linalg.norm(PERSON.fk(result.q)[:3, 3] - point)
        assert result.success and within_limits(PERSON, result.q) and distance <= 1
        assert result.position_error == pytest.approx(distance) == result.error


@pytest.mark.parametrize("method", METHODS)
def test_reaches_planted_poses_at_the_papers_tolerance(method):
    for seed, pose in enumerate(PERSON.fk(postures(PERSON, 20))):
        result = ka.reach(PERSON, pose, method, seed=seed, **PAPER)
        assert result.success and within_limits(PERSON, result.q)
        assert result.error**2 == pytest.approx(paper_cost(PERSON.fk(result.q), pose), abs=1e-9)
        assert result.error <= 1


@pytest.mark.parametrize("name", ["panda", "iiwa14", "person", "li", "stanford", "cobra600"])
def test_auto_reaches_random_round_and_limiting_postures(name):
    arm = ka.catalog.get(name)
    lower, upper = np.clip(arm.limits, -4, 4).T
    random = postures(arm, 150)
    rounded = np.clip(np.round(random[:30] / (np.pi / 2)) * (np.pi / 2), lower, upper)
    limiting = np.where(random[:30] > 0.5 * upper, upper, random[:30])
    for seed, pose in enumerate(arm.fk(np.vstack([random, rounded, limiting]))):
        result = ka.reach(arm, pose, seed=seed)
        assert result.success and within_limits(arm, result.q), seed
        assert np.abs(arm.fk(result.q) - pose).max() < 1e-9 * max(arm.reach / 100, 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["panda", "stanford", "li"])
def test_default_tolerance_serves_any_unit_and_sliding_joints(method, name):
    arm = ka.catalog.get(name)
    for point in arm.fk(postures(arm, 5))[:, :3, 3]:
        result = ka.reach(arm, point, method, seed=0)
        assert result.success and within_limits(arm, result.q)
        assert np.linalg.norm(arm.fk(result.q)[:3, 3] - point) < 1e-5 * arm.reach


@pytest.mark.parametrize("method", METHODS)
def test_history_falls_from_the_start_to_the_error(method):
    start, planted = postures(PERSON, 2)
    pose = PERSON.fk(planted)
    result = ka.reach(PERSON, pose, method, start, seed=0, **PAPER)
    assert len(result.history) == result.iterations + 1 and (np.diff(result.history) <= 0).all()
    assert result.history[0] == pytest.approx(paper_cost(PERSON.fk(start), pose))
    assert result.history[-1] == pytest.approx(result.error**2)


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_and_a_warm_start_is_used(method):
    first = ka.reach(PERSON, [40, -30, 30], method, **PAPER)
    again = ka.reach(PERSON, [40, -30, 30], method, seed=first.seed, **PAPER)
    assert np.array_equal(first.q, again.q)
    warm = ka.reach(PERSON, [40, -30, 30], method, start=first, **PAPER)
    assert warm.iterations == 0 and np.array_equal(warm.q, first.q)


def test_ccd_sweeps_from_the_tip_to_the_root():
    arm, target = ka.Chain.from_dh(a=[1, 1], d=[0, 0], alpha=[0, 0]), 0.3 + 1.2j
    elbow = np.angle(target - 1)
    shoulder = np.angle(target / (1 + np.exp(1j * elbow)))
    result = ka.reach(arm, [0.3, 1.2, 0], "ccd", [0, 0], max_iterations=1, restarts=0)
    assert result.q == pytest.approx([shoulder, elbow]) and result.status == "not found"


def test_iaa_steps_by_the_papers_rate_and_then_by_half_of_it():
    slide = ka.Chain.from_dh(a=[0], d=[0], alpha=[0], joints="P", limits=[(-100, 100)])
    result = ka.reach(slide, [0, 0, -7], "iaa", [0], tolerance=0.6)
    assert np.sqrt(result.history) == pytest.approx([7, 4, 1, 1, 0.5])


def test_unreachable_needs_a_proof():
    arm = ka.Chain.from_dh(a=[3, 1], d=[0, 0], alpha=[0, 0])
    status = lambda target, arm=arm: ka.reach(arm, target, seed=0).status  # noqa: E731
    assert status([4, 0, 0]) == status([2, 0, 0]) == "reached"
    assert status([4.001, 0, 0]) == status([1.999, 0, 0]) == "unreachable"
    assert status([0, 3, 0], arm.with_limits([(0, 0.1), (0, 0.1)])) == "not found"
    backwards = np.diag([-1.0, -1, 1, 1])
    backwards[0, 3] = 3.5
    assert status(backwards) == "unreachable"


@pytest.mark.parametrize("name", ["panda", "person", "stanford", "cobra600", "raghavan_roth"])
def test_a_planted_target_is_never_called_unreachable(name):
    arm = ka.catalog.get(name)
    for pose in arm.fk(postures(arm, 200)):
        for target in (pose, pose[:3, 3]):
            assert ka.reach(arm, target, max_iterations=1, restarts=0, seed=0).status == "not found"


def test_a_miss_gives_the_nearest_posture():
    arm = ka.Chain.from_dh(a=[3, 1], d=[0, 0], alpha=[0, 0])
    result = ka.reach(arm, [0, 10, 0], seed=0)
    assert not result and result.position_error == pytest.approx(6, abs=1e-2)


def test_weights_can_ask_for_the_orientation_alone():
    pose = PERSON.fk(postures(PERSON, 1)[0])
    pose[:3, 3] = 1000
    result = ka.reach(PERSON, RigidTransform.from_matrix(pose), weights=(0, 1), seed=0)
    assert np.allclose(PERSON.fk(result.q)[:3, :3], pose[:3, :3], atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_locked_joints_stay_put(method):
    stiff = person(limits={"spine": (0, 0)})
    result = ka.reach(stiff, [30, -30, 30], method, np.ones(21), seed=0, **PAPER)
    assert result.success and not result.q[:12].any()


@pytest.mark.parametrize(
    "options",
    [
        {"arm": "panda"},
        {"target": [1, 2]},
        {"target": [1, np.nan, 3]},
        {"target": [1e200, 0, 0]},
        {"target": np.ones((4, 4))},
        {"target": np.full((4, 4), np.nan)},
        {"method": "newton"},
        {"start": [0, 0]},
        {"seed": -1},
        {"tolerance": 0},
        {"weights": (0, 1)},
        {"weights": (1, -1)},
        {"max_iterations": 0},
        {"restarts": 1.5},
        {"base": "room"},
    ],
    ids=str,
)
def test_bad_input(options):
    with pytest.raises(InvalidInput):
        ka.reach(**{"arm": PERSON, "target": [10, 0, 0]} | options)


def test_names_stay_text_in_html():
    arm = ka.Chain(PERSON.description[:2], joint_names=["<b>"])
    assert "&lt;b&gt;" in ka.reach(arm, [0, 0, 0], seed=0)._repr_html_()


@pytest.mark.parametrize("method", METHODS)
def test_slides_without_limits_reach_as_far_as_the_target_is(method):
    polar = ka.Chain.from_dh([0] * 3, [0] * 3, [-90, 90, 0], joints="RRP", degrees=True)
    result = ka.reach(polar, [4e4, -2e4, 3e4], method, seed=0)
    assert result.success and result.restarts <= 2
    np.testing.assert_allclose(polar.fk(result.q)[:3, 3], [4e4, -2e4, 3e4], rtol=1e-5)


def test_a_start_keeps_its_pose_where_a_winding_allows():
    arm = ka.Chain.from_dh([2, 1], [0, 0], [0, 0], limits=[(-3, 3), (0, 5)])
    start = [1 + 4 * np.pi, -2]
    result = ka.reach(arm, arm.fk(start)[:3, 3:], start=start)
    assert result.iterations == 0
    np.testing.assert_allclose(result.q, [1, 2 * np.pi - 2])


def test_only_a_proof_cuts_the_restarts_short():
    arm = ka.Chain.from_dh([2, 1], [0, 0], [0, 0])
    far, aside = (ka.reach(arm, point, restarts=50, seed=0) for point in ([9, 0, 0], [2, 0, 1]))
    assert (far.status, far.error) == ("unreachable", pytest.approx(6, abs=1e-3))
    assert far.restarts < 50 and (aside.status, aside.restarts) == ("not found", 50)
