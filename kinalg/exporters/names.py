"""Names that are valid and distinct in another language."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from kinalg.exporters.subject import Subject

ANY_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho|"
    "sigma|tau|upsilon|phi|chi|psi|omega"
)
GREEK = ANY_GREEK.split("|")

#: C and MATLAB tell names apart by this many characters, and PHCpack by 80.
LONGEST_NAME = 63


@dataclass(frozen=True, kw_only=True)
class Naming:
    """The rules of one language.

    Where a language protects thousands of words, ``pattern`` admits only shapes of names that it
    leaves to the user. A ``v`` before any word must give such a shape.
    """

    reserved: str = ""
    pattern: str = r"[A-Za-z][A-Za-z0-9_]*"
    has_underscore: bool = True
    #: What stands before and after a comment; ``None`` if there are none.
    comment: tuple[str, str] | None = None

    def allows(self, name: str) -> bool:
        is_shaped = len(name) <= LONGEST_NAME and re.fullmatch(self.pattern, name)
        return bool(is_shaped) and name not in self.reserved.split()

    def spellings(self, name: str) -> Iterator[str]:
        """Ever more distant spellings of a name, without end."""
        word = re.sub(r"[^A-Za-z0-9]+", "_", in_ascii(name)).strip("_")[: LONGEST_NAME - 12]
        joint = "_" if self.has_underscore else ""
        word = word.replace("_", joint)
        yield word
        yield word + joint
        stem = "v_" + word if joint else "v" + word[:1].upper() + word[1:]
        yield stem
        yield from (f"{stem}{joint}{number}" for number in count(2))


class Names:
    """The names of one exported text. ``subject`` is the given one in valid names."""

    def __init__(self, subject: Subject, naming: Naming) -> None:
        self.naming = naming
        self.given = [symbol.name for symbol in subject.symbols]
        self.chosen = distinct_names(self.given, naming.allows, naming.spellings)
        self.arguments = self.chosen[: len(subject.arguments)]
        self.taken = set(self.chosen)
        self.subject = subject.renamed(self.chosen)

    def fresh(self, wanted: str) -> str:
        """A name like ``wanted`` that nothing has yet."""
        spellings = self.naming.spellings(wanted)
        name = next(s for s in spellings if s not in self.taken and self.naming.allows(s))
        self.taken.add(name)
        return name

    def numbered(self, stem: str) -> Iterator[str]:
        """The free names among stem0, stem1 and so on."""
        return (self.fresh(name) for n in count() if (name := f"{stem}{n}") not in self.taken)

    def title(self, default: str) -> str:
        """The name of the exported function or object."""
        return self.fresh(self.subject.name or default)

    def legend(self) -> list[str]:
        """Comments that say which names were changed."""
        if self.naming.comment is None:
            return []
        start, end = self.naming.comment
        changed = ((new, old) for new, old in zip(self.chosen, self.given) if new != old)
        return [f"{start} {new} stands for {_quoted(old)}{end}" for new, old in changed]


def distinct_names(
    given: Sequence[str], allows: Callable[[str], bool], spellings: Callable[[str], Iterator[str]]
) -> list[str]:
    """Keep each name that is allowed, and give the others their first spelling that is free."""
    keepers = {name: i for i, name in reversed(list(enumerate(given))) if allows(name)}
    taken, chosen = set(keepers), []
    for i, name in enumerate(given):
        if keepers.get(name) != i:
            name = next(s for s in spellings(name) if s not in taken and allows(s))
            taken.add(name)
        chosen.append(name)
    return chosen


def in_ascii(text: str) -> str:
    """``text`` with Greek letters spelled out and accents dropped. Other scripts stay.

    >>> in_ascii("θ₁ Δé")
    'theta1 Deltae'
    """
    plain = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(greek_name(character) or character for character in plain)


def greek_name(character: str) -> str | None:
    """``"theta"`` for θ and ``"Theta"`` for Θ."""
    words = unicodedata.name(character, "").lower().replace("lamda", "lambda").split()
    if words[:1] != ["greek"] or words[-1] not in GREEK:
        return None
    return words[-1].capitalize() if "capital" in words else words[-1]


def _quoted(name: str) -> str:
    """A name on one line of ASCII, with nothing that could end a comment or a statement."""
    return re.sub(r"[*;:]", lambda match: rf"\x{ord(match.group()):02x}", ascii(name[:200]))
