"""An uploaded file or pasted cells, parsed once however often they are read."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from ....data.readers import vocabularies
from ....data.reading.decoding import read_content
from ....data.reading.headers import Vocabulary
from ....data.reading.loading import load_table
from ....data.reading.table import Table
from ....data.reading.workbook import Workbook, unpacked

# The reader's arguments that decide how bytes become a table.
FILE_OPTIONS = ("sheet", "decimal", "delimiter", "encoding")
# The reader's arguments that take a second file, with the headers that each knows.
SECOND_FILES = {"types": vocabularies.UNIT_TYPES, "in_service": vocabularies.UNIT_DATES}


class File:
    """A name and a content: bytes for an upload, and text for pasted cells."""

    def __init__(self, name: str, content: str | bytes) -> None:
        self.name = name
        self.content = content
        self.sheet_names: list[str] = []
        self._parsed: tuple[object, Table] | None = None

    @classmethod
    def uploaded(cls, upload: Mapping[str, Any]) -> "File":
        """The file in one item of an upload button's value."""
        return cls(upload["name"], bytes(upload["content"]))

    @property
    def is_pasted(self) -> bool:
        return isinstance(self.content, str)

    def table(self, vocabulary: Vocabulary, **options: Any) -> Table:
        """The unread table. Readers must be given its ``fresh()`` copies, as they write into what they get."""
        key = (vocabulary, options)
        if self._parsed is None or self._parsed[0] != key:
            self._parsed = (key, load_table(self._unpacked, vocabulary, **options))
        return self._parsed[1]

    @cached_property
    def _unpacked(self) -> str | bytes | Workbook:
        content = unpacked(read_content(self.content))
        if isinstance(content, Workbook):
            self.sheet_names = content.sheet_names
        return content
