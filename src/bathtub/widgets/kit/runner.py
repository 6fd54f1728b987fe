"""Running a widget's work off the kernel's thread, so that the latest request wins."""

import threading
import time
from collections.abc import Callable

from ...context import supervised

# A job this young is left to finish although a newer one waits, so that charts follow a drag.
_GRACE_SECONDS = 0.25
_CLOSING_SECONDS = 5.0


class _Superseded(BaseException):
    """Unwinds a job. It is no `Exception`, so that a job's own error handling lets it pass."""


class Runner:
    """Runs one job at a time, and keeps only the newest of those that wait.

    Its thread ends when there is no work, so an idle widget holds none. Where no thread can be started, as in
    Pyodide, a job runs at once on the caller's.
    """

    def __init__(self, on_busy: Callable[[bool], None], name: str = "bathtub fit") -> None:
        self._name = name
        self._on_busy = on_busy
        self._changed = threading.Condition()
        self._waiting: Callable[[], None] | None = None
        self._thread: threading.Thread | None = None
        self._last: threading.Thread | None = None
        self._started = 0.0
        self._closed = False

    @property
    def superseded(self) -> bool:
        """Whether the running job's outcome is out of date."""
        return self._waiting is not None or self._closed

    def submit(self, job: Callable[[], None]) -> None:
        with self._changed:
            if self._closed:
                return
            self._waiting = job
            if self._thread is None:
                self._start()

    def wait(self, timeout: float | None = None) -> None:
        """Return when all work is done. A job that calls this does not wait for itself."""
        with self._changed:
            self._changed.wait_for(lambda: self._thread in (None, threading.current_thread()), timeout)

    def close(self) -> None:
        """Abandon the work, and wait for the thread to reach its next checkpoint and end."""
        with self._changed:
            self._closed, self._waiting = True, None
        if self._last is not None and self._last is not threading.current_thread():
            self._last.join(_CLOSING_SECONDS)

    def _start(self) -> None:
        self._on_busy(True)
        self._thread = threading.Thread(target=self._work, name=self._name, daemon=True)
        try:
            self._thread.start()
        except RuntimeError:
            self._thread = threading.current_thread()
            self._work()
        else:
            self._last = self._thread

    def _checkpoint(self) -> None:
        if self._closed or (self.superseded and time.monotonic() - self._started > _GRACE_SECONDS):
            raise _Superseded

    def _work(self) -> None:
        try:
            while True:
                with self._changed:
                    job, self._waiting, self._started = self._waiting, None, time.monotonic()
                if job is None:
                    return
                try:
                    with supervised(self._checkpoint):
                        job()
                except _Superseded:
                    continue
        finally:
            with self._changed:
                self._thread = None
                if self._waiting is not None:
                    self._start()
                else:
                    self._changed.notify_all()
                    self._on_busy(False)
