"""The input of a sweep, which is read a part at a time and so may be larger than memory."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kinalg.arrays import Array, finite_array
from kinalg.errors import InvalidFile, InvalidInput

#: Numbers that are checked at once.
_PART_ENTRIES = 2**18


class Source:
    """Items in an array, in a ``.npy`` file, or in any other file that ``load`` reads.

    ``convert`` turns what is neither a file nor an array into an array.
    """

    def __init__(
        self,
        items: Any,
        name: str,
        convert: Callable[[Any], Array],
        load: Callable[[Any], Array] | None = None,
    ) -> None:
        self.name, self._path, self._array = name, None, None
        if not isinstance(items, str | os.PathLike):
            is_plain = isinstance(items, np.ndarray) and items.dtype != object
            self._array = items if is_plain else convert(_held(items))
        elif load is None or Path(items).suffix.lower() == ".npy":
            self._path = items
        else:
            self._array = load(items)
        self.shape = self._whole().shape
        if not self.shape or not all(self.shape):
            raise InvalidInput(f"{name} has shape {self.shape}; give a list of one or more.")

    def _whole(self) -> Array:
        """A file is mapped anew for each part, so that the pages that were read are let go."""
        if self._array is not None:
            return self._array
        try:
            return np.asarray(np.lib.format.open_memmap(str(self._path), mode="r"))
        except (OSError, ValueError, SyntaxError, TypeError, OverflowError) as error:
            raise InvalidFile(
                f"cannot read {self._path} ({error}); give a file that numpy.save wrote."
            ) from None

    def __len__(self) -> int:
        return int(self.shape[0])

    def part(self, first: int, last: int) -> Array:
        """A copy of some items, as floats."""
        return np.array(finite_array(self._whole()[first:last], self.name), order="C")

    def checked_parts(self, check: Callable[[Array], Any]) -> Iterator[Array]:
        """All items, in parts that have passed ``check``. So bad input stops a sweep at once."""
        step = max(_PART_ENTRIES // int(np.prod(self.shape[1:])), 1)
        for first in range(0, len(self), step):
            try:
                check(part := self.part(first, first + step))
            except InvalidInput as error:
                if not first:
                    raise
                raise InvalidInput(f"counting from {self.name}[{first}], {error}") from None
            yield part


def _held(items: Any) -> Any:
    return list(items) if isinstance(items, Iterator) else items
