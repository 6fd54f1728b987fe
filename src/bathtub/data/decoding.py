"""From a path, bytes or a file object to text."""

import codecs
import io
import os
import re
from pathlib import Path
from typing import IO, Any, TypeAlias

from ..errors import DataError

FileSource: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

MAX_BYTES = 100_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(source: FileSource, encoding: str | None, notes: list[str]) -> str:
    """Return the source's text, with its lines ending in ``\\n``."""
    content = _content(source)
    if len(content) > MAX_BYTES:
        raise DataError(f"The file is larger than {MAX_BYTES // 10**6} MB. Load it with pandas and pass the frame.")
    text = content if isinstance(content, str) else _decode(content, encoding, notes)
    text = re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
    if re.search(r"[\0-\x08]", text):
        raise DataError("The file is not text. Save the table as CSV.")
    return text


def _content(source: FileSource) -> str | bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                return file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise DataError(f"Cannot open {os.fspath(source)[:200]!r}: {reason}. Check the path.") from error
    try:
        if isinstance(source, io.BytesIO | io.StringIO):  # an upload's position is often left at its end
            return source.getvalue()
        content: str | bytes = source.read(MAX_BYTES + 1)
    except UnicodeError as error:
        raise DataError("The file was opened with the wrong encoding. Pass its path instead.") from error
    return content


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    if content.startswith(_WORKBOOK_SIGNATURES):
        raise DataError("This is a workbook or an archive. Save the sheet as CSV, or pass pandas.read_excel(...).")
    encoding = encoding or _marked_encoding(content)
    if encoding:
        try:
            return content.decode(encoding)
        except (UnicodeError, LookupError) as error:
            raise DataError(f"The file cannot be read as {encoding}: {error}. Pass the right encoding=.") from error
    try:
        return content.decode("utf-8")
    except UnicodeError:
        pass
    for legacy in ("cp949", "cp1252"):
        try:
            text = content.decode(legacy)
        except UnicodeError:
            continue
        # An accented Latin letter and its neighbour can also be one valid Korean syllable, but a
        # word of syllables in common use (those of EUC-KR, two bytes each) does not arise that way.
        if legacy == "cp1252" or any(len(word.encode("euc_kr")) == 4 for word in re.findall("[가-힣]{2}", text)):
            notes.append(f"The file is not UTF-8; it was read as {legacy}. Pass encoding= if names look wrong.")
            return text
    raise DataError("The file is not UTF-8, UTF-16, CP949 or Windows-1252. Pass encoding=, or save it as UTF-8.")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) // 4:  # UTF-16 with no mark: digits have one zero byte each
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
