"""Small helpers for a panel whose parts come and go with each file."""

from collections.abc import Sequence
from html import escape

import ipywidgets

from ..panel import descendants


def replace_children(box: ipywidgets.Box, children: Sequence[ipywidgets.Widget]) -> None:
    """Show other children, and release those that are gone: the kernel would keep them for ever."""
    gone = [child for child in box.children if child not in children]
    box.children = children
    for child in gone:
        for part in [child, *descendants(child)]:
            part.close()


def hint_html(text: str) -> str:
    return f'<div class="bt-hint">{escape(text)}</div>'


def cell_label(cell: str) -> str:
    return cell or "(blank)"
