"""Writing equations as LaTeX, as source code, and as input for other algebra systems."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from kinalg.arrays import whole_number
from kinalg.errors import InvalidInput, LimitExceeded, require_choice
from kinalg.exporters import code, general, latex, rings, solvers
from kinalg.exporters.subject import Subject, as_subject

_WRITERS: dict[str, Callable[[Subject], str]] = {
    "latex": latex.fragment,
    "latex_document": latex.standalone,
    "python": code.python,
    "c": code.c99,
    "matlab": code.matlab,
    "singular": rings.singular,
    "macaulay2": rings.macaulay2,
    "msolve": rings.msolve,
    "maple": general.maple,
    "mathematica": general.mathematica,
    "phc": solvers.phcpack,
    "bertini": solvers.bertini,
    "julia": solvers.homotopy_continuation,
}
_ALIASES = {
    "tex": "latex",
    "numpy": "python",
    "c99": "c",
    "octave": "matlab",
    "m2": "macaulay2",
    "wolfram": "mathematica",
    "phcpack": "phc",
    "homotopycontinuation": "julia",
    "homotopycontinuation.jl": "julia",
    "homotopy_continuation": "julia",
}

FORMATS = tuple(_WRITERS)


def export(
    thing: Any,
    format: str,
    *,
    variables: Any = None,
    name: str | None = None,
    digits: int | None = None,
) -> str:
    r"""Write an expression, a list, a matrix, a system, an ideal or a basis as text.

    Parameters
    ----------
    thing
        Expressions come from sympy or symengine, or as strings.
    format
        ``"latex"``, ``"latex_document"``; a function in ``"python"``, ``"c"`` or ``"matlab"``;
        or input for ``"singular"``, ``"macaulay2"``, ``"msolve"``, ``"maple"``,
        ``"mathematica"``, ``"phc"``, ``"bertini"`` or ``"julia"`` (HomotopyContinuation.jl).
    variables
        The variables of plain expressions, in order; the other symbols are parameters. By
        default all symbols are variables, sorted by name. A function takes the variables and
        then the parameters.
    name
        What the function or the object is called.
    digits
        Round the numbers that are longer than this many digits, as a printed page needs.

    Examples
    --------
    >>> print(export(["lambda^2 = 2", "lambda*θ_1 = 1/3"], "singular"), end="")
    // theta_1 stands for '\u03b8_1'
    ring R = 0, (lambda, theta_1), dp;
    ideal J =
      lambda^2 - 2,
      lambda*theta_1 - 1/3;
    """
    if isinstance(format, str):
        format = _ALIASES.get(format.lower(), format.lower())
    require_choice("format", format, FORMATS)
    if name is not None and not (isinstance(name, str) and name):
        raise InvalidInput(f"name={name!r} must be a word.")
    try:
        subject = as_subject(thing, variables, name)
        if digits is not None:
            subject = subject.rounded(whole_number(digits, "digits"))
        return _WRITERS[format](subject)
    except RecursionError:
        raise LimitExceeded("an expression is nested too deeply; expand it first.") from None
