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

    A job may leave a *spare* job, which runs if nothing else waits. It does not count as being busy.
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
        self._spare: Callable[[], None] | None = None
        self._is_on_spare = False

    @property
    def superseded(self) -> bool:
        """Whether the running job's outcome is out of date."""
        return self._waiting is not None or self._closed

    def submit(self, job: Callable[[], None], needs_spare: bool = False) -> None:
        """The spare job is abandoned, unless this one ``needs_spare`` to finish first."""
        with self._changed:
            if self._closed:
                return
            self._waiting = job
            if not (needs_spare and self._is_on_spare):
                self._spare = None
            if self._thread is None:
                self._start()
            elif self._is_on_spare:
                self._on_busy(True)

    def leave_spare(self, job: Callable[[], None]) -> None:
        """Call it from a job. Without a thread of its own the spare one would hold up the caller, and is left out."""
        with self._changed:
            if self._thread is self._last and not self.superseded:
                self._spare = job

    def drop_spare(self) -> None:
        with self._changed:
            self._spare = None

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
        is_outdated = self.superseded and time.monotonic() - self._started > _GRACE_SECONDS
        is_unwanted = self._spare is None if self._is_on_spare else is_outdated
        if self._closed or is_unwanted:
            raise _Superseded

    def _next_job(self) -> Callable[[], None] | None:
        with self._changed:
            if self._is_on_spare or self.superseded:
                self._spare = None
            job = self._waiting or self._spare
            self._is_on_spare = self._spare is not None
            self._waiting = None
            self._started = time.monotonic()
            if self._is_on_spare:
                self._on_busy(False)
            return job

    def _work(self) -> None:
        try:
            while True:
                job = self._next_job()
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
