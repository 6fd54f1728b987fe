"""Guessing a slider's next step, so that its report can be made while the hand rests.

The guess is the present request, with the slider moved on as far again. What is made for it is used only if the next
request is exactly that, so a wrong guess costs time and never changes a result.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .memory import key_of
from .settings import Settings


class Request(NamedTuple):
    """What an estimator is to fit, and what it is to show of that."""

    settings: Settings
    view: Mapping[str, Any]

    def matches(self, other: "Request") -> bool:
        return bool(key_of([self.settings, dict(self.view)]) == key_of([other.settings, dict(other.view)]))


class Step(NamedTuple):
    """A slider's value after a move, and the one that another such move would give, if that is known."""

    value: float
    following: float | None


def next_request(earlier: Request, present: Request, step: Step) -> Request | None:
    """Return the request after one more step, or None if the slider's value is not among what has just changed."""
    if step.following is None:
        return None
    settings = _moved_on(earlier.settings, present.settings, step)
    view = _moved_on(earlier.view, present.view, step)
    guess = Request(settings, view)
    return None if guess.matches(present) else guess


def _moved_on(before: Any, now: Any, step: Step) -> Any:
    """Return the value with the slider's next one wherever its present one has just appeared."""
    if key_of(before) == key_of(now):
        return now
    if isinstance(now, dict):
        earlier = before if isinstance(before, dict) else {}
        return {name: _moved_on(earlier.get(name), value, step) for name, value in now.items()}
    if isinstance(now, tuple):
        return tuple(_moved_on(None, value, step) for value in now)
    is_number = isinstance(now, int | float) and not isinstance(now, bool)
    return step.following if is_number and now == step.value else now
