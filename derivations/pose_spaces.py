"""The variety of poses on which every leg is a hyperplane, and the template of its sections.

The coordinates (1, R, t, Rᵀt, t·t) are quadratic forms in the Study parameters. This script
derives those forms and the quadrics among them. Then it compiles the template of a random
section, for spatial, planar and spherical motions. One template serves every geometry.
"""

import json
from itertools import combinations_with_replacement

import numpy as np
import sympy as sp
from flint import fmpz_mat

from derivations._writing import write
from kinalg.algebra.system import PolynomialSystem
from kinalg.geometry.study import SUBSPACES, homogeneous_pose, study_quadric, study_symbols
from kinalg.numeric.template.search import find_template
from kinalg.numeric.template.stages import StagedTemplate

RING, *STUDY = sp.ring(list(study_symbols()), sp.QQ)
QUADRIC = RING(study_quadric(study_symbols()))


def coordinates() -> list:
    """x . x times (1, R, t, Rᵀt, t·t), on the Study quadric."""
    pose = np.frompyfunc(RING, 1, 1)(homogeneous_pose(study_symbols()))
    norm, rotation, position = pose[3, 3], pose[:3, :3], pose[:3, 3]
    square = position @ position + 4 * QUADRIC**2
    quotients = [entry.exquo(norm) for entry in (*(position @ rotation), square)]
    return [norm, *rotation.flat, *position, *quotients]


def dependencies(polynomials: list) -> np.ndarray:
    """Rows of integers that span the linear relations among polynomials."""
    monomials = sorted({monomial for p in polynomials for monomial in p})
    matrix = fmpz_mat([[int(p.get(monomial, 0)) for p in polynomials] for monomial in monomials])
    return null_space(matrix)


def null_space(matrix: fmpz_mat) -> np.ndarray:
    basis, count = matrix.nullspace()
    rows = [[int(entry) for entry in row] for row in basis.transpose().tolist()[:count]]
    rows = np.array(rows, dtype=object).reshape(count, matrix.ncols())
    return (rows // np.gcd.reduce(rows, axis=1, initial=0)[:, None]).astype(int)


def relations(forms: list, columns: np.ndarray) -> list[list[list[int]]]:
    """The quadrics in the leading coordinates of a span, each as terms (i, j, coefficient)."""
    leading = [int(np.flatnonzero(column)[0]) for column in columns.T]
    pairs = list(combinations_with_replacement(leading, 2))
    rows = dependencies([forms[i] * forms[j] % QUADRIC for i, j in pairs])
    return [[[*pair, int(c)] for pair, c in zip(pairs, row) if c] for row in rows]


def restricted(forms: list, subspace: str) -> list:
    dropped = [(v, 0) for v, kept in zip(STUDY, study_symbols(subspace)) if kept == 0]
    return [form.subs(dropped) if dropped else form for form in forms]


def span(forms: list) -> np.ndarray:
    """Columns that span the values of the coordinates. Only the first holds the 1."""
    equations = dependencies(forms)
    basis = null_space(fmpz_mat(equations.tolist() or [[0] * len(forms)]))
    return np.array(sp.Matrix(basis).rref()[0].T, dtype=int)


def section_template(quadrics: list, columns: np.ndarray, dimension: int) -> StagedTemplate:
    """The template of the points where ``dimension`` random hyperplanes meet the variety."""
    unknowns = sp.symbols(f"z1:{columns.shape[1] - dimension}")
    ring, *z = sp.ring(unknowns, sp.QQ)
    chart = np.random.default_rng(0).integers(-99, 99, (columns.shape[1], len(z) + 1))
    point = (columns @ chart).astype(object) @ np.array([ring.one, *z], dtype=object)
    cut = [sum(c * point[i] * point[j] for i, j, c in terms).as_expr() for terms in quadrics]
    template = find_template(PolynomialSystem(cut, unknowns))
    assert isinstance(template, StagedTemplate)
    return template


def study_terms(form) -> list[list[int]]:
    return [[*np.repeat(range(8), powers).tolist(), int(c)] for powers, c in form.terms()]


def generate() -> dict[str, str]:
    forms = coordinates()
    spaces = {}
    for name in SUBSPACES:
        own, dimension = restricted(forms, name), 6 if name == "spatial" else 3
        columns = span(own)
        quadrics = relations(own, columns)
        hilbert = section_template(quadrics, columns, dimension).hilbert
        spaces[name] = {
            "dimension": dimension,
            "hilbert": hilbert,
            "span": columns.tolist(),
            "relations": quadrics,
        }
    content = {
        "note": "Written by derivations/pose_spaces.py. Do not edit.",
        "coordinates": [study_terms(form) for form in forms],
        "spaces": spaces,
    }
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    return {"kinalg/_generated/pose_spaces.json": "{\n" + ",\n".join(lines) + "\n}\n"}


if __name__ == "__main__":
    write(generate())
