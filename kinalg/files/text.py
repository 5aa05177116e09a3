"""Text and JSON as people save them: in any common encoding, within limits."""

import codecs
import contextlib
import json
import re
from typing import Any

from kinalg.errors import InvalidFile, LimitExceeded
from kinalg.files.storage import PathLike, read_bytes

MAX_JSON_DEPTH = 32

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
#: In order of preference.
_CODE_PAGES = ("cp1252", "cp1253", "mac_roman", "cp437", "cp932", "gbk", "cp949", "cp950")
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{1,40}encoding=["']([\w-]{1,20})""")
#: The signs that matter in a table, where they are not part of a word.
_TELLING_SIGNS = re.compile(r"(?<![^\W\d])[αθΘπ°–−](?![^\W\d_i])")
#: What a wrong code page makes of words.
_GARBLED = re.compile(
    r"[\ufffd\ue000-\uf8ff\u2500-\u25ff\uff61-\uff9f]"  # Undefined, box drawing, half-width kana.
    r"|[\xa1-\u036f\u2020-\u22ff](?=[\xa1-\u036f\u2020-\u22ff]{2})"
    r"|(?<=[a-z]{2})[\u0370-\u03ff\u3400-\ud7af]"
    r"|[\u0370-\u03ff\u3400-\ud7af](?=[a-z]{2})(?!min|max|off|lim)"
    r"|[ά-ω](?=[Ά-Ω])|[Ά-ώ](?=[\xa1-\xaf\xb1-\xbf])"
)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_CODE_FENCE = re.compile(r"^```\w*(?=\s*$)", re.MULTILINE)
_SAMPLE_BYTES = 2**16


def read_text(path: PathLike) -> str:
    """The text of a file, with ``\\n`` between its lines."""
    return decode(read_bytes(path), str(path))


def decode(content: bytes, source: str) -> str:
    """Decode by the byte-order mark, else as UTF-8, else in the code page that makes sense.

    >>> decode("α;90°".encode("cp1253"), "table.csv")
    'α;90°'
    """
    if content.startswith(_OLD_OFFICE):
        raise InvalidFile(f"{source} is an old or encrypted workbook; save it as xlsx or CSV.")
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InvalidFile(
                f"{source} is damaged at byte {error.start}; save it again as UTF-8."
            ) from None
        text = content.decode(_code_page(content[:_SAMPLE_BYTES]), errors="replace")
    text = text.rstrip("\0\x1a")
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    if not text or text.isspace():
        raise InvalidFile(f"{source} is empty; save it again with its content.")
    if "\0" in text:
        raise InvalidFile(f"{source} is not text; save it as CSV, JSON or xlsx.")
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    head = content[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return None


def _code_page(sample: bytes) -> str:
    """Digits are alike in all code pages, so a wrong choice can only make a name unknown."""
    signs = re.findall(r"[^\0-\x7f]", sample.decode(errors="replace"))
    if 2 * signs.count("\ufffd") < len(signs):
        return "utf-8"  # With a stray byte.
    if declared := _DECLARATION.match(sample):
        name = declared[1].decode().lower()
        # Editors change a file's encoding and leave its declaration, so it must fit the bytes.
        with contextlib.suppress(LookupError, ValueError):
            if sample.decode(name).lstrip().startswith("<?xml"):
                return name
    return max(_CODE_PAGES, key=lambda name: _sense(sample.decode(name, "replace")))


def _sense(text: str) -> int:
    return len(_TELLING_SIGNS.findall(text)) - len(_GARBLED.findall(text))


def parse_json(text: str, source: str) -> Any:
    """The value of a JSON text that is nested at most `MAX_JSON_DEPTH` deep."""
    too_deep = LimitExceeded(f"{source} is nested over {MAX_JSON_DEPTH} deep; flatten it.")

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) is not value:
                raise InvalidFile(f"{source} has the key {key[:40]!r} twice; remove one.")
        return found

    try:
        value = json.loads(text, object_pairs_hook=mapping)
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        place = f"{source}, row {error.lineno}, column {error.colno}"
        raise InvalidFile(f"{place}: not valid JSON ({error.msg}); mend it there.") from None
    except InvalidFile:
        raise
    except ValueError:
        raise LimitExceeded(f"{source} holds a number of thousands of digits; round it.") from None
    level = [value]
    for _ in range(MAX_JSON_DEPTH + 1):
        nests = [item for item in level if isinstance(item, list | dict)]
        if not nests:
            return value
        level = [x for nest in nests for x in (nest.values() if isinstance(nest, dict) else nest)]
    raise too_deep
