import os
import subprocess
import sys

import pytest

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


ASIDE = """
from kinalg._compile import compiling_aside, kernel

@kernel
def answer():
    return 42

def warm_up():
    {}

def main():
    with compiling_aside(answer, warm_up):
        pass
    print(answer(), len(answer.stats.cache_hits))
"""


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs a second core")
@pytest.mark.parametrize("warm_up, hits", [("answer()", "1"), ("raise MemoryError", "0")])
def test_a_kernel_compiled_aside_is_loaded_and_a_failed_helper_does_no_harm(
    tmp_path, warm_up, hits
):
    (tmp_path / "aside.py").write_text(ASIDE.format(warm_up))
    path = os.pathsep.join([str(tmp_path), *sys.path])
    command = [sys.executable, "-c", "import aside; aside.main()"]
    printed = subprocess.check_output(command, env={**os.environ, "PYTHONPATH": path}, text=True)
    assert printed.split() == ["42", hits]
