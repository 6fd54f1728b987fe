"""The list of a data book's entries: which of them are shown, in what order, and the page that holds the chosen one."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from ....charts import Inset
from ....data.reading.matching import spelling_key
from ....studies.data_book.entry import Entry
from ....text import number
from ...kit.frame import View

PAGE_ROWS = 12
FILTERS = {None: "All entries", "warned": "With a warning", "left_out": "Left out"}
COLUMNS = {
    "name": "Entry",
    "warnings": "Warnings",  # early, so that a narrow window does not hide them
    "unit": "Per",
    "p50": "Median",  # before the mean, which the far tail may rule
    "p05": "5%",
    "p95": "95%",
    "mean": "Mean",
    "error_factor": "Error factor",
    "sources": "Sources",
}
ORDERS = {None: "As in the table"} | COLUMNS
_RATES = ("p50", "p05", "p95", "mean")  # they can be compared only within one unit
_WORDS = ("name", "unit")


@dataclass(frozen=True, eq=False)
class Listing:
    """The entries that pass the filters, in order, and the place of the chosen one among them."""

    entries: Sequence[Entry]
    place: int
    view: View

    @classmethod
    def of(cls, every: Iterable[Entry], view: View) -> "Listing":
        entries = _sorted([entry for entry in every if _passes(entry, view)], view["order"], view["descending"])
        place = next((place for place, entry in enumerate(entries) if entry.key == view["entry"]), 0)
        return cls(entries, place, view)

    @property
    def chosen(self) -> Entry | None:
        return self.entries[self.place] if self.entries else None

    @property
    def _start(self) -> int:
        return self.place - self.place % PAGE_ROWS

    @property
    def page(self) -> Sequence[Entry]:
        return self.entries[self._start : self._start + PAGE_ROWS]

    def inset(self) -> Inset:
        """Return the page as a table, whose buttons say in ``data-book`` what they ask for."""
        if not self.entries:
            return Inset("The book", "", caption="No entry matches. Clear “Find”, or set “List” to all entries.")
        head = "".join(map(self._header, COLUMNS))
        body = "".join(map(self._row, self.page))
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        caption = "The rate of a new plant. Click a heading to sort, and a row to see that entry."
        if self.view["order"] in _RATES and len({entry.unit for entry in self.entries if not entry.problem}) > 1:
            caption += " Each unit is sorted by itself."
        return Inset("The book", f'<div class="bt-table bt-book">{table}</div>{self._pager()}', caption=caption)

    def _header(self, column: str) -> str:
        label = COLUMNS[column]
        attributes = ' class="bt-words"' if column in _WORDS else ""
        if column == self.view["order"]:
            direction, arrow = ("descending", "▾") if self.view["descending"] else ("ascending", "▴")
            attributes += f' aria-sort="{direction}"'
            label += f"&nbsp;{arrow}"
        return f"<th{attributes}><button {_asks(order=column)}>{label}</button></th>"

    def _row(self, entry: Entry) -> str:
        cells = [f'<td class="bt-words"><button>{escape(entry.name)}</button></td>']
        mark = "left out" if entry.problem else len(entry.warnings)
        cells.append(f'<td><span class="bt-doubt">⚠ {mark}</span></td>' if mark else "<td></td>")
        cells.append(f'<td class="bt-words">{escape(entry.unit)}</td>')
        for column in (*_RATES, "error_factor"):
            cells.append(f"<td>{'' if entry.population is None else number(entry.population[column], 3)}</td>")
        cells.append(f"<td>{_value(entry, 'sources') or ''}</td>")
        current = ' aria-current="true"' if entry is self.chosen else ""
        return f"<tr {_asks(entry=entry.key)}{current}>{''.join(cells)}</tr>"

    def _pager(self) -> str:
        """A page is turned by choosing its first entry."""
        total = len(self.entries)
        if total <= PAGE_ROWS:
            return ""
        last = total - 1 - (total - 1) % PAGE_ROWS
        starts = {"First": 0, "Previous": self._start - PAGE_ROWS, "Next": self._start + PAGE_ROWS, "Last": last}
        buttons = []
        for label, start in starts.items():
            leads_on = 0 <= start < total and start != self._start
            attribute = _asks(entry=self.entries[start].key) if leads_on else "disabled"
            buttons.append(f'<button class="bt-download" {attribute}>{label}</button>')
        span = f"{self._start + 1} to {self._start + len(self.page)} of {total}"
        return f'<div class="bt-pager">{"".join(buttons)}<span>{span}</span></div>'


def _asks(**request: Any) -> str:
    return f'data-book="{escape(json.dumps(request))}"'


def _passes(entry: Entry, view: View) -> bool:
    if view["filter"] == "warned" and not entry.messages():
        return False
    if view["filter"] == "left_out" and not entry.problem:
        return False
    name = spelling_key(entry.name)
    return all(word in name for word in spelling_key(view["find"] or "").split())


def _sorted(entries: list[Entry], column: str | None, descending: bool) -> list[Entry]:
    """Entries that have no value in the column come last, whichever way it runs."""
    if column is None:
        return entries[::-1] if descending else entries
    blank = [entry for entry in entries if _value(entry, column) is None]
    filled = [entry for entry in entries if _value(entry, column) is not None]
    filled.sort(key=lambda entry: _value(entry, column), reverse=descending)
    if column in _RATES:
        filled.sort(key=lambda entry: entry.unit)
    return filled + blank


def _value(entry: Entry, column: str) -> Any:
    if column == "name":
        return _in_natural_order(entry.name)
    if column == "warnings":
        return bool(entry.problem), len(entry.warnings)
    if entry.evidence is None:
        return None
    if column == "unit":
        return entry.unit
    if column == "sources":
        return len(entry.evidence)
    return None if entry.population is None else entry.population[column]


def _in_natural_order(name: str) -> list[str | int]:
    """So that Pump 9 comes before Pump 10."""
    parts = re.split(r"(\d{1,18})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
