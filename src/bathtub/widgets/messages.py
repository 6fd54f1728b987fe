"""Errors, notes and a result's sentence, as HTML in which a user's text stays text."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

from ..data.advice import advice_of
from ..errors import DataError, FitError
from ..fitting.result import FitResult


def form_text(message: Exception | str) -> str:
    """An error or a warning without the Python that a reader suggests to those who write code."""
    advice = advice_of(message)
    return f"{advice.problem} {advice.in_form}".strip()


def error_html(error: Exception) -> str:
    text = form_text(error) if isinstance(error, DataError | FitError) else f"{type(error).__name__}: {error}"
    return f'<div class="bt-error" role="alert">{escape(text)}</div>'


def notes_html(notes: Iterable[str], warnings: Collection[str] = ()) -> str:
    items = "".join(
        f'<li class="{"bt-warning" if note in warnings else "bt-note"}">{escape(form_text(note))}</li>'
        for note in notes
    )
    return f'<ul class="bt-notes">{items}</ul>'


def reading(result: FitResult, data_warnings: Sequence[str] = ()) -> str:
    """The result's sentence, then the warnings, and then the other notes.

    The data's own warnings take the place of the result's copies, which are plain text if they were pickled.
    """
    warnings = dict.fromkeys([*data_warnings, *result.warnings])
    notes = dict.fromkeys([*warnings, *result.notes])
    return f'<p class="bt-sentence">{escape(result.describe())}</p>{notes_html(notes, warnings)}'
