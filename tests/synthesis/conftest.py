import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def five_poses():
    """Rows (x, y, angle) with four real dyads."""
    rows = np.array([[0, 0, 0], [1, 1, 15], [4, 2, 50], [6, 3, 65], [9, 0, 90]])
    return rows * (1, 1, np.pi / 180)
