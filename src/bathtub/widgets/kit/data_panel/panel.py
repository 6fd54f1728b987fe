"""The panel itself: it holds the file and the choices, has them read, and folds when nothing is open."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import ipywidgets

from .... import samples
from ....data.advice import advice_of
from ....data.reading.table import Table
from ....errors import DataError
from ....text import listing, plural
from ..data_kinds import DataKind
from ..panel import button, replace_children, reveal
from ..runner import Runner
from .attempt import Attempt, Choices, attempt_reading
from .choices import Change
from .files import SECOND_FILES, File
from .questions import Actions
from .review import Review
from .sources import Sources
from .summary import progress_html, summary_html

# Files up to this size are read in a moment, and so at once: they need no progress bar, and wait for no longer one.
_SHORT_FILE_BYTES = 100_000


@dataclass(frozen=True, eq=False)
class _Request:
    """A file to read, the choices to read it by, and the choices that went before them."""

    file: File
    choices: Choices
    history: tuple[Choices, ...] = ()
    may_fold: bool = True
    remark: str = ""

    @property
    def second_files(self) -> list[File]:
        return [self.choices[name] for name in SECOND_FILES if name in self.choices]

    @property
    def is_long(self) -> bool:
        return sum(len(file.content) for file in (self.file, *self.second_files)) > _SHORT_FILE_BYTES


class DataPanel(ipywidgets.VBox):
    """It hands data to ``accept`` as soon as they can be read. Until then the earlier data stay in place.

    It folds when a new file or an answer leaves nothing open. It stays open after a tick or a change of role, as
    more may follow.

    Attributes
    ----------
    doors : dict
        For each heading of the workbench, what opens a file there. It is empty outside the workbench.
    """

    def __init__(self, kind: DataKind, accept: Callable[[Any], None]) -> None:
        self.doors: dict[str, Callable[[File], None]] = {}
        self._kind = kind
        self._accept = accept
        self._runner = Runner(lambda _: None, "bathtub import")
        self._lock = threading.RLock()  # the kernel's thread makes requests while the runner's shows an outcome
        self._request: _Request | None = None
        self._handed: Any = None
        self._is_folded = False
        self._sources = Sources(kind, self.open_file, self._take_sample)
        self._summary = ipywidgets.HTML()
        self._undo = button("Undo", "Take back the last choice", self._step_back)
        self._fold_button = button("Done", "Fold or open the table and its choices", self._toggle)
        self._line = ipywidgets.Box([self._summary, self._undo, self._fold_button]).add_class("bt-summary")
        self._review = ipywidgets.VBox()
        super().__init__([self._sources, self._line, self._review])
        self.add_class("bt-data")
        self._forget()

    def open_file(self, file: File) -> None:
        """Start on another file, with no choices. It supersedes any file that is still being read."""
        with self._lock:
            dropped = [] if self._request is None else [second.name for second in self._request.second_files]
            remark = f"Set aside with the earlier file: {listing(dropped)}." if dropped else ""
            self._forget()
            self._sources.show(file)
            self._submit(_Request(file, {}, remark=remark))

    def follow(self, data: Any) -> None:
        """Learn of the estimator's new data. If they came another way, the panel's file no longer describes them."""
        with self._lock:
            if data is not self._handed:
                self._handed = None
                self._forget()
                self._sources.show(None)

    def wait(self) -> None:
        """Return when no file is being read."""
        self._runner.wait()

    def stop(self) -> None:
        """Abandon any reading for good."""
        with self._lock:
            self._request = None
        self._runner.close()

    # What the user does.

    def _take_sample(self, name: str) -> None:
        with self._lock:
            self._forget()
            self._sources.show(None, name)
            self._hand_over(getattr(samples, name)())

    def _revise(self, change: Change, *, may_fold: bool = False) -> None:
        with self._lock:
            request = self._request
            if request is None:
                return
            choices = change(request.choices)
            history = request.history if choices == request.choices else (*request.history, request.choices)
            self._submit(_Request(request.file, choices, history, may_fold))

    def _step_back(self) -> None:
        with self._lock:
            request = self._request
            if request is not None and request.history:
                *earlier, choices = request.history
                self._submit(_Request(request.file, choices, tuple(earlier), may_fold=False))

    def _toggle(self) -> None:
        with self._lock:
            self._fold(not self._is_folded)

    # Reading.

    def _submit(self, request: _Request) -> None:
        self._request = request
        reveal(self._line, True)
        if request.is_long:
            self._summary.value = progress_html(f"Reading {request.file.name}")
            self._runner.submit(partial(self._read, request))
        else:
            self._read(request)

    def _read(self, request: _Request) -> None:
        attempt = attempt_reading(self._kind, request.file, request.choices, partial(self._show_parsed, request))
        with self._lock:
            if request is not self._request:
                return
            if attempt.data is not None:
                try:
                    self._hand_over(attempt.data._named(request.file.name))
                except DataError as error:
                    attempt = replace(attempt, data=None, refusal=advice_of(error))
            self._show(request, attempt)

    def _hand_over(self, data: Any) -> None:
        self._handed = data
        self._accept(data)

    # Showing.

    def _show_parsed(self, request: _Request, table: Table) -> None:
        with self._lock:
            if request is self._request and request.is_long:
                self._summary.value = progress_html(f"Checking the {plural(len(table), 'row')} of {request.file.name}")

    def _show(self, request: _Request, attempt: Attempt) -> None:
        if self._review.children:
            (review,) = self._review.children
        else:
            review = Review(self._kind, Actions(partial(self._revise, may_fold=True), self._revise, self.doors))
        review.show(attempt)
        self._fold(attempt.is_settled and request.may_fold)
        replace_children(self._review, [review])
        reveal(self._undo, request.history)
        reveal(self._fold_button, attempt.data is not None)
        self._summary.value = summary_html(attempt, request.remark)

    def _fold(self, is_folded: bool) -> None:
        self._is_folded = is_folded
        reveal(self._sources, not is_folded)
        reveal(self._review, not is_folded)
        self._fold_button.description = "Review or change" if is_folded else "Done"
        self._fold_button.button_style = "" if is_folded else "primary"

    def _forget(self) -> None:
        self._request = None
        self._summary.value = ""
        replace_children(self._review, [])
        self._fold(False)
        for part in (self._line, self._undo, self._fold_button):
            reveal(part, False)
