"""The row of controls that chooses, names, adds and removes the workbench's analyses."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import ipywidgets

from ..kit.controls import Choice, TextField
from ..kit.panel import button, reveal, row


class Actions(NamedTuple):
    """What the workbench does for each control."""

    choose: Callable[[str], None]
    rename: Callable[[str], None]
    add: Callable[[], object]
    remove: Callable[[], object]
    restore: Callable[[], object]


class AnalysisBar(ipywidgets.Box):
    def __init__(self, actions: Actions) -> None:
        self._list = Choice("Analysis", "The analysis that is shown", {None: "–"})
        self._list.on_edit(lambda: actions.choose(self._list.read()))
        self._name = TextField("Its name", "What the list, a report and a system call this analysis", "after its data")
        self._name.on_edit(lambda: actions.rename(self._name.read() or ""))
        add = button("New analysis", "Start another of this kind, and keep this one", actions.add)
        remove = button("Remove analysis", "Remove the analysis that is shown", actions.remove)
        self._restore = button("Undo removal", "Bring back the analysis that was removed last", actions.restore)
        self._of_shown = row(self._list.box, self._name.box, add, remove)
        super().__init__([self._of_shown, self._restore])
        self.add_class("bt-bar").add_class("bt-analyses")

    def show(self, names: Sequence[str], shown: str | None, given_name: str, can_restore: bool) -> None:
        reveal(self, names or can_restore)
        reveal(self._of_shown, names)
        reveal(self._restore, can_restore)
        if shown is not None:
            self._list.offer({name: name for name in names})
            self._list.show(shown)
            self._name.show(given_name)
