"""A report's code: whole where it is short, and otherwise abridged for paper, with the whole a click away."""

import re
from html import escape
from itertools import groupby

from ..text import plural

_MOST_LINES = 60
_LINES_OF_A_LIST = 2  # that are kept of a long one
_LIST_ITEMS = re.compile(r"""\s+(-?\d|float\(|True|False|None|b['"]|['"].*['"],$)""")


def code_html(code: str) -> str:
    """Return the code as HTML. A browser does not print what is folded away."""
    lines = code.splitlines()
    whole = f'<pre id="code">{escape(code)}</pre>'
    if len(lines) <= _MOST_LINES:
        return whole
    abridged = "\n".join(_abridged(lines))
    return (
        '<p class="aside">The long lists are cut short here. The HTML file of this report holds the whole code.</p>'
        f"<pre>{escape(abridged)}</pre>"
        f"<details><summary>The whole code, {plural(len(lines), 'line')}</summary>{whole}</details>"
    )


def _abridged(lines: list[str]) -> list[str]:
    kept = []
    for is_list, group in groupby(lines, key=lambda line: bool(_LIST_ITEMS.match(line))):
        run = list(group)
        if is_list and len(run) > _LINES_OF_A_LIST + 1:
            run = [*run[:_LINES_OF_A_LIST], _omission(run[_LINES_OF_A_LIST:])]
        kept += run
    if len(kept) <= _MOST_LINES:
        return kept
    # The call that matters most comes last.
    half = _MOST_LINES // 2
    return [*kept[:half], "# …", *kept[-half:]]


def _omission(lines: list[str]) -> str:
    indent = len(lines[0]) - len(lines[0].lstrip())
    return f"{' ' * indent}# … {plural(len(lines), 'more line')}"
