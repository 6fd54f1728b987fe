"""How far a data book has come, with the buttons that stop it and let it go on."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import ipywidgets

from ....context import watched
from ....data.advice import Advice
from ....errors import FitError
from ...kit import screen
from ...kit.panel import button, reveal, row

_SECONDS_BETWEEN_COUNTS = 0.1  # the browser need not hear of every entry


class BookProgress:
    """It stays hidden for a book that is done in a moment.

    ``on_slow`` is called when it first shows itself, and ``resume`` when the user wants a cancelled book after all.
    """

    def __init__(self, on_slow: Callable[[], None], resume: Callable[[], None]) -> None:
        self._on_slow = on_slow
        self._is_cancelled = False
        self._is_shown = False
        self._next_count = 0.0
        self._bar = ipywidgets.IntProgress(tooltip="The share of the entries that is done")
        self._count = ipywidgets.HTML()
        self._cancel = button("Cancel", "Stop after this entry", self._stop)
        self._continue = button("Continue", "Go on with the entries that are not done", resume)
        self.box = row(self._bar, self._count, self._cancel, self._continue)
        reveal(self.box, False)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """The work that is done within it is counted, and raises a `FitError` if the user cancels it."""
        self._is_cancelled = False
        self._is_shown = False
        self._next_count = time.monotonic() + screen.PROGRESS_DELAY
        self._offer_buttons()
        try:
            with watched(self._step):
                yield
        finally:
            self._offer_buttons()
            reveal(self.box, self._is_cancelled)

    def _offer_buttons(self) -> None:
        reveal(self._cancel, not self._is_cancelled)
        reveal(self._continue, self._is_cancelled)

    def _stop(self) -> None:
        self._is_cancelled = True

    def _step(self, done: int, total: int) -> None:
        if done == total:
            self._is_cancelled = False  # it came too late to matter
            return
        if self._is_cancelled or time.monotonic() >= self._next_count:
            self._show(done, total)
        if self._is_cancelled:
            problem = f"Cancelled after {done} of {total} entries."
            raise FitError(Advice(problem, in_form="Press “Continue” for the rest, or change a setting."))

    def _show(self, done: int, total: int) -> None:
        self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        self._bar.max = total
        self._bar.value = done
        self._count.value = f'<span role="status">{done} of {total} entries</span>'
        if not self._is_shown:
            self._is_shown = True
            reveal(self.box, True)
            self._on_slow()
