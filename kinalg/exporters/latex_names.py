"""Users' names and words in LaTeX, where they stay text whatever they hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import sympy as sp

from kinalg.exporters.names import GREEK, distinct_names, greek_name, in_ascii

_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi")
_LETTERS = {*GREEK, *_CAPITALS, "Omega", "varphi", "vartheta", "varepsilon", "ell"} - {"omicron"}
_CONSTANTS = {sp.I: "i", sp.E: "e", sp.pi: r"\pi"}
_ESCAPES = {
    **{character: "\\" + character for character in "#%&_"},
    **{character: rf"\ensuremath{{\{character}}}" for character in "${}"},
    **{character: rf"\ensuremath{{{character}}}" for character in "<>|"},
    "\\": r"\ensuremath{\backslash}",
    "^": r"\^{}",
    "~": r"\~{}",
    "°": r"\ensuremath{^\circ}",
    "-": "-{}",
    "[": "{[}",
}
_ACCENTED = re.compile(r"\\(dot|ddot|hat|bar|tilde|mathbf)\{(\\?[A-Za-z]+)\}(.*)")
_NAME = re.compile(r"\\?([A-Za-z]+)([0-9]*)((?:_(?:\\?[A-Za-z0-9]+|\{[A-Za-z0-9, ]+\}))*)")


def latex_text(text: str) -> str:
    r"""Any text, for use outside a formula or inside ``\text``.

    >>> print(latex_text(r"50% of \input"))
    50\% of \ensuremath{\backslash}input
    """
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if (letter := greek_name(character)) in _LETTERS:
        return rf"\ensuremath{{\{letter}}}"
    plain = in_ascii(character)
    if plain.isascii() and plain.isprintable() and (plain == character or plain.isalnum()):
        return plain
    return f"(U+{ord(character):04X})"


def latex_names(symbols: Sequence[sp.Symbol], entries: Iterable[sp.Expr]) -> dict[sp.Symbol, str]:
    r"""A formula for each symbol, unlike that of any other symbol or constant in ``entries``.

    >>> list(latex_names(sp.symbols("theta_1 θ1 a%b"), []).values())
    ['\\theta_{1}', "\\theta_{1}'", '\\text{a\\%b}']
    """
    atoms = set().union(*(entry.atoms() for entry in entries))
    if any(entry.has(sp.exp) for entry in entries):
        atoms.add(sp.E)
    taken = {text for constant, text in _CONSTANTS.items() if constant in atoms}
    wanted = [_formula(symbol.name) for symbol in symbols]
    return dict(zip(symbols, distinct_names(wanted, lambda text: text not in taken, _primed)))


def _primed(formula: str) -> Iterator[str]:
    return (formula + "'" * primes for primes in count(1))


def _formula(name: str) -> str:
    plain, accent = in_ascii(name), ""
    if accented := _ACCENTED.fullmatch(plain):
        accent, plain = accented[1], accented[2] + accented[3]
    parts = _NAME.fullmatch(plain)
    if not parts:
        return rf"\text{{{latex_text(name)}}}"
    head = rf"\{accent}{{{_word(parts[1])}}}" if accent else _word(parts[1])
    indices = [parts[2]] * bool(parts[2]) + re.findall(r"[A-Za-z0-9]+", parts[3])
    return head + ("_{" + ",".join(map(_index, indices)) + "}" if indices else "")


def _index(index: str) -> str:
    letters = index.rstrip("0123456789")
    return f"\\{letters} {index[len(letters) :]}".strip() if letters in _LETTERS else index


def _word(word: str) -> str:
    if word in _LETTERS:
        return "\\" + word
    return word if len(word) == 1 else rf"\mathit{{{word}}}"
