"""Choosing the rows to keep, by ticking the values of a column."""

import ipywidgets

from ....data.checks import Column
from ....data.reading.matching import cells_among
from ....data.reading.table import Table
from ..controls import Choice
from ..panel import button, reveal, row
from .attempt import Attempt
from .choices import Revise, with_filter
from .parts import hint_html
from .ticks import MOST_VALUES, TickList

_ROWS_LOOKED_AT = 5000  # enough to tell a column of classes from one of measurements
_NO_FILTER = "Choose a column"


class RowFilter(ipywidgets.VBox):
    """The ticks for one column at a time. Its `choice` of column is laid out elsewhere."""

    def __init__(self, revise: Revise) -> None:
        self._revise = revise
        self._attempt: Attempt | None = None
        self._texts: dict[int, Column] = {}
        self.choice = Choice("Filter rows by", "Keep only the rows with certain values", {None: _NO_FILTER})
        self.choice.on_edit(self._show_ticks)
        self._ticks = TickList("Tick it to keep its rows", lambda: self._keep(self._ticks.ticked))
        every = button("Tick all", "Keep every row", lambda: self._keep(None))
        none = button("Tick none", "Clear the ticks, to choose a few values", self._clear_ticks)
        self._hint = ipywidgets.HTML()
        super().__init__([row(ipywidgets.HTML("<b>Keep the rows with</b>"), every, none, self._hint), self._ticks])

    def show(self, attempt: Attempt) -> None:
        if self._attempt is None or self._attempt.whole is not attempt.whole:
            self._texts = {}
            self.choice.show(None)
        self._attempt = attempt
        positions = [] if attempt.whole is None else _columns_of_classes(attempt.whole)
        self.choice.offer({None: _NO_FILTER} | {position: attempt.title(position) for position in positions})
        self.choice.reveal(positions)
        self._show_ticks()

    def _show_ticks(self) -> None:
        attempt = self._attempt
        position = self.choice.read()
        self._hint.value = ""
        reveal(self, position is not None)
        if position is None or attempt is None or attempt.whole is None:
            return
        if position not in self._texts:
            self._texts[position] = attempt.whole.columns[position].as_text()
        column = self._texts[position]
        kept = column.coded[1]
        for key, values in attempt.choices.get("where", {}).items():
            if attempt.position(key) == position:
                kept = cells_among(column, values)
        self._ticks.show(column, kept)

    def _clear_ticks(self) -> None:
        """No rows at all would be refused, so the filter waits for the first tick."""
        self._ticks.show(self._texts[self.choice.read()], [])
        self._hint.value = hint_html("Nothing changes until you tick a value.")

    def _keep(self, kept: list[str] | None) -> None:
        attempt = self._attempt
        position = self.choice.read()
        assert attempt is not None
        if kept is not None and len(kept) == len(self._texts[position].coded[1]):
            kept = None
        self._revise(lambda choices: with_filter(choices, attempt, position, kept))


def _columns_of_classes(table: Table) -> list[int]:
    """The positions of the columns that have more than one value, and few enough to tick."""
    positions = []
    for position, column in enumerate(table.columns):
        step = len(column) // _ROWS_LOOKED_AT + 1
        is_short_list = len(column.holding(column.values[::step]).coded[1]) <= MOST_VALUES
        if is_short_list and len(column.coded[1]) > 1:
            positions.append(position)
    return positions
