import numpy as np
import pytest

import kinalg as ka
from kinalg.errors import InvalidInput
from kinalg.redundant import person

#: Table 4 of Moussaoui, Otmani and Pruski: theta, d, alpha, a.
TABLE_4 = np.array(
    [(90, 0, 90, 0)] * 3
    + [(90, 10, 90, 0), (90, 0, 90, 0), (90, 0, 90, 0)] * 3
    + [(-90, 5, 90, 10), (0, 0, 90, 0), (0, 0, -90, 10), (0, 0, 90, 0), (90, 0, 90, 0)]
    + [(0, 30, -90, 0), (0, 0, 90, 0), (90, 30, 90, 0), (90, 0, 90, 0), (0, 0, 0, 0)]
)


def test_the_person_is_table_4_with_its_base_held():
    theta, d, alpha, a = TABLE_4.T
    printed = ka.Chain.from_dh(a, d, alpha, theta, degrees=True)
    q = np.random.default_rng(0).normal(size=(10, 21))
    assert np.allclose(ka.catalog.get("person").fk(q), printed.fk(np.pad(q, [(0, 0), (1, 0)])))


@pytest.mark.parametrize("index", range(21))
def test_each_joint_turns_the_way_that_its_name_says(index):
    axes = {"lean_right": (1, 0, 0), "lean_forward": (0, 1, 0), "twist_left": (0, 0, 1)}
    axes |= {"up": (-1, 0, 0), "back": (0, 0, -1), "twist": (0, -1, 0)}
    motion = person().joint_names[index].partition("_")[2]
    assert np.allclose(person().jacobian(np.zeros(21))[3:, index], axes[motion])


def test_segments_scale():
    small = person(0.01, segments={"forearm": 20})
    assert np.allclose(small.fk(np.zeros(21))[:3, 3], [0, -0.7, 0.35])


def test_narrower_limits_cost_reach():
    low = person(limits={"shoulder_up": (-90, -60), "shoulder_back": (-30, 0)}, degrees=True)
    assert ka.reach(person(), [10, -25, 90], seed=0) and not ka.reach(low, [10, -25, 90], seed=0)


@pytest.mark.parametrize(
    "options",
    [
        {"scale": 0},
        {"segments": {"leg": 80}},
        {"segments": [10, 20]},
        {"limits": {"knee": (0, 1)}},
        {"limits": {"elbow": (-90, 0)}},
        {"limits": {"elbow": (1, 0)}},
        {"limits": [(0, 1)] * 21},
    ],
    ids=str,
)
def test_bad_input(options):
    with pytest.raises(InvalidInput):
        person(**options)
