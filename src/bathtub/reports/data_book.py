"""The report of a data book, which gives every entry however many there are, each with its own warnings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape

import pandas as pd

from ..charts import Chart, Inset
from ..context import checkpoint
from ..data.book import count_entries
from ..fitting.display import for_reading, word_columns
from ..fitting.result import notebook_output, write_report
from ..studies.data_book import CompiledDataBook, charts
from ..studies.data_book.entry import Entry
from ..text import listing, plural
from .contents import Report
from .files import FilePath, write_whole
from .notebook import report_output
from .page import _aside, _figures, _warnings, page_html
from .printed_tables import block_html, printed_html

# More of the entries' warnings than this are counted above the book, and written out only beside their entries.
_MOST_WARNINGS_ON_TOP = 5
# A drawing takes about a tenth of a second and 20 kB.
_MOST_ENTRY_CHARTS = 50
_MOST_NAMES = 4
_OF_A_SOURCE = ["mean", "p05", "p50", "p95", "error_factor"]
_SUMMARY_CAPTION = (
    "The rate of a new plant, per unit of exposure or per demand. The error factor is the 95% point over the median. "
    "The matching α and β are those of the gamma or, on demand, of the beta with the same mean and variance."
)
_ENTRIES_CAPTION = "Each source's evidence, and then its own rate in the light of the others."


@dataclass(frozen=True, eq=False)
class BookReport(Report):
    """A data book, as someone is looking at it. ``chosen`` is the entry that the sentence is about, if any."""

    result: CompiledDataBook
    chosen: Entry | None = None

    @cached_property
    def warnings(self) -> Sequence[str]:
        """The chosen entry's warnings, the reader's, and then those of the other entries or a count of them."""
        own = [] if self.chosen is None else self.chosen.named_warnings()
        return list(dict.fromkeys(map(self.worded, [*own, *self._warnings_of_book()])))

    def _warnings_of_book(self) -> Sequence[str]:
        book = self.result
        if len(book.warnings) - len(book.data.warnings) <= _MOST_WARNINGS_ON_TOP:
            return book.warnings
        entries = book._entries.values()
        warnings = list(book.data.warnings)
        if failed := [entry for entry in entries if entry.problem and entry.evidence is not None]:
            warnings.append(f"Left out {count_entries(len(failed))} that could not be fitted: {_names(failed)}.")
        if doubtful := [entry for entry in entries if entry.warnings]:
            warnings.append(
                f"There is a warning on {count_entries(len(doubtful))}: {_names(doubtful)}. Read it before you use "
                "such a rate; the table “Warnings” has them all."
            )
        return warnings

    @cached_property
    def notes(self) -> Sequence[str]:
        """The notes about the chosen entry, and those about the whole table."""
        data = self.result.data
        notes = [note for note in data.notes if note not in data.warnings]
        if self.chosen is not None:
            notes[:0] = [self.chosen.named(note) for note in self.chosen.notes if note not in self.chosen.warnings]
        return list(map(self.worded, notes))

    def every_chart(self) -> dict[str, Chart | Inset]:
        """Return the chart of all the rates, and the chosen entry's unless every entry has its own further down."""
        shown: dict[str, Chart | Inset] = {"rates": self.result._chart("rates")}
        if "entry" in self.charts and not _draws_every_entry(self.result):
            shown["entry"] = self.charts["entry"]
        if "rate" in self.charts:
            shown["rate"] = self.charts["rate"]
        return shown


def _names(entries: Sequence[Entry]) -> str:
    return listing((f"“{entry.name}”" for entry in entries), most=_MOST_NAMES)


def _draws_every_entry(book: CompiledDataBook) -> bool:
    return len(book._entries) <= _MOST_ENTRY_CHARTS


@notebook_output.register
def _book_output(book: CompiledDataBook) -> str:
    return report_output(BookReport(book, book.describe()))


@write_report.register
def _write_book(book: CompiledDataBook, path: FilePath | None) -> str:
    page = book_html(BookReport(book, book.describe()))
    if path is not None:
        write_whole(path, page.encode("utf-8"))
    return page


def book_html(report: BookReport, title: str | None = None) -> str:
    """Return the report as one page. ``title`` is the analysis's own name, if it has one."""
    return page_html(
        report, title, tables=_summary_html(report.result) + _warnings_html(report) + _entries_html(report)
    )


def _summary_html(book: CompiledDataBook) -> str:
    # The words stand with each entry further down, and a mark here leads to them.
    table = book._for_readers().drop(columns=["notes", "problem"], errors="ignore")
    marks = ["left out" if entry.problem else "warning" if entry.warnings else "" for entry in book._entries.values()]
    table.insert(table.columns.get_loc("mean"), "unit", table.pop("unit"))
    if any(marks):
        table.insert(table.columns.get_loc("mean"), "remark", marks)
    return f"<h3>Summary</h3>{_aside(_SUMMARY_CAPTION)}{printed_html('summary', table, is_whole=True)}"


def _warnings_html(report: BookReport) -> str:
    entries = report.result._entries.values()
    rows = [(entry.name, report.worded(message)) for entry in entries for message in entry.messages()]
    if not rows:
        return ""
    table = pd.DataFrame(rows, columns=["Entry", "Warning"])
    return f"<h3>Warnings</h3>{block_html(table, table.columns)}"


def _entries_html(report: BookReport) -> str:
    book = report.result
    is_drawn = _draws_every_entry(book)
    caption = _ENTRIES_CAPTION
    if not is_drawn:
        caption += f" Only a book of up to {plural(_MOST_ENTRY_CHARTS, 'rate')} has a chart of each in its report."
    parts = [f"<h3>Entries</h3>{_aside(caption)}"]
    for entry in book._entries.values():
        checkpoint()
        parts.append(f"<h3>{escape(entry.name)}</h3>")
        parts.append(_warnings(map(report.worded, entry.messages())))
        if entry.problem:
            continue
        parts.append(f"<p>{escape(entry.describe())}</p>")
        parts += [_aside(report.worded(note)) for note in entry.notes if note not in entry.warnings]
        parts.append(_sources_html(entry))
        if is_drawn:
            parts.append(_figures([charts.sources(entry)]))
    return "".join(parts)


def _sources_html(entry: Entry) -> str:
    assert entry.evidence is not None
    given = entry.evidence.to_dataframe().set_index("source")
    given = given.rename(columns={name: f"given_{name}" for name in ("median", "mean", "error_factor", "rate")})
    table = given.join(pd.DataFrame(entry.sources).set_index("source")[_OF_A_SOURCE]).reset_index()
    return block_html(for_reading(table), word_columns(table))
