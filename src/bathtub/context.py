"""How a fit talks to whoever is running it: warnings, progress and cancellation."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from .errors import FitWarning

_supervisor: ContextVar[Callable[[], None] | None] = ContextVar("supervisor", default=None)
_watcher: ContextVar[Callable[[int, int], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def supervised(on_checkpoint: Callable[[], None]) -> Iterator[None]:
    """Run this thread's fits for a caller that shows their notes itself, so no warning is issued.

    ``on_checkpoint`` is called between the steps of a long fit, and may raise to abandon it.
    """
    token = _supervisor.set(on_checkpoint)
    try:
        yield
    finally:
        _supervisor.reset(token)


def muted() -> AbstractContextManager[None]:
    """For a fit inside another fit, which passes the inner one's warnings on as its own."""
    return supervised(_supervisor.get() or (lambda: None))


def checkpoint() -> None:
    if on_checkpoint := _supervisor.get():
        on_checkpoint()


@contextmanager
def watched(on_progress: Callable[[int, int], None]) -> Iterator[None]:
    """Have this thread's long work say how many of its steps are done, and of how many."""
    token = _watcher.set(on_progress)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(done: int, total: int) -> None:
    checkpoint()
    if on_progress := _watcher.get():
        on_progress(done, total)


def issue_warnings(doubts: Iterable[str]) -> None:
    """Warn at the line of the user's code that called the package."""
    if _supervisor.get() is None:
        for doubt in doubts:
            warnings.warn(doubt, FitWarning, stacklevel=_depth_within_package())


def _depth_within_package() -> int:
    """How many frames of the stack, from this one outwards, belong to the package."""
    depth = 0
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        depth += 1
        frame = frame.f_back
    return depth
