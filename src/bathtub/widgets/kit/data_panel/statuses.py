"""The tick-list that says which values of the status column mean a failure, and of what kind."""

from html import escape

import ipywidgets

from ....data.checks import Column
from ....data.readers.status import INTERVAL, KINDS, LEFT, kinds_among_codes, kinds_by_word
from ....data.readers.words import meaning_of
from ....data.reading.matching import cells_among
from ....data.reading.numbers import looks_numeric
from ..controls import Choice, Switch
from ..panel import reveal
from .attempt import Attempt
from .choices import Revise, with_arguments
from .parts import cell_label
from .ticks import MOST_VALUES, TickList

KIND_WORDS = {
    "exact": "failed at that time",
    "left": "found failed by then",
    "interval": "failed within its interval",
    "right": "had not failed",
}
_FAILURE_KINDS = {kind: words for kind, words in KIND_WORDS.items() if kind != "right"}
_NAME_OF_KIND = {kind: name for name, kind in KINDS.items()}
_MOST_STATUSES = 2000  # with more, the column holds names or measurements, and judging each word takes seconds
# Whether 1 or yes is a failure. Under "result" it could be either.
_YES_MEANS_FAILED = {"failed": True, "event": True, "censored": False, "passed": False, "result": None}


class StatusTicks(ipywidgets.VBox):
    def __init__(self, revise: Revise) -> None:
        self._revise = revise
        self._takes_censoring = False
        self._kinds: dict[str, Choice] = {}
        self._when_ticked: dict[str, str] = {}
        self._column: Column | None = None
        self._heading = ipywidgets.HTML()
        self._ticks = TickList("Tick it if it means a failure", self._edited, self._kind_choice)
        self._wants_kinds = Switch(
            "Tell exact failures from those found later",
            "Say of each ticked value whether its time is that of the failure",
        )
        self._wants_kinds.on_edit(self._reveal_kinds)
        super().__init__([self._heading, self._ticks, self._wants_kinds.widget.add_class("bt-aside")])

    def show(self, attempt: Attempt) -> None:
        status = attempt.status
        reveal(self, status)
        if status is None or attempt.whole is None:
            return
        role, position = status
        column = attempt.whole.columns[position]
        title = escape(attempt.title(position))
        count = len(column.coded[1])
        reveal(self._ticks, count <= _MOST_STATUSES)
        if count > _MOST_STATUSES:
            self._heading.value = f"<b>“{title}” has {count} different values, too many to tick. Is it the status?</b>"
            self._wants_kinds.reveal(False)
            return
        if column is not self._column:
            self._column = column
            self._kinds = {}
            self._wants_kinds.show(_may_hide_kinds(column))
        self._takes_censoring = attempt.kind.takes("censoring")
        by_word = _kinds_by_word(column, role)
        self._when_ticked = _kinds_when_ticked(column, by_word)
        kinds = _kinds_in_force(column, by_word, self._when_ticked, attempt)
        failures = {cell: kind for cell, kind in kinds.items() if kind != "right"}
        self._heading.value = f"<b>Which values of “{title}” mean a failure?</b>"
        self._ticks.show(column, failures)
        for cell, choice in self._kinds.items():
            choice.show(failures.get(cell) or self._usual_kind(cell))
        if set(failures.values()) - {"exact"}:
            self._wants_kinds.show(True)
        self._wants_kinds.reveal(self._takes_censoring)
        self._reveal_kinds()

    def _kind_choice(self, cell: str) -> list[ipywidgets.Widget]:
        if not self._takes_censoring:
            return []
        choice = Choice("", f"What the time means in the rows with {cell_label(cell)}", _FAILURE_KINDS)
        choice.on_edit(self._edited)
        self._kinds[cell] = choice
        return [choice.widget]

    def _reveal_kinds(self) -> None:
        ticked = self._ticks.ticked
        for cell, choice in self._kinds.items():
            choice.reveal(self._wants_kinds.read() and cell in ticked)

    def _usual_kind(self, cell: str) -> str:
        """The kind that the reader gives a value when it is only told that the value is a failure."""
        return self._when_ticked.get(cell, "exact")

    def _edited(self) -> None:
        ticked = self._ticks.ticked
        kinds = {cell: choice.read() for cell, choice in self._kinds.items() if cell in ticked}
        censoring = {cell: kind for cell, kind in kinds.items() if kind != self._usual_kind(cell)}
        if self._takes_censoring and "" not in ticked and self._column is not None and "" in self._column.coded[1]:
            censoring[""] = "right"  # the user has seen the blanks in the list, and need not be asked about them
        self._revise(lambda choices: with_arguments(choices, {"failure_codes": ticked, "censoring": censoring}))


def _may_hide_kinds(column: Column) -> bool:
    """Numbers beyond a plain 1 and 0 often stand for kinds of censoring, and so may a word such as "left"."""
    cells = column.coded[1]
    if len(cells) > 2 and all(map(looks_numeric, cells)):
        return True
    return any(kinds_by_word([cell], None).get(cell) in (LEFT, INTERVAL) for cell in cells[:MOST_VALUES])


def _kinds_by_word(column: Column, role: str) -> dict[str, str]:
    cells = column.coded[1]
    kinds = {cell: _NAME_OF_KIND[kind] for cell, kind in kinds_by_word(cells, _YES_MEANS_FAILED[role]).items()}
    if role == "event":  # in a log, a repair or a replacement is the record of a failure
        kinds |= {cell: "exact" for cell in cells if meaning_of(cell) == "repaired"}
    return kinds


def _kinds_when_ticked(column: Column, by_word: dict[str, str]) -> dict[str, str]:
    """The values that the reader keeps censored when it is told that they are failures."""
    among_codes = {cell: _NAME_OF_KIND[kind] for cell, kind in kinds_among_codes(column.coded[1]).items()}
    return {cell: kind for cell, kind in (among_codes | by_word).items() if kind in ("left", "interval")}


def _kinds_in_force(
    column: Column, by_word: dict[str, str], when_ticked: dict[str, str], attempt: Attempt
) -> dict[str, str]:
    """The kind of each value that has one, by its word or by the user's choices."""
    kinds = dict(by_word)
    if "failure_codes" in attempt.choices:
        ticked = cells_among(column, attempt.choices["failure_codes"])
        kinds = {cell: when_ticked.get(cell, "exact") for cell in ticked}
    for value, kind in attempt.choices.get("censoring", {}).items():
        kinds |= dict.fromkeys(cells_among(column, [value]), kind)
    return kinds
