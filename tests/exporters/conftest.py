import os
import shutil
import subprocess

import pytest
import sympy as sp

INSTALLED_IN_CI = ("gcc", "pdflatex", "Singular", "phc")

NAMES = "lambda I e θ_1 theta_1 theta1 a%b a_b ab i pi Pi E D end in int res deg sin y0 t0 x2 x"
AWKWARD = [
    *NAMES.split(),
    *["out", "f", "R", "J", "F", "X", "numpy", "M_PI", "1st", "_", "长", "x y", "x" * 90, "x" * 91],
    *["*/ x", "*) x", "a\nquit;", "a\\", r"\input{nothing}", "$x^2$", "x_1_2", "x__", "oo"],
]


@pytest.fixture(scope="session")
def awkward():
    """Symbols whose names are reserved, invalid or alike in some language."""
    return [*map(sp.Symbol, AWKWARD), sp.Symbol("x", positive=True), sp.Dummy("x")]


@pytest.fixture
def run(tmp_path):
    """Runs a program on files in a scratch folder, and gives what it prints."""

    def run(*command, files):
        if not shutil.which(command[0]):
            is_needed = os.environ.get("CI") and command[0] in INSTALLED_IN_CI
            (pytest.fail if is_needed else pytest.skip)(f"{command[0]} is not installed")
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="ascii")
        options = {"capture_output": True, "text": True, "errors": "replace", "timeout": 300}
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, **options)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    return run


@pytest.fixture
def typeset(run):
    """Compiles a LaTeX document, in which nothing may stick out of the page."""

    def typeset(text):
        flags = "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"
        log = run("pdflatex", *flags, "page.tex", files={"page.tex": text})
        assert "Output written" in log
        assert "Overfull" not in log

    return typeset
