"""The part of an estimator that shows its outcome: the answer, the charts, the notes and the tables."""

import time
from collections.abc import Sequence
from html import escape

import ipywidgets

from ...reports.contents import Report
from .export import ExportPanel
from .live import ChartGrid
from .messages import notes_html
from .panel import set_class

PROGRESS_DELAY = 0.5  # seconds; the style sheet delays the bar without figures by as much
_PROGRESS = '<div class="bt-progress"><progress></progress> Fitting…</div>'


class Screen:
    """It paints reports, and computes nothing for them but the table that is chosen."""

    def __init__(self, export: ExportPanel) -> None:
        self.export = export
        self.charts = ChartGrid()
        self.error = ipywidgets.HTML()
        self.answer = ipywidgets.HTML().add_class("bt-answer")
        self.notes = ipywidgets.HTML().add_class("bt-remarks")

    def show(self, report: Report) -> None:
        self.charts.show(report.charts)
        warnings = notes_html(report.warnings, report.warnings)
        self.answer.value = f'<p class="bt-sentence">{escape(report.sentence)}</p>{warnings}'
        self.notes.value = notes_html(report.notes)
        self.export.show(report)
        self.error.value = ""
        self._mark(is_stale=False)

    def show_failure(self, message_html: str, reader_warnings: Sequence[str]) -> None:
        """The last good fit stays in view, greyed. It may be of other data, so the present ones' warnings are added."""
        self.error.value = message_html + notes_html(reader_warnings, reader_warnings)
        self.export.withdraw()
        self._mark(is_stale=True)

    def _mark(self, is_stale: bool) -> None:
        for part in (self.answer, self.charts, self.notes, self.export):
            set_class(part, "bt-stale", is_stale)


class BusyBar(ipywidgets.HTML):
    """It shows that a fit is under way, and how far a long one has come."""

    def __init__(self) -> None:
        super().__init__()
        self._since = 0.0
        self.add_class("bt-busy")

    def show_busy(self, is_busy: bool) -> None:
        self.value = _PROGRESS if is_busy else ""
        self._since = time.monotonic()

    def show_progress(self, done: int, total: int) -> None:
        if time.monotonic() - self._since > PROGRESS_DELAY:
            self.value = f'<div class="bt-hint"><progress value="{done}" max="{total}"></progress> Fitting…</div>'
