"""The part of the panel that folds away: the questions, the table, and the means to correct its reading."""

from typing import Any

import ipywidgets

from ..data_kinds import DataKind
from ..messages import notes_html
from ..panel import row
from .attempt import Attempt
from .choice_list import ChoiceList
from .files import SECOND_FILES
from .options import Options
from .preview import Preview
from .questions import Actions, Questions
from .row_filter import RowFilter
from .second_file import SecondFile
from .statuses import StatusTicks


class Review(ipywidgets.VBox):
    """Each file gets a new one, so that nothing of an earlier file stays in it."""

    def __init__(self, kind: DataKind, actions: Actions) -> None:
        revise = actions.revise
        questions = Questions(actions)
        preview = Preview(revise)
        statuses = StatusTicks(revise)
        row_filter = RowFilter(revise)
        options = Options(revise)
        second_files = [SecondFile(name, revise) for name in SECOND_FILES if kind.takes(name)]
        choices = ChoiceList(revise)
        self._notes = ipywidgets.HTML()
        self._views: tuple[Any, ...] = (questions, preview, statuses, row_filter, options, *second_files, choices)
        settings = row(options.unit.widget, row_filter.choice.widget, options.more)
        # The questions come and go, so they stand below the roles and ticks, which must not move under the pointer.
        super().__init__(
            [preview, statuses, questions, settings, row_filter, options, *second_files, choices, self._notes]
        )
        self.add_class("bt-review")

    def show(self, attempt: Attempt) -> None:
        for view in self._views:
            view.show(attempt)
        data = attempt.data
        notes = [] if data is None else [note for note in data.notes if note not in data.warnings]
        self._notes.value = notes_html(notes) if notes else ""
