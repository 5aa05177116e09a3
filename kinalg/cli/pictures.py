"""The picture that a command writes."""

import io
from pathlib import Path
from typing import Any

from kinalg.errors import InvalidInput
from kinalg.files.storage import PathLike, write_atomically


def save_figure(figure: Any, path: PathLike) -> None:
    """Write a matplotlib figure in the format of the path's suffix."""
    content = io.BytesIO()
    try:
        figure.savefig(content, format=Path(path).suffix[1:] or "png", dpi=150, bbox_inches="tight")
    except ValueError as error:
        raise InvalidInput(f"--plot {path}: {error}") from None
    write_atomically(path, content.getvalue())
