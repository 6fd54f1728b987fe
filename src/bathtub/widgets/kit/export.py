"""The panel under the charts: one table at a time, the code, and the downloads."""

from collections.abc import Callable
from functools import partial
from html import escape

import ipywidgets
import pandas as pd

from ...charts import Chart
from ...fitting.display import heading, table_html
from ...fitting.result import FitResult
from ...reports.contents import Report
from ...reports.csv import csv_bytes
from ...reports.workbook import workbook_bytes
from ...text import plural
from .controls import Choice
from .downloads import Download, Downloads
from .panel import reveal, row

_MOST_LINES_SHOWN = 60
_FIRST_LINES_SHOWN = 10
_DIAGNOSTICS = "diagnostics"  # the rows of the summary that are about the computation


class ExportPanel(ipywidgets.VBox):
    """Its files are of the report that it was last shown.

    ``repaint`` is called when the user wants to see something else, and leads to a call of `show`. ``page`` writes a
    report as HTML.
    """

    def __init__(self, downloads: Downloads, repaint: Callable[[], None], page: Callable[[Report], str]) -> None:
        self._page = page
        self._report: Report | None = None
        self._table_choice = Choice("Table", "The table to show and to download", {"summary": "Summary"})
        self._table_choice.on_edit(repaint)
        self._chart_choice = Choice("Chart", "The chart to download", {None: "–"})
        self._wants_code = ipywidgets.ToggleButton(
            description="Python code", tooltip="Show code that repeats this fit without the widget"
        )
        self._wants_code.observe(lambda _: repaint(), "value")
        self._table = ipywidgets.HTML().add_class("bt-table")
        self._code = ipywidgets.HTML()

        report = downloads.button("Report", "One page with the answer, charts, tables and method", self._report_file)
        workbook = downloads.button("Workbook", "The answer, all tables and the data, as xlsx", self._workbook_file)
        table = downloads.button("CSV", "Download this table", self._table_file)
        code = downloads.button("Download code", "Download all of this code", self._code_file)
        images = [
            downloads.button(kind.upper(), f"Download this chart as {kind.upper()}", partial(self._image_file, kind))
            for kind in ("png", "svg")
        ]
        self._buttons = [report, workbook, table, code, *images]
        self._charts = row(self._chart_choice.widget, *images)
        self._code_box = ipywidgets.VBox([self._code, row(code)])
        bar = row(row(self._table_choice.widget, table), self._charts, row(report, workbook, self._wants_code))
        super().__init__([bar.add_class("bt-groups"), self._code_box, self._table])
        self.add_class("bt-export")
        self.withdraw()

    def show(self, report: Report) -> None:
        result = report.result
        tables = [*result.table_names, *([_DIAGNOSTICS] if result._DIAGNOSTICS else [])]
        self._table_choice.offer({name: heading(name) for name in tables})
        self._table.value = table_html(_shown_table(result, self._table_choice.read()))
        titles = {name: chart.title for name, chart in report.charts.items() if isinstance(chart, Chart)}
        if titles:
            self._chart_choice.offer(titles)
        reveal(self._charts, titles)
        self._code.value = _code_html(report.code()) if self._wants_code.value else ""
        reveal(self._code_box, self._wants_code.value)
        self._offer(report)

    def withdraw(self) -> None:
        """Take away what could be saved, as it no longer matches the settings."""
        self._code.value = ""
        reveal(self._code_box, False)
        self._offer(None)

    def _offer(self, report: Report | None) -> None:
        for button in self._buttons:
            button.disabled = report is None
        if report is not None:  # a click may be on its way while the buttons are switched off
            self._report = report

    def _file(self, ending: str, make: Callable[[Report], bytes]) -> Download:
        assert self._report is not None
        return Download(f"{self._report.file_stem}{ending}", partial(make, self._report))

    def _report_file(self) -> Download:
        return self._file(".html", lambda report: self._page(report).encode())

    def _workbook_file(self) -> Download:
        return self._file(".xlsx", workbook_bytes)

    def _code_file(self) -> Download:
        return self._file(".py", lambda report: report.code().encode())

    def _table_file(self) -> Download:
        name = self._table_choice.read()
        name = "summary" if name == _DIAGNOSTICS else name
        return self._file(f"_{name}.csv", lambda report: csv_bytes(report.result.to_dataframe(name)))

    def _image_file(self, kind: str) -> Download:
        name = self._chart_choice.read()

        def image(report: Report) -> bytes:
            from ...charts import static  # matplotlib is loaded only when it is first needed

            chart = report.charts[name]
            assert isinstance(chart, Chart)
            return static.image(chart, kind)

        return self._file(f"_{name}.{kind}", image)


def _shown_table(result: FitResult, name: str) -> pd.DataFrame:
    """The summary is shown in two parts, so that the answer does not stand among the diagnostics."""
    if name not in ("summary", _DIAGNOSTICS) or not result._DIAGNOSTICS:
        return result._for_readers(name)
    summary = result._for_readers()
    is_diagnostic = summary["quantity"].isin(result._DIAGNOSTICS)
    return summary[is_diagnostic == (name == _DIAGNOSTICS)]


def _code_html(code: str) -> str:
    lines = code.splitlines()
    hidden = len(lines) - _MOST_LINES_SHOWN
    if hidden > 0:
        lines[_FIRST_LINES_SHOWN : _FIRST_LINES_SHOWN + hidden] = [f"# … {plural(hidden, 'more line')} in the download"]
    shown = escape("\n".join(lines))
    return f'<pre class="bt-code">{shown}</pre>'
