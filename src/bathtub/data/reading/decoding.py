"""From a path, bytes or a file object to text."""

import codecs
import io
import os
import re
from pathlib import Path
from typing import IO, Any, TypeAlias

from ...errors import DataError
from ...text import listing, shortened
from ..advice import Advice, Answer
from .code_pages import DAMAGED_UTF8, Reading, readings

FileSource: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
_SPARE_ROWS = 1000  # for titles and remarks

_CONTROL = re.compile("[\1-\10\ud800-\udfff]")
_CHECKED_CHARACTERS = 10_000
_NOT_TEXT = "The file is neither text nor a workbook. Save the table as CSV or xlsx."

_DOUBTFUL_BITS = 6.0  # a reading that is at least 1/64 as likely as the best is offered too
_MAX_RIVALS = 3
_OTHER_LATIN = ("cp1250", "cp1254", "cp1257")
_MAX_EXAMPLE_LETTERS = 20
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
_ANOTHER_ENCODING = Answer("you know its encoding", {"encoding": ...})

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_text(content: str | bytes, encoding: str | None, notes: list[str], warnings: list[str]) -> str:
    """The text, with its lines ending in ``\\n``. Its characters are otherwise as they were typed."""
    text = content if isinstance(content, str) else _decode(content, encoding, notes, warnings)
    text = text.lstrip("\ufeff")
    text = text.rstrip("\x1a\0")  # DOS's end of file, and padding
    text = _unix_lines(text)
    if "\0" in text or _CONTROL.search(text, 0, _CHECKED_CHARACTERS):
        raise DataError(_NOT_TEXT)
    return text


def refuse_too_many(rows: int) -> None:
    if rows > MAX_ROWS + _SPARE_ROWS:
        raise DataError(_too_large(f"The file has more than {MAX_ROWS} rows."))


def _unix_lines(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _too_large(problem: str) -> Advice:
    return Advice(problem, in_code="Load it with pandas and pass the frame.", in_form="Save only the rows you need.")


def read_content(source: FileSource) -> str | bytes:
    """A string is a path, unless it has several lines or cells, or is a line of numbers."""
    content = source if isinstance(source, str) and _is_pasted(source) else _content(source)
    if len(content) > MAX_BYTES:
        raise DataError(_too_large(f"The file is larger than {MAX_BYTES // 10**6} MB."))
    return content


def file_name(source: object) -> str | None:
    """The name of the file that a reader's source is, without its folder. None for cells, frames and arrays."""
    path = getattr(source, "name", None) if isinstance(source, io.IOBase) else source
    if isinstance(path, os.PathLike) or (isinstance(path, str) and not _is_pasted(path)):
        return Path(path).name
    return None


def _is_pasted(text: str) -> bool:
    return bool(re.search(r"[\n\r\t]|^[\d\s.,;+eE-]*\d[\s,;]+\d[\d\s.,;+eE-]*$", text[:10_000]))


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


def _decode(content: bytes, encoding: str | None, notes: list[str], warnings: list[str]) -> str:
    encoding = encoding or _marked_encoding(content)
    if encoding:
        return _decode_as(content, encoding)
    try:
        return content.decode("utf-8")
    except UnicodeError:
        content = content.rstrip(b"\x1a\0")
    if content.startswith(codecs.BOM_UTF8):
        return _damaged_utf8(content, [], warnings)
    if b"\0" in content:
        raise DataError(_NOT_TEXT)
    best, rivals = _likeliest(content)
    if best.page is DAMAGED_UTF8:
        return _damaged_utf8(content, rivals, warnings)
    if rivals:
        problem = f"The file is not UTF-8, and its encoding is uncertain. It was read as {best.page.title}."
        answers = [_answer(best, rivals[0]), *(_answer(rival, best) for rival in rivals)]
        warnings.append(Advice(problem, *answers))
    else:
        notes.append(f"The file is not UTF-8; it was read as {best.page.title}.")
    return content.decode(best.page.encoding)


def _decode_as(content: bytes, encoding: str) -> str:
    detect = Answer("the encoding should be detected", {"encoding": None})
    try:
        return content.decode(encoding)
    except LookupError as error:
        raise DataError(Advice(f"There is no text encoding called {encoding!r}.", detect)) from error
    except UnicodeError as error:
        problem = f"The file cannot be read as {encoding}: it is damaged, or has another encoding."
        if _marked_encoding(content) == encoding:
            raise DataError(Advice(f"{problem} Save it again as UTF-8.", _ANOTHER_ENCODING)) from error
        raise DataError(Advice(problem, detect, _ANOTHER_ENCODING)) from error


def _likeliest(content: bytes) -> tuple[Reading, list[Reading]]:
    """The best reading that holds for the whole file, and the different ones that are nearly as good."""
    kept: list[Reading] = []
    for reading in readings(content):
        if kept and (reading.cost > kept[0].cost + _DOUBTFUL_BITS or len(kept) > _MAX_RIVALS):
            break
        is_new = all(reading.words != other.words for other in kept)
        if is_new and (reading.page is DAMAGED_UTF8 or _can_decode(content, reading.page.encoding)):
            kept.append(reading)
    if not kept:
        raise DataError(Advice("The file's encoding is not known. Save it as UTF-8.", _ANOTHER_ENCODING))
    if kept[0].page.encoding in _OTHER_LATIN:
        # A few accented letters do not settle the language, and Windows-1252 is by far the commonest of these.
        kept.sort(key=lambda reading: reading.page.encoding != "cp1252")
    # To name UTF-8 is to have a stray byte refused, so it is no answer to offer.
    return kept[0], [rival for rival in kept[1:] if rival.page is not DAMAGED_UTF8]


def _can_decode(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _answer(reading: Reading, other: Reading) -> Answer:
    """Offer a reading by a word in which it differs from another, as people know their labels but not encodings."""
    word = next(own for own, others in zip(reading.words, other.words, strict=True) if own != others)
    meaning = f"it is {reading.page.title}, with {shortened(word, _MAX_EXAMPLE_LETTERS)!r} in it"
    return Answer(meaning, {"encoding": reading.page.encoding})


def _damaged_utf8(content: bytes, rivals: list[Reading], warnings: list[str]) -> str:
    """UTF-8, with a mark for each stray byte, so that no number with one in it can be misread."""
    text = content.decode("utf-8", "replace")
    lines = [line for line, row in enumerate(_unix_lines(text).split("\n"), 1) if _REPLACEMENT in row]
    noun = "row" if len(lines) == 1 else "rows"
    problem = (
        f"The file is UTF-8 but for stray bytes in {noun} {listing(lines)}, which were read as {_REPLACEMENT}. "
        "Retype those cells."
    )
    answers = [Answer(f"it is {rival.page.title}", {"encoding": rival.page.encoding}) for rival in rivals]
    warnings.append(Advice(problem, *answers or [_ANOTHER_ENCODING]))
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) // 4:  # UTF-16 with no mark: digits have one zero byte each
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
