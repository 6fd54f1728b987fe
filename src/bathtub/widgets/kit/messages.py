"""Errors, notes and a result's sentence, as HTML in which a user's text stays text."""

from collections.abc import Callable, Collection, Iterable
from html import escape

from ...errors import DataError, FitError
from ...reports.contents import form_text


def error_html(error: Exception, reword: Callable[[str], str] = str) -> str:
    is_expected = isinstance(error, DataError | FitError)
    text = reword(form_text(error)) if is_expected else f"{type(error).__name__}: {error}"
    return f'<div class="bt-error" role="alert">{escape(text)}</div>'


def notice_html(text: str) -> str:
    """Something that was done on the user's behalf, and that they should know of."""
    return f'<div class="bt-notice" role="status">{escape(text)}</div>'


def notes_html(notes: Iterable[str], warnings: Collection[str] = ()) -> str:
    items = "".join(
        f'<li class="{"bt-warning" if note in warnings else "bt-note"}">{escape(form_text(note))}</li>'
        for note in notes
    )
    return f'<ul class="bt-notes">{items}</ul>' if items else ""


def header_html(title: str, subtitle: str) -> str:
    return f'<div class="bt-header"><b>{escape(title)}</b><span>{escape(subtitle)}</span></div>'
