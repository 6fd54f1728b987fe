"""Tabs, for an estimator that has more charts than fit on one screen."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets

from .controls import Control
from .panel import descendants


class Tabs(Control):
    """Its value is the title of the chosen tab. A tab holds only its own controls, as the charts stand below."""

    def __init__(self, tabs: Mapping[str, Sequence[ipywidgets.Widget]]) -> None:
        widget = ipywidgets.Tab([ipywidgets.VBox(controls) for controls in tabs.values()], titles=list(tabs))
        super().__init__(widget.add_class("bt-pages"))
        self._pages = dict(zip(tabs, widget.children, strict=True))

    def offer(self, titles: Sequence[str]) -> None:
        """Show only these of the tabs."""
        if tuple(titles) != self.widget.titles:
            with self.echo, self.widget.hold_sync():
                self.widget.selected_index = 0
                self.widget.children = [self._pages[title] for title in titles]
                self.widget.titles = tuple(titles)

    def close(self) -> None:
        """Release the pages, as closing the estimator finds only those that are offered."""
        for page in self._pages.values():
            for part in [page, *descendants(page)]:
                part.close()

    @property
    def label(self) -> str:
        return "Tab"

    def on_edit(self, edited: Callable[[], None]) -> None:
        self.echo.watch(self.widget, "selected_index", edited)

    def accepts(self, value: Any) -> bool:
        return value in self.widget.titles

    def read(self) -> str:
        return str(self.widget.titles[self.widget.selected_index or 0])

    def _show(self, value: str) -> None:
        self.widget.selected_index = self.widget.titles.index(value)
