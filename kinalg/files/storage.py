"""Reading a user's file within a limit of size, and writing one atomically."""

import os
import secrets
from pathlib import Path

from kinalg.errors import InvalidFile, LimitExceeded

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 64 * 2**20


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file of at most ``limit`` bytes."""
    if not isinstance(path, str | os.PathLike):
        raise InvalidFile(f"expected the path of a file, not {type(path).__name__}.")
    try:
        with open(path, "rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InvalidFile(f"cannot read {str(path)[:200]}: {reason}; check the path.") from None
    if len(content) > limit:
        raise LimitExceeded(f"{path} is larger than {limit / 2**20:g} MB; give a smaller file.")
    return content


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace a file whole, or leave it as it was."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        with open(scratch, "xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise InvalidFile(f"cannot write {path}: {error.strerror}; choose another path.") from None
    finally:
        if os.path.exists(scratch):
            scratch.unlink()
