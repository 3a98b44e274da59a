"""Write a file whole, or not at all."""

import os
import secrets
from pathlib import Path

from symgittins.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the target, then rename. A link is followed, and the permissions of an old file are kept."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not a regular file")
        draft = target.parent / f".symgittins-{secrets.token_hex(8)}.tmp"
        try:
            with open(draft, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(
            f"cannot write {os.fspath(path)!r}: {reason}. Give the path of a file in a folder that exists"
        ) from error
