"""A whole saved file: its heading, its analyses and the objects that they share."""

import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...errors import DataError
from ..files import FilePath
from .contents import KINDS, SavedAnalysis, SavedFile, check_file, title
from .fields import Fields, damaged
from .json_text import from_bytes, to_bytes
from .reading import ValueReader
from .writing import ValueWriter

FORMAT = "bathtub saved analyses"
VERSION = 1


def encode(saved: SavedFile) -> bytes:
    """Return the content of the file. What cannot be stored raises a `DataError` that names it."""
    writer = ValueWriter()
    analyses = [_write_analysis(analysis, index, writer) for index, analysis in enumerate(saved.analyses)]
    try:
        check_file(saved)
    except DataError as error:
        raise DataError(f"Cannot save. {error}") from None
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"bathtub {version('bathtub')}",
        "kind": saved.kind,
        "shown": writer.write(saved.shown, "the analysis that is shown"),
        "analyses": analyses,
        "objects": writer.objects,
    }
    return to_bytes(document)


def _write_analysis(analysis: SavedAnalysis, index: int, writer: ValueWriter) -> dict[str, Any]:
    owner = title(analysis, index)
    if isinstance(analysis.data, Mapping):
        data = writer.write_by_name(analysis.data, "part", owner)
    else:
        data = writer.write(analysis.data, f"the data of {owner}")
    return {
        "name": str(analysis.name),
        "estimator": str(analysis.estimator),
        "data": data,
        "settings": writer.write_by_name(analysis.settings, "setting", owner),
        "view": writer.write_by_name(analysis.view, "selection", owner),
    }


def decode(content: bytes) -> SavedFile:
    """Return what the content of a file holds, with its fits repeated. Any fault in it raises a `DataError`."""
    if not isinstance(content, bytes | bytearray | memoryview):
        raise DataError(f"The content of a saved file must be bytes, not {type(content).__name__}.")
    fields = _past_the_heading(from_bytes(bytes(content)))
    kind = fields.such_that("kind", KINDS.__contains__, '"estimator" or "workbench"')
    shown = fields.such_that("shown", lambda value: value is None or type(value) is int, "a whole number or null")
    stored_analyses = fields.items("analyses")
    stored_objects = fields.items("objects")
    fields.finish()

    reader = ValueReader()
    for index, stored in enumerate(stored_objects):
        reader.add_object(stored, f"objects[{index}]")
    analyses = [_read_analysis(stored, f"analyses[{index}]", reader) for index, stored in enumerate(stored_analyses)]
    saved = SavedFile(kind, analyses, shown)
    try:
        check_file(saved)
    except DataError as error:
        raise DataError(f"The file is damaged. {error}") from None
    return saved


def _past_the_heading(document: Any) -> Fields:
    """Check the format and the version before all else, as a later version may lay the rest out otherwise."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise DataError(f'The file is JSON, but not a saved analysis: it lacks "format": "{FORMAT}".')
    fields = Fields(document, "")
    fields.take("format")
    stored_version = fields.whole_number("version")
    if stored_version > VERSION:
        raise DataError(
            f"The file was saved by a later release, in version {stored_version} of the format; this release reads "
            f"version {VERSION}. To open it, upgrade bathtub."
        )
    if stored_version < 1:
        raise damaged("version", f"there is no version {stored_version}.")
    fields.text("written_by")
    return fields


def _read_analysis(stored: Any, place: str, reader: ValueReader) -> SavedAnalysis:
    members = Fields(stored, place)
    values = {name: reader.read(members.take(name), members.place_of(name)) for name in stored}
    fields = Fields(values, place)
    analysis = SavedAnalysis(
        name=fields.text("name"),
        estimator=fields.text("estimator"),
        data=fields.take("data"),
        settings=fields.mapping("settings"),
        view=fields.mapping("view"),
    )
    fields.finish()
    return analysis


def read(path: FilePath) -> SavedFile:
    """Return what the file at the path holds. An error names the file."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"path must name a file, not be {path!r}.")
    content = Path(path).expanduser().read_bytes()
    try:
        return decode(content)
    except DataError as error:
        raise DataError(f"Cannot open {os.fspath(path)!r}. {error}") from error
