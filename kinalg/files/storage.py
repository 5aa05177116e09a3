"""Reading a user's file within a limit of size, and writing one atomically."""

import os
import secrets
import shutil
from pathlib import Path

from kinalg.errors import InvalidFile, LimitExceeded

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 64 * 2**20


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file of at most ``limit`` bytes."""
    _require_path(path)
    try:
        with open(path, "rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InvalidFile(f"cannot read {_failure(path, error)}; check the path.") from None
    if len(content) > limit:
        raise LimitExceeded(f"{path} is larger than {limit / 2**20:g} MB; give a smaller file.")
    return content


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace a file whole, or leave it as it was."""
    _require_path(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A pipe or a device must stay what it is.
        else:
            _replace(Path(path).resolve(), data)
    except (OSError, ValueError) as error:
        raise InvalidFile(f"cannot write {_failure(path, error)}; choose another path.") from None


def _require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InvalidFile(f"expected the path of a file, not {type(path).__name__}.")


def _failure(path: PathLike, error: Exception) -> str:
    return f"{str(path)[:200]}: {getattr(error, 'strerror', None) or error}"


def _replace(target: Path, data: bytes) -> None:
    scratch = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        with open(scratch, "xb") as file:
            if target.exists():
                shutil.copymode(target, scratch)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
    finally:
        if os.path.exists(scratch):
            scratch.unlink()
