"""The picture of a widget that a saved notebook shows when there is no kernel.

It is an output of its own, under the widget's. A change to the widget's own output would make the browser build the
widget anew, whereas this one can follow the settings unseen. A rule in the widget's style hides it for as long as the
widget is on the page.
"""

import os
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display, update_display

Bundle = dict[str, Any]

_REST_SECONDS = 1.0  # drawing would slow the sliders, so it waits until they have been left alone this long
_PENDING = {"text/html": "<p>Run this cell to see its result.</p>", "text/plain": "Run this cell to see its result."}


class _Cells:
    """It keeps the drawing of pictures apart from the running of cells.

    Matplotlib has one style for all threads, and a picture sets the user's aside. A cell that plotted meanwhile would
    lose it.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._is_running = False
        self._is_watching = False

    def watch(self) -> None:
        """Call it from a cell that is running."""
        shell = get_ipython()
        if shell is not None and not self._is_watching:
            self._is_watching = True
            self._mark(True)
            shell.events.register("pre_run_cell", lambda _: self._mark(True))
            shell.events.register("post_run_cell", lambda _: self._mark(False))

    @contextmanager
    def held_off(self) -> Iterator[None]:
        """Wait until no cell runs, and let none start."""
        with self._changed:
            self._changed.wait_for(lambda: not self._is_running)
            yield

    def _mark(self, is_running: bool) -> None:
        with self._changed:
            self._is_running = is_running
            self._changed.notify_all()


_CELLS = _Cells()


class Still:
    """``wait`` returns when the widget has come to rest, and ``take`` returns what it shows."""

    def __init__(self, wait: Callable[[], None], take: Callable[[], Bundle]) -> None:
        self._wait = wait
        self._take = take
        self._id = f"bt-still-{secrets.token_hex(4)}"
        self._is_following = False
        self._timer: threading.Timer | None = None
        self._lock = threading.Lock()

    @property
    def hiding_rule(self) -> str:
        return f".{self._id}, .jp-OutputArea-child:has(.{self._id}) {{ display: none; }}"

    def display(self) -> None:
        """Add the output to the cell that is running."""
        if os.environ.get("SERVER_SOFTWARE", "").startswith("voila"):  # its pages are never saved
            return
        # With nobody at the keyboard, the notebook may be saved as soon as its last cell ends.
        self._is_following = _is_attended() and self._schedule()
        bundle = _PENDING
        if self._is_following:
            _CELLS.watch()
        else:
            self._wait()
            bundle = self._take()
        display(self._marked(bundle), raw=True, display_id=self._id)

    def follow(self) -> None:
        """Learn that the widget has changed."""
        if self._is_following:
            self._schedule()

    def stop(self) -> None:
        """Leave the output as it is, for good."""
        self._is_following = False
        with self._lock:
            if self._timer is not None:
                self._timer.cancel()

    def _schedule(self) -> bool:
        """Put off the next picture until after a rest. Return whether a thread could be started for it."""
        with self._lock:
            if self._timer is not None:
                self._timer.cancel()
            self._timer = threading.Timer(_REST_SECONDS, self._update)
            self._timer.daemon = True
            try:
                self._timer.start()
            except RuntimeError:
                return False
        return True

    def _update(self) -> None:
        self._wait()
        with _CELLS.held_off():
            is_latest = threading.current_thread() is self._timer
            if self._is_following and is_latest:
                update_display(self._marked(self._take()), raw=True, display_id=self._id)

    def _marked(self, bundle: Bundle) -> Bundle:
        return bundle | {"text/html": f'<div class="{self._id}">{bundle["text/html"]}</div>'}


def words_alone(title: str, text: str) -> Bundle:
    """The picture of a widget that has no result to show."""
    html = f'<p class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>: {escape(text)}</p>'
    return {"text/html": html, "text/plain": f"{title}: {text}"}


def _is_attended() -> bool:
    """Whether the cell was run by a person. Programs such as nbconvert tell the kernel that nobody can give input."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    if not hasattr(kernel, "get_parent"):
        return False
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
