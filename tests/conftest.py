import json
import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")
# The tests run in several processes, whose BLAS threads would compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of outside reference problems and robots, beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the reference problems in ../shared are absent")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    """Reads a reference file by name: ``reference("arms")``."""
    return lambda name: json.loads((shared / "reference" / f"{name}.json").read_text())
