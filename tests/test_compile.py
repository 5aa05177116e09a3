import os
import subprocess
import sys

CALLER = """
from kinalg._compile import kernel
from callee import inner
from constants import OFFSET

@kernel
def outer():
    return inner() + OFFSET
"""
CALLEE = """
from kinalg._compile import subkernel

@subkernel
def inner():
    return {}
"""


def test_a_cached_kernel_is_compiled_again_when_a_callee_changes(tmp_path):
    def result():
        code = "from caller import outer; print(outer(), len(outer.stats.cache_hits))"
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "constants.py").write_text("OFFSET = 100")
    assert (result(), result()) == (["101", "0"], ["101", "1"])
    (tmp_path / "callee.py").write_text(CALLEE.format(22))
    assert result() == ["122", "0"]
    (tmp_path / "constants.py").write_text("OFFSET = 1000")
    assert result() == ["1022", "0"]
