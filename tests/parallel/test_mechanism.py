import numpy as np
import pytest
import sympy as sp

import kinalg as ka
from kinalg.errors import InvalidInput
from kinalg.geometry.pose import from_rpy, random_pose
from kinalg.geometry.study import study_parameters, study_symbols
from kinalg.parallel import ParallelMechanism, PointOnCircle, PointOnPlane, PointOnSphere


def legs_through(pose, spheres=0, planes=0, circles=0):
    rng, legs = np.random.default_rng(0), []
    for kind in [PointOnSphere] * spheres + [PointOnPlane] * planes + [PointOnCircle] * circles:
        point, offset, other = rng.normal(size=(3, 3))
        end, radius = pose[:3, :3] @ point + pose[:3, 3], np.linalg.norm(offset)
        rest = {PointOnSphere: [radius], PointOnPlane: [np.cross(offset, other)]}
        legs.append(kind(point, end + offset, *rest.get(kind, [np.cross(offset, other), radius])))
    return legs


@pytest.mark.parametrize(
    "kinds, count",
    [({"planes": 6}, 8), ({"circles": 3}, 16), ({"spheres": 6}, 40), ({"spheres": 7}, 1)],
)
def test_the_classical_counts(kinds, count):
    pose = random_pose(np.random.default_rng(1))
    mechanism = ParallelMechanism(legs_through(pose, **kinds))
    result = mechanism.solve(near=pose)
    assert (len(result.complex), result.status) == (count, "solved")
    assert np.allclose(result[0], pose, rtol=0, atol=1e-9)
    values = sp.lambdify(list(study_symbols()), mechanism.quadrics())(*study_parameters(pose))
    assert np.abs(values).max() < 1e-12


def test_a_spherical_mechanism_has_eight_modes():
    pose = from_rpy([0, 0, 0], [0.3, -1, 2])
    result = ParallelMechanism(legs_through(pose, spheres=3), "spherical").solve(near=pose)
    assert len(result.complex) == 8 and np.allclose(result[0], pose)


def test_five_legs_leave_a_curve():
    mechanism = ParallelMechanism(legs_through(np.eye(4), spheres=5))
    result = mechanism.solve()
    assert len(result) == 0 and {family.dimension for family in result.families} == {1}
    assert result.families[0].degree == 40


def test_the_study_ideal_has_two_roots_for_each_pose():
    platform = ka.StewartPlatform(*np.random.default_rng(0).integers(-9, 10, (2, 6, 3)))
    mechanism = platform.mechanism([7, 8, 9, 10, 11, 12])
    degrees = [mechanism.ideal(name, modulus=32003).degree for name in ("study", "lifted")]
    assert degrees == [80, 40]


def test_a_described_family_compiles_and_agrees():
    platform = ka.PlanarPlatform([[0, 0], [4, 0], [1, 3]], [[0, 0], [1, 0], [0, 2]])
    legs = platform.ik([1, 1, 0.5])
    solver = ka.compile_solver(platform.mechanism().system())
    assert solver.degree == 12 and len(solver(legs)) == 2 * len(platform.fk(legs))
    by_name = platform.mechanism().solve(dict(zip(["r1", "r2", "r3"], legs)))
    assert np.allclose(by_name.real, platform.fk(legs).real)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ParallelMechanism([]),
        lambda: ParallelMechanism([PointOnSphere([0, 0], [0, 0, 0], 1)]),
        lambda: ParallelMechanism([PointOnSphere([0, 0, 0], [0, 0, 0], -1)]),
        lambda: ParallelMechanism([PointOnSphere([0, 0, np.nan], [0, 0, 0], 1)]),
        lambda: ParallelMechanism([PointOnPlane([0, 0, 0], [0, 0, 0], [0, 0, 0])]),
        lambda: ParallelMechanism([PointOnSphere([0, 0, 0], [0, 0, 0], sp.Symbol("r"))]).solve(),
    ],
)
def test_bad_legs_are_refused(call):
    with pytest.raises(InvalidInput):
        call()


def test_the_study_quadrics_of_a_platform_compile():
    rng, (x0, *others) = np.random.default_rng(0), study_symbols()
    platform, pose = ka.StewartPlatform(*rng.integers(-9, 10, (2, 6, 3))), random_pose(rng, 9)
    quadrics = [quadric.xreplace({x0: 1}) for quadric in platform.mechanism().quadrics()]
    result = ka.compile_solver(quadrics, others, "r1 r2 r3 r4 r5 r6")(platform.ik(pose))
    planted = study_parameters(pose)[1:] / study_parameters(pose)[0]
    assert (result.method, len(result.complex)) == ("compiled", 40)
    assert np.abs(result.real - planted).max(axis=1).min() < 1e-9
