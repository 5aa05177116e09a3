"""A compiled solver as a JSON file. Reading one runs no code of the file's."""

import hashlib
import json
from dataclasses import fields
from typing import Any

import numpy as np
import sympy as sp

from kinalg.algebra.angles import named_angle
from kinalg.algebra.limits import MAX_DEGREE, shortened
from kinalg.algebra.parsing import as_symbols, parse_expression
from kinalg.algebra.system import PolynomialSystem
from kinalg.arrays import Array
from kinalg.errors import InvalidFile, InvalidInput, Unsupported
from kinalg.files.storage import PathLike, read_bytes, write_atomically
from kinalg.numeric.template.elimination import EliminationTemplate
from kinalg.numeric.template.member import Template
from kinalg.numeric.template.stages import StagedTemplate

FORMAT, VERSION = "kinalg solver", 1
#: No file may ask for a matrix with more rows.
LARGEST_TEMPLATE = 30_000


def write_solver(path: PathLike, system: PolynomialSystem, template: Template) -> None:
    """Write a family whose angles are pairs, and its template."""
    # Plain names keep the coefficients readable whatever the parameters are called.
    plain = _plain_names(len(system.parameters))
    renamed = dict(zip(system.parameters, plain))
    equations = [
        [[monomial, _text(c.xreplace(renamed), plain)] for monomial, c in terms.items()]
        for terms in system.own_terms()
    ]
    solver = {
        "unknowns": list(map(str, system.unknowns)),
        "parameters": list(map(str, system.parameters)),
        "angles": {str(angle.symbol): angle.divisor for angle in system.angles},
        "equations": equations,
        "template": {
            f.name: np.array(getattr(template, f.name)).tolist() for f in fields(template)
        },
    }
    content = {"format": FORMAT, "version": VERSION, "sha256": _digest(solver), "solver": solver}
    write_atomically(path, json.dumps(content, separators=(",", ":")) + "\n")


def read_solver(path: PathLike) -> tuple[PolynomialSystem, Template]:
    """The family and the template that `write_solver` wrote."""
    try:
        content = json.loads(read_bytes(path))
    except InvalidFile:
        raise
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InvalidFile(f"{path} is no saved solver; give a file that solver.save wrote.")
    if (version := content.get("version")) != VERSION:
        raise InvalidFile(
            f"{path} has the format version {shortened(version)}, and this kinalg reads "
            f"{VERSION}; compile the solver again."
        )
    try:
        _require(content["sha256"] == _digest(content["solver"]))
        system = _system(content["solver"])
        return system, _template(content["solver"]["template"], system)
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise InvalidFile(f"{path} is damaged or was edited; compile the solver again.") from None


def _digest(solver: Any) -> str:
    return hashlib.sha256(json.dumps(solver, sort_keys=True).encode()).hexdigest()


def _plain_names(count: int) -> list[sp.Symbol]:
    return [sp.Symbol(f"p{k}") for k in range(count)]


def _text(coefficient: sp.Expr, symbols: list[sp.Symbol]) -> str:
    text = sp.sstr(coefficient, order="none")
    try:
        if coefficient.atoms(sp.Function):
            parse_expression(text, symbols)
    except InvalidInput:
        raise Unsupported(
            f"a file cannot hold the coefficient {shortened(text)}; make its function a parameter."
        ) from None
    return text


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError


def _system(solver: dict[str, Any]) -> PolynomialSystem:
    unknowns, parameters = (as_symbols(solver[key], key) for key in ("unknowns", "parameters"))
    names = {*solver["unknowns"], *solver["parameters"]}
    divisors = {sp.Symbol(name): int(divisor) for name, divisor in solver["angles"].items()}
    angles = [named_angle(u, names, divisors[u]) for u in unknowns if u in divisors]
    plain = _plain_names(len(parameters))
    renamed, equations = dict(zip(plain, parameters)), []
    for terms in solver["equations"]:
        read = {tuple(map(int, m)): parse_expression(text, plain) for m, text in terms}
        _require(all(c.free_symbols.issubset(plain) for c in read.values()))
        equations.append({monomial: c.xreplace(renamed) for monomial, c in read.items()})
    return PolynomialSystem.from_terms(equations, unknowns, parameters, angles)


def _template(saved: dict[str, Any], system: PolynomialSystem) -> Template:
    arrays = {name: np.array(value, dtype=np.int64) for name, value in saved.items()}
    _require(all(array.min() >= 0 for array in arrays.values()))
    template: Template
    if "hilbert" in arrays:
        template = StagedTemplate(tuple(map(int, arrays["hilbert"])))
        _require(template.hilbert[:2] == (1, len(system.variables)) and min(template.hilbert))
    else:
        template = EliminationTemplate(**arrays)
        _require(_fits(template, system))
    _require(max(*template.shape, template.degree) <= LARGEST_TEMPLATE)
    monomials = set(map(tuple, template.support.exponents.tolist()))
    _require(any(system.terms()) and all(map(monomials.issuperset, system.terms())))
    return template


def _fits(template: EliminationTemplate, system: PolynomialSystem) -> bool:
    def below(indices: Array, limit: int, *shape: int) -> bool:
        return bool(indices.shape == shape and indices.max() < limit)

    _, columns, sources = template.entries
    terms, rank, count = len(template.exponents), len(template.leading), len(system.variables)
    return (
        below(template.exponents, MAX_DEGREE + 1, terms, count)
        and below(template.equations, len(system), rank)
        and below(template.leading, terms, rank)
        and below(columns, template.shape[1], len(sources))
        and below(sources, rank * terms, len(columns))
        and below(template.products, template.shape[1], template.degree, count)
    )
