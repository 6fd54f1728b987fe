"""Errors, notes and a result's sentence, as HTML in which a user's text stays text."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

from ...data.advice import advice_of
from ...errors import DataError, FitError
from ...fitting.result import FitResult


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


def reading(result: FitResult, reader_warnings: Sequence[str] = ()) -> str:
    """The result's sentence, then the warnings, and then the other notes.

    A result may quote a reader's warning as plain text, under a part's name or after being pickled. The reader's
    own are therefore given too, as only they keep their words for a form.
    """

    def reworded(note: str) -> str:
        note = form_text(note)
        for warning in reader_warnings:
            note = note.replace(warning, form_text(warning))
        return note

    unquoted = [warning for warning in reader_warnings if not any(warning in own for own in result.warnings)]
    warnings = dict.fromkeys(map(reworded, [*unquoted, *result.warnings]))
    notes = dict.fromkeys([*warnings, *map(reworded, result.notes)])
    return f'<p class="bt-sentence">{escape(result.describe())}</p>{notes_html(notes, warnings)}'
