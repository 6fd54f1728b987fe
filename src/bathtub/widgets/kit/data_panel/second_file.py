"""A second table that goes with the first: a fleet's types, or a log's in-service dates."""

from html import escape

import ipywidgets

from ....data.reading.table import Table
from ..panel import button, reveal, row
from .attempt import Attempt
from .choices import Revise, with_arguments
from .fields import FIELDS
from .files import File
from .inputs import FileField
from .parts import hint_html
from .preview import cells_html, size_text

_TITLES = {"types": "The units' types", "in_service": "In-service dates"}
_PREVIEW_ROWS = 3
_PREVIEW_COLUMNS = 12


class SecondFile(ipywidgets.VBox):
    """An upload button until there is a file, and then its name, its first rows and a button that clears it."""

    def __init__(self, name: str, revise: Revise) -> None:
        self._name = name
        self._revise = revise
        self._upload = FileField(FIELDS[name].label, FIELDS[name].tooltip)
        self._upload.on_edit(self._uploaded)
        self._title = ipywidgets.HTML()
        self._clear = button(f"Clear {_TITLES[name].lower()}", "Read the table without this file", self._cleared)
        self._preview = ipywidgets.HTML()
        super().__init__([row(self._upload.widget, self._title, self._clear), self._preview])

    def show(self, attempt: Attempt) -> None:
        file = attempt.choices.get(self._name)
        table = attempt.second_tables.get(self._name)
        reveal(self, file or self._is_wanted(attempt))
        reveal(self._clear, file)
        self._upload.reveal(not file)
        self._title.value = f"<b>{escape(_TITLES[self._name])}:</b> {escape(file.name)}" if file else ""
        self._preview.value = "" if table is None else _table_html(table)

    def _is_wanted(self, attempt: Attempt) -> bool:
        """While the reader refuses the table, its own question offers the in-service dates."""
        roles = attempt.detected_roles
        if self._name == "types":
            return attempt.whole is not None and "type" not in roles
        return attempt.data is not None and attempt.is_dated and "in_service" not in roles

    def _uploaded(self) -> None:
        if file := self._upload.read():
            self._upload.show(())  # so that the same file can be uploaded again after it is cleared
            self._use(file)

    def _cleared(self) -> None:
        self._use(None)

    def _use(self, file: File | None) -> None:
        self._revise(lambda choices: with_arguments(choices, {self._name: file}))


def _table_html(table: Table) -> str:
    columns = []
    for position, column in enumerate(table.columns[:_PREVIEW_COLUMNS], 1):
        title = column.name if table.has_header else f"Column {position}"
        columns.append(cells_html(title, column, _PREVIEW_ROWS))
    return f'<div class="bt-preview">{"".join(columns)}</div>{hint_html(size_text(table, _PREVIEW_ROWS))}'
