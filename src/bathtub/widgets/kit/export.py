"""The panel under the charts: one table at a time, its download, and the code."""

import base64
import io
import re
from collections.abc import Callable, Mapping
from html import escape
from importlib.metadata import version
from typing import Any, NamedTuple

import ipywidgets
import numpy as np
import pandas as pd
import xlsxwriter

from ...fitting.display import heading, table_html
from ...fitting.result import FitResult
from ...reports.code import source
from ...text import plural
from .browser import ChartTools
from .controls import Choice
from .panel import reveal

_MOST_CELLS_IN_LINK = 40_000  # a larger table is encoded only on request, not at every step of a slider
_MOST_LINES_SHOWN = 60
_SHEET_ROWS = 1_000_000
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Report(NamedTuple):
    """A result, with the stem of its files' names, its settings, and what writes the code that repeats it."""

    name: str
    result: FitResult
    settings: Mapping[str, Any]
    code: Callable[[], str]


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV that a spreadsheet opens with the right encoding, and in which no text becomes a formula."""

    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell

    table = table.apply(lambda column: column if column.dtype.kind in "biuf" else column.map(inert))
    text: str = table.rename(columns=inert).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8-sig")


def xlsx_bytes(result: FitResult, settings: Mapping[str, Any]) -> bytes:
    """A sheet for each table, and one for the settings and notes. No text becomes a formula or a link."""
    about: list[tuple[str, Any]] = [("version", f"bathtub {version('bathtub')}")]
    about += [
        (name, value if isinstance(value, str | int | float) else source(value)) for name, value in settings.items()
    ]
    tables = {name: result.to_dataframe(name) for name in result.table_names}
    tables["settings"] = pd.DataFrame(
        [*about, *(("note", note) for note in result.notes)], columns=["setting", "value"]
    )
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for name, table in tables.items():
            for start in range(0, max(len(table), 1), _SHEET_ROWS):
                sheet = book.add_worksheet(f"{name} {start // _SHEET_ROWS + 1}" if start else name)
                rows = table[start : start + _SHEET_ROWS].to_numpy(dtype=object)
                for row, cells in enumerate([table.columns, *rows]):
                    for column, cell in enumerate(cells):
                        if isinstance(cell, str) or cell in (np.inf, -np.inf):
                            sheet.write_string(row, column, str(cell))
                        elif not pd.isna(cell):
                            sheet.write(row, column, cell)
                sheet.set_column(0, table.shape[1] - 1, 18)
                sheet.freeze_panes(1, 0)
    return stream.getvalue()


def download_link(label: str, filename: str, content: bytes, media_type: str) -> str:
    """A link that holds its content, so that it needs no file on the server."""
    address = f"data:{media_type};base64,{base64.b64encode(content).decode()}"
    return (
        f'<a class="bt-download" download="{escape(filename)}" title="Save as {escape(filename)}" '
        f'href="{address}">{escape(label)}</a>'
    )


class _Download:
    """A link, or where its content would cost too much at every step of a slider, a button that asks for the link."""

    def __init__(self, kind: str, tooltip: str, media_type: str, refresh: Callable[[], None]) -> None:
        self._kind, self._media_type, self._refresh, self._requested = kind, media_type, refresh, False
        self.link, self.button = ipywidgets.HTML(), ipywidgets.Button(description=f"Prepare {kind}", tooltip=tooltip)
        self._linked: tuple[FitResult, str] | None = None
        self.button.on_click(self._request)
        reveal(self.button, False)

    def _request(self, _: object) -> None:
        self._requested = True
        self._refresh()

    def offer(self, result: FitResult, filename: str, content: Callable[[], bytes], cheap: bool) -> None:
        """A link stays for as long as its result and its name do."""
        wanted, self._requested = cheap or self._requested, False
        if self._linked == (result, filename):
            return
        if wanted:
            self.link.value = download_link(f"Download {self._kind}", filename, content(), self._media_type)
            self._linked = result, filename
        else:
            self.withdraw()
        reveal(self.button, not wanted)

    def withdraw(self) -> None:
        self._linked, self.link.value = None, ""


class ExportPanel(ipywidgets.VBox):
    """``refresh`` is called when the user wants to see something else; it leads to a call of `show`."""

    def __init__(self, refresh: Callable[[], None]) -> None:
        self._picker = Choice("Table", "The table to show and to download", {"summary": "Summary"})
        self._picker.on_edit(refresh)
        self._csv = _Download("CSV", "Make this large table's download", "text/csv", refresh)
        self._book = _Download("xlsx", "All the tables and the settings in one workbook", _XLSX, refresh)
        self._wants_code = ipywidgets.ToggleButton(
            description="Python code", tooltip="Show code that repeats this fit without the widget"
        )
        self._wants_code.observe(lambda _: refresh(), "value")
        self._table, self._code = ipywidgets.HTML().add_class("bt-table"), ipywidgets.HTML()
        downloads = [self._csv.link, self._csv.button, self._book.link, self._book.button]
        bar = ipywidgets.Box([self._picker.widget, *downloads, self._wants_code, ChartTools()])
        super().__init__([bar.add_class("bt-bar"), self._code, self._table])
        self.add_class("bt-export")

    def show(self, report: Report) -> None:
        stem, result, settings, code = report
        self._picker.offer({name: heading(name) for name in result.table_names})
        table = result.to_dataframe(name := self._picker.read())
        self._table.value = table_html(table)
        self._csv.offer(result, f"{stem}_{name}.csv", lambda: csv_bytes(table), table.size <= _MOST_CELLS_IN_LINK)
        self._book.offer(result, f"{stem}.xlsx", lambda: xlsx_bytes(result, settings), cheap=False)
        self._code.value = _code_html(stem, code()) if self._wants_code.value else ""

    def withdraw(self) -> None:
        """Take away what could be saved, as it no longer matches the settings."""
        self._csv.withdraw()
        self._book.withdraw()
        self._code.value = ""


def _code_html(name: str, code: str) -> str:
    lines = code.splitlines()
    if (hidden := len(lines) - _MOST_LINES_SHOWN) > 0:
        lines[10 : 10 + hidden] = [f"# … {plural(hidden, 'more line')} in the download"]
    shown = escape("\n".join(lines))
    link = download_link("Download code", f"{name}.py", code.encode(), "text/x-python")
    return f'<pre class="bt-code">{shown}</pre>{link}'
