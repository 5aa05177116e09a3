import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks import _planted_linkages as planted
from kinalg import synthesis


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn_points(ax):
    lines = [line.get_data_3d() if ax.name == "3d" else line.get_data() for line in ax.lines]
    return np.hstack([np.array(line, float) for line in lines]).T


def test_planar_pictures_show_the_pivots(five_poses):
    result = synthesis.burmester(five_poses)
    _, ax = plt.subplots()
    assert result.plot(ax) is ax
    assert planted.distance(drawn_points(ax), result.real[:, 2:]) < 1e-12
    four_bar = result.four_bars[0]
    pivots = np.array([four_bar.input.fixed, four_bar.output.fixed])
    assert planted.distance(drawn_points(four_bar.plot()), pivots) < 1e-12
    assert len(synthesis.burmester(five_poses[:4]).plot().collections) == 2


def test_spatial_pictures_show_the_fixed_joints(rng):
    spheres = synthesis.sphere_points(planted.sphere(rng)[0])
    assert planted.distance(drawn_points(spheres.plot()), spheres.real[:, 3:]) < 1e-12
    lines = synthesis.spatial_burmester(planted.lines(rng)[0])
    assert planted.distance(drawn_points(lines.plot()), lines.real[:, 6:9]) < 1e-12
    cranks = synthesis.spherical_burmester(Rotation.random(5, 1))
    assert planted.distance(drawn_points(cranks.plot()), cranks.real[:, 3:]) < 1e-12
    assert cranks.four_bars[0].plot().name == "3d"
    linkage = synthesis.bennett(planted.bennett(rng)[0])
    assert planted.distance(drawn_points(linkage.plot()), linkage.points) < 1e-9


def test_animations_move(five_poses, rng, tmp_path):
    four_bar = synthesis.burmester(five_poses).four_bars[0]
    for linkage in (four_bar, synthesis.bennett(planted.bennett(rng)[0])):
        animation = linkage.animate(frames=3)
        before = drawn_points(ax := plt.gca())
        animation.save(tmp_path / "motion.gif", writer="pillow", dpi=30)
        assert not np.allclose(drawn_points(ax), before)
