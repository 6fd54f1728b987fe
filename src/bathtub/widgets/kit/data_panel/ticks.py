"""A column's distinct values, each with its number of rows and a box to tick."""

from collections.abc import Callable, Collection

import ipywidgets
import numpy as np

from ....data.checks import Column
from ....text import plural, shortened
from ..controls import Switch, literal_html
from ..panel import replace_children
from .parts import cell_label, hint_html

MOST_VALUES = 60
_MOST_LETTERS = 60


class TickList(ipywidgets.VBox):
    """It keeps its boxes while the column stays the same, so that quick clicks all land.

    Of a column with very many values it lists the commonest. The others keep the state that they were given.
    """

    def __init__(
        self, tooltip: str, edited: Callable[[], None], beside: Callable[[str], list[ipywidgets.Widget]] | None = None
    ) -> None:
        self._tooltip = tooltip
        self._edited = edited
        self._beside = beside
        self._column: Column | None = None
        self._boxes: dict[str, Switch] = {}
        self._unlisted_ticks: list[str] = []
        self._list = ipywidgets.Box().add_class("bt-ticks")
        self._rest = ipywidgets.HTML()
        super().__init__([self._list, self._rest])

    @property
    def ticked(self) -> list[str]:
        return [*(cell for cell, box in self._boxes.items() if box.read()), *self._unlisted_ticks]

    def show(self, column: Column, ticked: Collection[str]) -> None:
        if column is not self._column:
            self._column = column
            self._build(column)
        for cell, box in self._boxes.items():
            box.show(cell in ticked)
        self._unlisted_ticks = [cell for cell in ticked if cell not in self._boxes]

    def _build(self, column: Column) -> None:
        rows, cells = column.coded
        counts = np.bincount(rows, minlength=len(cells))
        commonest = np.argsort(-counts, kind="stable")[:MOST_VALUES]
        self._boxes = {}
        entries = []
        for index in sorted(commonest):
            cell = cells[index]
            box = Switch(_label_html(cell, int(counts[index])), self._tooltip)
            box.widget.description_allow_html = True
            box.on_edit(self._edited)
            self._boxes[cell] = box
            companions = self._beside(cell) if self._beside else []
            entries.append(ipywidgets.Box([box.widget, *companions]).add_class("bt-tick"))
        replace_children(self._list, entries)
        unlisted = len(cells) - len(commonest)
        self._rest.value = hint_html(f"Not listed: {plural(unlisted, 'rarer value')}.") if unlisted else ""


def _label_html(cell: str, count: int) -> str:
    text = literal_html(shortened(cell_label(cell), _MOST_LETTERS))
    return f"{text} <em>({plural(count, 'row')})</em>"
