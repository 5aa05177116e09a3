"""`Solutions` as JSON files: with a format version, whole, and written atomically."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from kinalg import __version__
from kinalg.arrays import Array, whole_number
from kinalg.errors import InvalidFile, LimitExceeded
from kinalg.files.storage import MAX_FILE_BYTES, PathLike, write_atomically
from kinalg.files.text import parse_json, read_text
from kinalg.numeric.families import Family
from kinalg.numeric.solutions import Solutions
from kinalg.saving.designs import design_data, with_design
from kinalg.saving.problems import problem_data, problem_from
from kinalg.saving.values import array_data, array_from, detail_data, detail_from, expect, texts

FORMAT = "kinalg.solutions"
VERSION = 1

_MARK = re.compile(rf'"format"\s*:\s*"{re.escape(FORMAT)}"')


class SavedFamily(Family):
    """A continuum as a file keeps it: its dimension, its description and some of its ``points``.

    Examples
    --------
    >>> line = SavedFamily(1, True, "a line", np.arange(8.0)[:, None])
    >>> line, line.sample(2).tolist()
    (a line, [[2.0], [6.0]])
    """

    def __init__(self, dimension: int, is_real: bool, description: str, points: Array) -> None:
        self.dimension, self.is_real, self.points = dimension, is_real, points
        self._description = description

    def sample(self, n: int) -> Array:
        """``n`` of the saved points, evenly chosen. They repeat if fewer were saved."""
        places = (np.arange(whole_number(n, "n", 0)) + 0.5) * len(self.points) / max(n, 1)
        return self.points[places.astype(int)] if len(self.points) else self.points

    def __repr__(self) -> str:
        return self._description


def save_solutions(result: Solutions, path: PathLike, samples: int) -> None:
    """Write a result, with ``samples`` points of each family. See `Solutions.save`."""
    data = _as_data(result, whole_number(samples, "samples"))
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in data.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if len(text) > MAX_FILE_BYTES:
        raise LimitExceeded(
            f"the result takes {len(text) >> 20} MB as JSON, and at most {MAX_FILE_BYTES >> 20} MB "
            "are read back; save .real and .complex with numpy.savez."
        )
    write_atomically(path, text)


def _as_data(result: Solutions, samples: int) -> dict[str, Any]:
    families = [
        {
            "dimension": int(family.dimension),
            "is_real": bool(family.is_real),
            "description": repr(family),
            "points": array_data(family.sample(samples)),
        }
        for family in result.families
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"kinalg {__version__}",
        "status": result.status,
        "complete": bool(result.complete),
        "method": result.method,
        "variables": list(result.variables),
        "outside_limits": int(result.outside_limits),
        "notes": list(result.notes),
        "real": array_data(np.asarray(result.real, float)),
        "residuals": array_data(np.asarray(result.residuals, float)),
        "complex": array_data(np.asarray(result.complex, complex)),
        "multiplicities": array_data(np.asarray(result.multiplicities, int)),
        "families": families,
        "details": detail_data(result.details),
        "problem": problem_data(result.problem),
        "design": design_data(result),
    }


def is_saved_result(text: str) -> bool:
    """Whether a file's text claims to be a saved result."""
    return text.lstrip().startswith("{") and _MARK.search(text) is not None


def load_solutions(path: PathLike) -> Solutions:
    """Read a result. See `Solutions.load`."""
    data = parse_json(read_text(path), str(path))
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InvalidFile(f"{path} is no saved result; give a file that Solutions.save wrote.")
    if data.get("version") != VERSION:
        raise InvalidFile(
            f"{path} has format version {str(data.get('version'))[:20]}, and kinalg {__version__} "
            f"reads version {VERSION}; update kinalg."
        )
    try:
        return _from_data(data)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InvalidFile(f"{path} is damaged ({cause}); save the result again.") from None


def _from_data(data: dict[str, Any]) -> Solutions:
    problem, row_shape = problem_from(data["problem"])
    result = Solutions(
        real=array_from(data["real"], float),
        residuals=array_from(data["residuals"], float),
        complete=expect(data["complete"], bool, "complete"),
        method=expect(data["method"], str, "method"),
        problem=problem,
        roots=(array_from(data["complex"], complex), array_from(data["multiplicities"], int)),
        variables=texts(data["variables"], "variables"),
        families=tuple(map(_family, expect(data["families"], list, "families"))),
        outside_limits=whole_number(data["outside_limits"], "outside_limits", 0),
        notes=texts(data["notes"], "notes"),
        details=expect(detail_from(data["details"]), dict, "details"),
    )
    _check_shapes(result, row_shape or result.real.shape[1:])
    if data.get("design") is not None:
        result = with_design(result, data["design"])
    if result.status != data["status"]:
        raise ValueError(f"its solutions give the status {result.status}")
    return result


def _family(data: dict[str, Any]) -> SavedFamily:
    return SavedFamily(
        whole_number(data["dimension"], "dimension"),
        expect(data["is_real"], bool, "is_real"),
        expect(data["description"], str, "description"),
        array_from(data["points"]),
    )


def _check_shapes(result: Solutions, row_shape: tuple[int, ...]) -> None:
    points = [family.sample(1) for family in result.families]
    if any(rows.shape[1:] != row_shape for rows in (result.real, result.complex, *points)):
        raise ValueError(f"its solutions are not all of the shape {row_shape}")
    if result.residuals.shape != (len(result),):
        raise ValueError("it has not one residual for each real solution")
    if result.multiplicities.shape != (len(result.complex),):
        raise ValueError("it has not one multiplicity for each complex solution")
    if len(row_shape) == 1 and len(result.variables) not in (0, *row_shape):
        raise ValueError("it has not one name for each column")
