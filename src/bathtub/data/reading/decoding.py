"""From a path, bytes or a file object to text."""

import codecs
import io
import os
import re
from pathlib import Path
from typing import IO, Any, TypeAlias

from ...errors import DataError

FileSource: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

MAX_BYTES, MAX_ROWS = 100_000_000, 2_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_text(content: str | bytes, encoding: str | None, notes: list[str], warnings: list[str]) -> str:
    """The text, with its lines ending in ``\\n``."""
    text = (
        (content if isinstance(content, str) else _decode(content, encoding, notes)).lstrip("\ufeff").rstrip("\x1a\0")
    )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text or re.search("[\1-\10\ud800-\udfff]", text[:10_000]):
        raise DataError("The file is neither text nor a workbook. Save the table as CSV or xlsx.")
    if text.count("\n") > MAX_ROWS + 1000:
        raise DataError(f"The file has more than {MAX_ROWS} rows. Load it with pandas and pass the frame.")
    return text


def read_content(source: FileSource) -> str | bytes:
    """A string is a path, unless it has several lines or cells, or is a line of numbers."""
    pasted = isinstance(source, str) and re.search(
        r"[\n\r\t]|^[\d\s.,;+eE-]*\d[\s,;]+\d[\d\s.,;+eE-]*$", source[:10_000]
    )
    content = source if isinstance(source, str) and pasted else _content(source)
    if len(content) > MAX_BYTES:
        raise DataError(f"The file is larger than {MAX_BYTES // 10**6} MB. Load it with pandas and pass the frame.")
    return content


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
