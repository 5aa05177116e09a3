import matplotlib.pyplot as plt
import numpy as np
import pytest

import kinalg as ka
from kinalg import loops


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("picture, curves, gap", [("plot", 2, 0.01), ("plot_determinants", 4, 1)])
def test_every_drawn_contour_passes_through_every_solution(picture, curves, gap):
    contours = ka.catalog.get("fanuc_arc_mate").contours(ka.catalog.pose("fanuc_arc_mate"))
    ax = getattr(contours, picture)()
    solutions = ax.lines[-1].get_xydata()
    assert len(solutions) == 4
    for curve in ax.collections[-curves:]:
        points = curve.get_paths()[0].vertices
        assert np.linalg.norm(points - solutions[:, None], axis=2).min(axis=1).max() < gap


def test_a_motion_is_drawn_without_jumps_at_the_seams():
    ax = loops.bennett(1.0, 0.6, 1.1).plot_motion("q1", "q3", boxes=True)
    (points,) = (line.get_xydata() for line in ax.lines if len(line.get_xdata()))
    assert np.nanmax(abs(np.diff(points, axis=0))) < 10
    assert np.nanmax(abs(points.sum(axis=1))) < 1e-3 and len(ax.collections) == 1


def test_slides_have_a_scale_of_their_own():
    ax = loops.slider_crank(3, 5).plot_motion()
    assert ax.figure.axes[1].dataLim.intervaly == pytest.approx([-8, 8], abs=0.01)


def test_a_loop_that_does_not_assemble_says_so():
    loop = loops.four_bar(1, 1, 1, 9)
    assert loop.plot_motion().get_title() == "four-bar: does not assemble"
    with pytest.raises(ka.InvalidInput, match="no configuration"):
        loop.plot(loop.assemblies(0.0))


def test_postures_show_the_links():
    loop = loops.four_bar(1, 3, 2, 3)
    corners = loop.plot(loop.assemblies(1.0)[0]).lines[0].get_xydata()
    assert np.linalg.norm(np.diff(corners, axis=0), axis=1) == pytest.approx([1, 3, 2, 3])
    for spatial in (loops.bennett(1, 0.6, 1.1), loops.spherical_four_bar(0.5, 1.2, 1, 1.3)):
        assert spatial.plot(spatial.assemblies(0.3)).name == "3d"
