"""Tabs of charts, for an estimator that has more than fit on one screen."""

from collections.abc import Callable, Mapping, Sequence

import ipywidgets


class Pages(ipywidgets.Tab):
    def __init__(self, pages: Mapping[str, Sequence[ipywidgets.Widget]], on_turn: Callable[[], object]) -> None:
        super().__init__([ipywidgets.Box(page).add_class("bt-charts") for page in pages.values()], titles=list(pages))
        self.add_class("bt-pages").add_class("bt-wide")
        self.observe(lambda _: on_turn(), "selected_index")

    @property
    def shown(self) -> str:
        return str(self.titles[self.selected_index or 0])


def toolbar(*controls: ipywidgets.Widget) -> ipywidgets.Widget:
    """A full row of controls that belong to one page."""
    return ipywidgets.Box(controls).add_class("bt-bar").add_class("bt-wide")
