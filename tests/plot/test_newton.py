import matplotlib.pyplot as plt
import pytest
from scipy.spatial import ConvexHull

import kinalg as ka


@pytest.mark.parametrize(
    "equations", [["3*x^3*y + 5*x*y^6 + 2", "x^5 + y^5 - 1"], ["x*y - 1", "x^2 - y"], ["x", "y"]]
)
def test_the_shaded_area_is_the_mixed_volume(equations):
    bounds = ka.root_bounds(equations, "x y")
    figure = bounds.plot()
    _, *cells = figure.axes[2].patches
    area = sum(ConvexHull(cell.get_xy()).volume for cell in cells)
    assert area == pytest.approx(bounds.mixed_volume)
    plt.close(figure)


def test_other_sizes_are_refused():
    with pytest.raises(ka.InvalidInput, match="two variables"):
        ka.root_bounds(["x - 1"], "x").plot()
