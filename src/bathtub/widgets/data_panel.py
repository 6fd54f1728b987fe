"""The way in for a user's own data: upload, paste or pick a sample, then check and correct what was read."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from typing import Any

import ipywidgets
import pandas as pd

from .. import samples
from ..data import fleet_reader, lifetimes_reader, one_shot, rates_reader
from ..data.headers import Vocabulary
from ..data.table import Table, load_table, sheet_names
from ..errors import DataError
from ..fitting.result import heading, table_html
from .browser import Upload
from .controls import Choice, Control, NumberField
from .messages import error_html, notes_html

_NO_COLUMN = -1
_PREVIEW_ROWS = 5


@dataclass(frozen=True)
class DataKind:
    """A reader, the roles of its columns, its sample sets, and the arguments that settle its ambiguities."""

    read: Callable[..., Any]
    vocabulary: Vocabulary
    samples: Mapping[str, str]
    options: tuple[str, ...] = ()


LIFETIMES = DataKind(
    lifetimes_reader.read_lifetimes,
    lifetimes_reader.VOCABULARY,
    {"calvin": "Calvin's times", "nelson_group6": "Nelson's Group 6"},
    ("failure_codes", "day_first", "observed_until"),
)
FLEET = DataKind(
    fleet_reader.read_fleet, fleet_reader.VOCABULARY, {"simulated_fleet": "A simulated fleet"}, ("day_first", "period")
)
RATES = DataKind(rates_reader.read_rates, rates_reader.VOCABULARY, {"boeing720": "Boeing 720"})
ONE_SHOT = DataKind(
    one_shot.read_one_shot, one_shot.VOCABULARY, {"simulated_one_shot": "Simulated tests"}, ("failure_codes",)
)


def _typed(label: str, tooltip: str) -> Control:
    return Control(ipywidgets.Text(description=label, tooltip=tooltip, continuous_update=False))


_OPTIONS: dict[str, Callable[[], Control]] = {
    "sheet": lambda: Choice("Sheet", "The sheet that holds the data", {None: "Detect"}),
    "decimal": lambda: Choice("Decimal mark", "As in 1.5 or 1,5", {None: "Detect", ".": "Point", ",": "Comma"}),
    "encoding": lambda: _typed("Encoding", "Such as cp949 or cp1251"),
    "day_first": lambda: Choice(
        "Dates", "How to read 03/04/2021", {None: "Detect", True: "Day first", False: "Month first"}
    ),
    "failure_codes": lambda: _typed(
        "Failure codes", "The values of the status that mean a failure, with commas between"
    ),
    "observed_until": lambda: _typed(
        "Observed until", "The date on which units with no failure date were last seen working"
    ),
    "period": lambda: NumberField("Length of a year", "In the unit of the log's times", ""),
}


class DataPanel(ipywidgets.VBox):
    """It hands data to ``accept`` as soon as they can be read. Until then the earlier data stay in place."""

    def __init__(self, kind: DataKind, accept: Callable[[Any], None]) -> None:
        self._kind, self._accept = kind, accept
        self._source: str | bytes | None = None
        self._upload = Upload(description="Upload a file", tooltip="CSV, text, xlsx, xls or ods")
        self._upload.observe(
            lambda change: self._open(bytes(change.new[0]["content"])) if change.new else None, "value"
        )
        self._types = Upload(description="Upload the units' types", tooltip="A second table of unit and type")
        self._types.observe(lambda _: self._read(), "value")
        self._types.layout.display = None if kind is FLEET else "none"
        self._sample = Choice("Sample", "Data to try the estimator on", {None: "–", **kind.samples})
        self._sample.on_edit(self._take_sample)
        self._paste = ipywidgets.Textarea(
            description="Paste", tooltip="Cells copied from a spreadsheet", rows=2, continuous_update=False
        )
        self._paste.placeholder = "Or paste cells here, then click outside"
        self._paste.observe(lambda change: self._open(f"{change.new}\n") if change.new.strip() else None, "value")
        self._options = {name: _OPTIONS[name]() for name in ("sheet", "decimal", "encoding", *kind.options)}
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
            self._source, self._choices.layout.display = None, "none"
            self._preview.value = self._outcome.value = ""
            self._accept(getattr(samples, name)())

    def _open(self, source: str | bytes) -> None:
        self._source, self._choices.layout.display = source, None
        for control in (self._sample, *self._roles.values(), *self._options.values()):
            control.show("" if isinstance(control.widget, ipywidgets.Text) and type(control) is Control else None)
        names: list[str] = []
        with suppress(DataError):  # reading it will show the same error
            names = sheet_names(source)
        sheet = self._options["sheet"]
        assert isinstance(sheet, Choice)
        sheet.offer({None: "Detect"} | {name: name for name in names})
        sheet.reveal(bool(names))
        self._read()

    def _read(self) -> None:
        if self._source is None:
            return
        self._preview.value = ""
        try:
            options = {
                name: value for name, control in self._options.items() if (value := control.read()) not in (None, "")
            }
            of_file = {name: options[name] for name in options.keys() & {"sheet", "encoding"}}
            self._show_table(load_table(self._source, self._kind.vocabulary, **of_file))
            if "failure_codes" in options:
                options["failure_codes"] = re.split(r"\s*[,;]\s*", options["failure_codes"].strip())
            if self._types.value:
                options["types"] = bytes(self._types.value[0]["content"])
            chosen = {role: control.read() for role, control in self._roles.items() if control.read() is not None}
            columns = {role: None if position == _NO_COLUMN else position for role, position in chosen.items()}
            data = self._kind.read(self._source, columns=columns, **options)
            self._accept(data)
        except DataError as error:
            self._outcome.value = error_html(
                DataError(f"{error} The choices above stand for those arguments. The earlier data are still in use.")
            )
        else:
            self._outcome.value = f"<p>Read {escape(data.describe())}.</p>{notes_html(data.notes)}"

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
