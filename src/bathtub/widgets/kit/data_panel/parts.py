"""Small helpers for a panel whose parts come and go with each file."""

from html import escape


def hint_html(text: str) -> str:
    return f'<div class="bt-hint">{escape(text)}</div>'


def cell_label(cell: str) -> str:
    return cell or "(blank)"
