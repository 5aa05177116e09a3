"""Checks of the numbers that users give to this package."""

import random
from typing import Any

from kinalg.arrays import finite_array, whole_number
from kinalg.errors import InvalidInput


def positive(value: Any, name: str) -> float:
    """Return ``value`` as a finite float above zero, or raise `InvalidInput`."""
    if type(value) is float and 0 < value < 1e150:
        return value
    number = float(finite_array(value, name, ()))
    if not 0 < number < 1e150:
        raise InvalidInput(f"{name}={value!r} must be above zero, and below 1e150.")
    return number


def seed_of(seed: int | None) -> int:
    """The seed that a search runs with and reports; ``None`` draws one."""
    return random.getrandbits(32) if seed is None else whole_number(seed, "seed", 0) % 2**63
