"""The way in for a user's own data: upload, paste or pick a sample, then check and correct what was read."""

import re
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets
import pandas as pd

from .. import samples
from ..data.reading.decoding import read_content
from ..data.reading.loading import load_table
from ..data.reading.table import Table
from ..data.reading.workbook import Workbook, unpacked
from ..errors import DataError
from ..fitting.display import heading, table_html
from .browser import Upload
from .controls import Choice, Control, NumberField, TextField
from .data_kinds import DataKind
from .messages import error_html, notes_html
from .panel import reveal

_NO_COLUMN = -1
_PREVIEW_ROWS = 5
_OF_THE_FILE = ("sheet", "decimal", "encoding")


_OPTIONS: dict[str, Callable[[], Control]] = {
    "decimal": lambda: Choice("Decimal mark", "As in 1.5 or 1,5", {None: "Detect", ".": "Point", ",": "Comma"}),
    "encoding": lambda: TextField("Encoding", "Such as cp949 or cp1251"),
    "day_first": lambda: Choice(
        "Dates", "How to read 03/04/2021", {None: "Detect", True: "Day first", False: "Month first"}
    ),
    "failure_codes": lambda: TextField(
        "Failure codes", "The values of the status that mean a failure, with commas between"
    ),
    "observed_until": lambda: TextField(
        "Observed until", "The date on which units with no failure date were last seen working"
    ),
    "period": lambda: NumberField("Length of a year", "In the unit of the log's times"),
}


class DataPanel(ipywidgets.VBox):
    """It hands data to ``accept`` as soon as they can be read. Until then the earlier data stay in place."""

    def __init__(self, kind: DataKind, accept: Callable[[Any], None]) -> None:
        self._kind, self._accept = kind, accept
        self._source: str | bytes | Workbook | None = None
        self._upload = Upload(description="Upload a file", tooltip="CSV, text, xlsx, xls or ods")
        self._upload.observe(
            lambda change: self._open(bytes(change.new[0]["content"])) if change.new else None, "value"
        )
        self._types = Upload(description="Upload the units' types", tooltip="A second table of unit and type")
        self._types.observe(lambda _: self._read(), "value")
        reveal(self._types, "types" in kind.options)
        self._sample = Choice("Sample", "Data to try the estimator on", {None: "–", **kind.samples})
        self._sample.on_edit(self._take_sample)
        self._paste = ipywidgets.Textarea(
            description="Paste", tooltip="Cells copied from a spreadsheet", rows=4, continuous_update=False
        )
        self._paste.placeholder = f"Or paste cells like these here, then click outside:\n{kind.example}"
        self._paste.observe(lambda change: self._open(f"{change.new}\n") if change.new.strip() else None, "value")
        self._sheet = Choice("Sheet", "The sheet that holds the data", {None: "Detect"})
        self._options: dict[str, Control] = {"sheet": self._sheet}
        self._options |= {name: make() for name, make in _OPTIONS.items() if name in (*_OF_THE_FILE, *kind.options)}
        self._roles = {
            role: Choice(heading(role), "The column in this role", {None: "Detect"})
            for role in kind.vocabulary.synonyms
        }
        controls = [*self._roles.values(), *self._options.values()]
        for control in controls:
            control.on_edit(self._read)
        self._preview, self._outcome = ipywidgets.HTML().add_class("bt-table"), ipywidgets.HTML()
        self._choices = ipywidgets.Box([control.widget for control in controls], layout={"display": "none"})
        bar = ipywidgets.Box([self._upload, self._types, self._sample.widget]).add_class("bt-bar")
        super().__init__([bar, self._paste, self._preview, self._choices.add_class("bt-choices"), self._outcome])
        self.add_class("bt-data")

    def _take_sample(self) -> None:
        if name := self._sample.read():
            self._forget()
            self._accept(getattr(samples, name)())

    def _forget(self) -> None:
        self._source, self._preview.value, self._outcome.value = None, "", ""
        reveal(self._choices, False)

    def _open(self, source: str | bytes) -> None:
        self._forget()
        for control in (self._sample, *self._roles.values(), *self._options.values()):
            control.show(None)
        try:
            self._source = unpacked(read_content(source))
        except DataError as error:
            self._refuse(str(error))
            return
        names = self._source.sheet_names if isinstance(self._source, Workbook) else []
        self._sheet.offer({None: "Detect"} | {name: name for name in names})
        self._sheet.reveal(names)
        reveal(self._choices, True)
        self._read()

    def _read(self) -> None:
        if self._source is None:
            return
        self._preview.value = ""
        try:
            options, chosen = (
                {name: value for name, control in controls.items() if (value := control.read()) is not None}
                for controls in (self._options, self._roles)
            )
            columns = {role: None if position == _NO_COLUMN else position for role, position in chosen.items()}
            of_file = {name: options.pop(name, None) for name in _OF_THE_FILE}
            table = load_table(self._source, self._kind.vocabulary, **of_file)
            self._show_table(table)
            if "failure_codes" in options:
                options["failure_codes"] = re.split(r"\s*[,;]\s*", options["failure_codes"])
            if self._types.value:
                options["types"] = bytes(self._types.value[0]["content"])
            data = self._kind.read(table, columns=columns, **options)
            self._accept(data)
        except DataError as error:
            self._refuse(f"{error} The choices above stand for those arguments.")
        else:
            self._outcome.value = f"<p>Read {escape(data.describe())}.</p>{notes_html(data.notes)}"

    def _refuse(self, cause: str) -> None:
        self._outcome.value = error_html(DataError(f"{cause} The earlier data are still in use."))

    def _show_table(self, table: Table) -> None:
        columns = table.columns[:40]
        cells = pd.DataFrame(
            {position: column.rows(slice(_PREVIEW_ROWS)).as_text().values for position, column in enumerate(columns)}
        )
        self._preview.value = table_html(cells, headers=[column.name for column in columns])
        names = {position: column.name for position, column in enumerate(columns)}
        for role, control in self._roles.items():
            detected = [name for name in names.values() if self._kind.vocabulary.role(name) == role]
            control.offer(
                {
                    None: f"{detected[0]} (detected)" if len(detected) == 1 else "–",
                    **names,
                    _NO_COLUMN: "No such column",
                }
            )
