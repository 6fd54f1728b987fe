"""Errors, notes and a result's sentence, as HTML in which a user's text stays text."""

from collections.abc import Collection, Iterable
from html import escape

from ..errors import DataError, FitError
from ..fitting.result import FitResult


def error_html(error: Exception) -> str:
    text = str(error) if isinstance(error, DataError | FitError) else f"{type(error).__name__}: {error}"
    return f'<div class="bt-error" role="alert">{escape(text)}</div>'


def notes_html(notes: Iterable[str], warnings: Collection[str] = ()) -> str:
    items = "".join(
        f'<li class="{"bt-warning" if note in warnings else "bt-note"}">{escape(note)}</li>' for note in notes
    )
    return f'<ul class="bt-notes">{items}</ul>'


def reading(result: FitResult) -> str:
    return f'<p class="bt-sentence">{escape(result.describe())}</p>{notes_html(result.notes, result.warnings)}'
