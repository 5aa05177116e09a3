"""Arrays, exact numbers and the details of a method, as strict JSON and back.

A reader raises `ValueError` or `TypeError` on data that its writer would not have written.
"""

import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from kinalg.arrays import Array, finite_array
from kinalg.errors import InvalidInput, Unsupported

_TYPES = {"b": bool, "i": int, "u": int, "f": float, "c": complex}
_TYPES_BY_NAME = {kind.__name__: kind for kind in _TYPES.values()}
#: Details that lie deeper than this are saved as the text that they print as.
_DETAIL_DEPTH = 6


def expect(value: Any, kind: Any, name: str) -> Any:
    """``value``, if it is of the type ``kind``."""
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is int):
        raise TypeError(f"{name} is {str(value)[:40]!r}")
    return value


def texts(value: Any, name: str) -> tuple[str, ...]:
    """A list of strings, as a tuple."""
    return tuple(expect(item, str, name) for item in expect(value, list, name))


def array_data(array: Any) -> dict[str, Any]:
    """An array with its type and shape. JSON has no NaN or infinity, so these become text.

    >>> array_data([[1.5, np.inf]])
    {'type': 'float', 'shape': [1, 2], 'values': [[1.5, 'inf']]}
    """
    array = np.asarray(array)
    data = {"type": _TYPES[array.dtype.kind].__name__, "shape": list(array.shape)}
    parts = {"values": array.real} | ({"imaginary": array.imag} if np.iscomplexobj(array) else {})
    for name, part in parts.items():
        entries, special = part.astype(object), ~np.isfinite(part)
        entries[special] = part[special].astype(str)
        data[name] = entries.tolist()
    return data


def array_from(data: Any, wanted: type | None = None) -> Array:
    """The array of `array_data`, which must be of the type ``wanted`` if that is given."""
    kind = _TYPES_BY_NAME[data["type"]]
    if wanted not in (None, kind):
        raise TypeError(f"an array holds {kind.__name__} numbers")
    shape = tuple(expect(size, int, "a shape") for size in data["shape"])

    def part(name: str, kind: type) -> Array:
        entries = np.array(data[name], object)
        if (entries.size and entries.shape != shape) or any(e is None for e in entries.flat):
            raise ValueError(f"an array does not fill its shape {shape}")
        return entries.astype(kind).reshape(shape)

    if kind is not complex:
        return part("values", kind)
    array = part("values", float).astype(complex)
    array.imag = part("imaginary", float)
    return array


def shaped(data: Any, shape: tuple[Any, ...]) -> Array:
    """The finite floats of `array_data`, which must have a shape as for `finite_array`."""
    return finite_array(array_from(data, float), "an array", shape)


def number_data(number: Any) -> float | str:
    """A float or a machine integer as it is, and any other exact number as a formula.

    >>> import sympy as sp
    >>> number_data(0.1), number_data(sp.sqrt(3) / 2)
    (0.1, 'sqrt(3)/2')
    """
    if isinstance(number, int) and abs(number) < 2**53:
        return number
    if isinstance(number, float) or getattr(number, "is_Float", False):
        return float(number)
    if isinstance(number, numbers.Rational):
        # Decimal prints integers of any length.
        top, bottom = (Decimal(int(n)) for n in (number.numerator, number.denominator))
        return f"{top}/{bottom}".removesuffix("/1")
    from kinalg.algebra.limits import shortened
    from kinalg.algebra.parsing import without_floats

    try:
        number_from(text := str(without_floats(number)))
    except ValueError:
        raise Unsupported(f"the constant {shortened(number)} has no saved form") from None
    return text


def number_from(data: Any) -> Any:
    """The number of `number_data`. A formula is parsed, never evaluated as Python."""
    if not isinstance(data, str):
        if not math.isfinite(data):
            raise ValueError(f"a number is {data}")
        return data
    from kinalg.algebra.parsing import parse_expression

    number = parse_expression(data)
    if not number.is_number or number.is_finite is False:
        raise InvalidInput(f"{data[:40]!r} is no number")
    return number


def detail_data(value: Any, depth: int = _DETAIL_DEPTH) -> Any:
    """Numbers, text, arrays and their containers in full, and any other object as it prints.

    >>> detail_data({"rows": (0, 1)})
    {'dict': [['rows', {'tuple': [0, 1]}]]}
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, float | complex):
        return {"number": array_data([value])}
    if isinstance(value, np.ndarray) and value.dtype.kind in _TYPES:
        return {"array": array_data(value)}
    if depth and isinstance(value, Mapping):
        return {"dict": [[detail_data(part, depth - 1) for part in kv] for kv in value.items()]}
    if depth and isinstance(value, list | tuple):
        items = [detail_data(item, depth - 1) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    return repr(value)


def detail_from(data: Any) -> Any:
    """The value of `detail_data`."""
    match data:
        case list():
            return list(map(detail_from, data))
        case {"tuple": list(items)}:
            return tuple(map(detail_from, items))
        case {"dict": list(pairs)}:
            return {detail_from(key): detail_from(value) for key, value in pairs}
        case {"array": array}:
            return array_from(array)
        case {"number": array}:
            return array_from(array).item()
        case dict():
            raise ValueError("a detail is of no known kind")
    return data
