"""The panel under the charts: one table at a time, its download, and the code."""

import base64
import io
import re
from collections.abc import Callable, Mapping
from html import escape
from importlib.metadata import version
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd
import xlsxwriter

from ..fitting.result import FitResult, heading, table_html
from ..text import plural
from .browser import ChartSaver
from .code import source
from .controls import Choice

_MOST_CELLS_IN_LINK = 40_000  # a larger table is encoded only on request, not at every step of a slider
_MOST_LINES_SHOWN = 60
_SHEET_ROWS = 1_000_000
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV that a spreadsheet opens with the right encoding, and in which no text becomes a formula."""

    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell

    table = table.apply(lambda column: column if column.dtype.kind in "biuf" else column.map(inert))
    text: str = table.rename(columns=inert).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8-sig")


def xlsx_bytes(result: FitResult, settings: Mapping[str, Any]) -> bytes:
    """A sheet for each table, and one for the settings and notes. Text is written as text, never as a formula or
    link.
    """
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
                for row, cells in enumerate(
                    [table.columns, *table[start : start + _SHEET_ROWS].to_numpy(dtype=object)]
                ):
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


class ExportPanel(ipywidgets.VBox):
    """``refresh`` is called when the user wants to see something else; it leads to a call of `show`."""

    def __init__(self, file_stem: str, refresh: Callable[[], None], label: str = "Table", charts: bool = True) -> None:
        self._file_stem, self._refresh, self._requested = file_stem, refresh, False
        self._picker = Choice(label, "The table to show and to download", {"summary": "Summary"})
        self._picker.on_edit(refresh)
        self._prepare = ipywidgets.Button(description="Prepare CSV", tooltip="Make this large table's download")
        self._prepare.on_click(self._request)
        self._prepare.layout.display = "none"
        self._wants_code = ipywidgets.ToggleButton(
            description="Python code", tooltip="Show code that repeats this fit without the widget"
        )
        self._wants_code.observe(lambda _: refresh(), "value")
        self._link, self._table, self._code = ipywidgets.HTML(), ipywidgets.HTML(), ipywidgets.HTML()
        self._book, self._book_wanted = ipywidgets.HTML(), False
        self._prepare_book = ipywidgets.Button(
            description="Prepare xlsx", tooltip="All the tables and the settings in one workbook"
        )
        self._prepare_book.on_click(self._request_book)
        downloads = [self._link, self._prepare, self._prepare_book, self._book, *([ChartSaver()] if charts else [])]
        bar = ipywidgets.Box([self._picker.widget, *downloads, self._wants_code])
        super().__init__([bar.add_class("bt-bar"), self._table.add_class("bt-table"), self._code])
        self.add_class("bt-export")

    def _request(self, _: object) -> None:
        self._requested = True
        self._refresh()

    def _request_book(self, _: object) -> None:
        self._book_wanted = True
        self._refresh()

    def show(self, result: FitResult, code: Callable[[], str], settings: Mapping[str, Any]) -> None:
        content = xlsx_bytes(result, settings) if self._book_wanted else None
        self._book.value = download_link("Download xlsx", f"{self._file_stem}.xlsx", content, _XLSX) if content else ""
        self._prepare_book.layout.display, self._book_wanted = "none" if content else None, False
        self._picker.offer({name: heading(name) for name in result.table_names})
        name = self._picker.read()
        table = result.to_dataframe(name)
        linked, self._requested = self._requested or table.size <= _MOST_CELLS_IN_LINK, False
        self._table.value = table_html(table)
        self._link.value = (
            download_link("Download CSV", f"{self._file_stem}_{name}.csv", csv_bytes(table), "text/csv")
            if linked
            else ""
        )
        self._prepare.layout.display = "none" if linked else None
        self._code.value = self._code_html(code()) if self._wants_code.value else ""

    def withdraw(self) -> None:
        """Take away what could be saved, as it no longer matches the settings."""
        self._link.value = self._code.value = self._book.value = ""

    def _code_html(self, code: str) -> str:
        lines = code.splitlines()
        if (hidden := len(lines) - _MOST_LINES_SHOWN) > 0:
            lines[10 : 10 + hidden] = [f"# … {plural(hidden, 'more line')} in the download"]
        link = download_link("Download code", f"{self._file_stem}.py", code.encode(), "text/x-python")
        shown = escape("\n".join(lines))
        return f'<pre class="bt-code">{shown}</pre>{link}'
