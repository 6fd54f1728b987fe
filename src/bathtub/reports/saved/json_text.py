"""Between bytes and JSON values: a layout that a person can read, and a strict parser."""

import json
from typing import Any, NoReturn

from ...errors import DataError

_INDENT = "  "
_LINE_WIDTH = 100  # what is shorter than this stays on one line
_USE_A_COPY = "Open another copy, or save the analysis again."
_NOT_JSON = "The file is not a saved analysis, which is JSON text. If it holds data, import it into an estimator."


def to_bytes(document: Any) -> bytes:
    """Return the document as strict JSON in UTF-8, with a line for each field and each column."""
    text = _laid_out(document, "") + "\n"
    # A file's name can hold half a surrogate pair, which UTF-8 cannot. Python's escape for it is also JSON's.
    return text.encode("utf-8", errors="backslashreplace")


def is_flat(items: list[Any]) -> bool:
    """Return whether a JSON array holds no array or object. It is quick for a long column."""
    return set(map(type, items)).isdisjoint({list, dict})


def _on_one_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _laid_out(value: Any, margin: str) -> str:
    inner = margin + _INDENT
    if isinstance(value, dict):
        items = [f"{_on_one_line(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
        return _enclosed("{", items, "}", margin)
    if isinstance(value, list) and not is_flat(value):
        items = [_laid_out(item, inner) for item in value]
        return _enclosed("[", items, "]", margin)
    return _on_one_line(value)


def _enclosed(opening: str, items: list[str], closing: str, margin: str) -> str:
    line = opening + ", ".join(items) + closing
    if not items or len(margin) + len(line) < _LINE_WIDTH:
        return line
    body = ",\n".join(margin + _INDENT + item for item in items)
    return f"{opening}\n{body}\n{margin}{closing}"


def from_bytes(content: bytes) -> Any:
    """Return the JSON value in the bytes. A byte-order mark is allowed, and so is the UTF-16 of some editors."""
    if not content.strip():
        raise DataError(f"The file is empty. {_USE_A_COPY}")
    try:
        return json.loads(content, parse_constant=_refuse_constant, object_pairs_hook=_without_repeats)
    except DataError:
        raise
    except RecursionError:
        raise DataError(f"The file is nested too deeply to be a saved analysis. {_USE_A_COPY}") from None
    except UnicodeDecodeError as error:
        raise DataError(_encoding_problem(error)) from None
    except json.JSONDecodeError as error:
        raise DataError(_syntax_problem(error)) from None
    except ValueError:  # Python refuses to convert an integer of thousands of digits
        raise DataError(f"The file is damaged: it holds a number that is far too long. {_USE_A_COPY}") from None


def _refuse_constant(word: str) -> NoReturn:
    raise DataError(f"The file is damaged: it holds {word}, which JSON does not allow. {_USE_A_COPY}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a name that is given twice, as either value could be the one that was meant."""
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            raise DataError(f"The file is damaged: {name!r} is given twice in one place. Remove one of the two.")
        fields[name] = value
    return fields


def _encoding_problem(error: UnicodeDecodeError) -> str:
    before = error.object[: error.start]
    if b'"format"' not in before:
        return _NOT_JSON
    if error.end == len(error.object):
        return f"The file is cut short: it ends within a character. {_USE_A_COPY}"
    line = before.count(b"\n") + 1
    return f"Line {line} of the file is not in UTF-8. If the file was edited, save it again in that encoding."


def _syntax_problem(error: json.JSONDecodeError) -> str:
    text = error.doc.strip()
    if not text.startswith("{"):
        return _NOT_JSON
    where = f"line {error.lineno}, column {error.colno}"
    ends_early = error.pos >= len(error.doc.rstrip()) or not text.endswith("}")
    if ends_early and error.msg != "Extra data":
        return f"The file is cut short: it breaks off at {where}. {_USE_A_COPY}"
    return f"The file is damaged at {where}, where it is not valid JSON ({error.msg}). {_USE_A_COPY}"
