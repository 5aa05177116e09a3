"""The file that a command's ``--plot`` names."""

from typing import Any

from kinalg.errors import InvalidInput


def save_figure(figure: Any, path: str) -> None:
    """Write a matplotlib figure in the format of the path's suffix."""
    try:
        figure.savefig(path, dpi=150)
    except ValueError as error:
        raise InvalidInput(f"--plot {path}: {error}") from None
    except OSError as error:
        raise InvalidInput(f"--plot {path}: {error.strerror}; choose another place.") from None
