"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ..errors import DataError

FilePath = str | os.PathLike[str]


def write_whole(path: FilePath, content: bytes) -> None:
    """Write to a new file beside the old one, which is replaced only when all is on the disk."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"path must name a file, not be {path!r}.")
    target = Path(path).expanduser().resolve()  # so that a link keeps pointing at the file
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        message = f"Cannot write {os.fspath(path)!r}: {error.strerror or error}. Any earlier file is unchanged."
        raise type(error)(message) from error
    finally:
        # There may be no draft, nor a folder for it, and that must not hide the error above.
        with suppress(OSError):
            draft.unlink()
