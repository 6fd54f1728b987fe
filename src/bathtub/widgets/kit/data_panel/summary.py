"""The one line that says what was understood."""

from html import escape

from ....data import Lifetimes
from ....data.reading.headers import words_in
from ....text import plural
from .attempt import Attempt
from .fields import USUAL_UNITS
from .files import SECOND_FILES

# A header is made plural only if it is one of these: any other may be an abbreviation, or not English.
_REGULAR_NOUNS = (
    "vendor, supplier, manufacturer, maker, make, brand, model, type, design, version, material, lot, plant, site, "
    "line, location, region, customer, operator, fleet, treatment, group"
)
_PLURALS = {noun: f"{noun}s" for noun in _REGULAR_NOUNS.split(", ")} | {
    "batch": "batches",
    "class": "classes",
    "category": "categories",
    "country": "countries",
    "factory": "factories",
}
_OF_A_LABEL = {"name", "id", "no", "number", "code"}


def understood(attempt: Attempt) -> str:
    """The data in a phrase, such as "80 units, 40 failed, 40 suspended, 2 vendors"."""
    data = attempt.data
    assert data is not None
    text = data.describe()
    position = attempt.detected_roles.get("group")
    if isinstance(data, Lifetimes) and position is not None:
        count = len(data.groups)
        text = text.replace(f", {plural(count, 'group')}", f", {count} {_groups(attempt.title(position))}")
    if attempt.kind.takes("unit") and (unit := data._time_unit):
        text += f"; times in {USUAL_UNITS.get(unit, unit)}"
    return text


def _groups(header: str) -> str:
    words = [word for word in words_in(header) if word not in _OF_A_LABEL]
    if words and words[-1] in _PLURALS:
        return _PLURALS[words[-1]]
    if words and words[-1] in _PLURALS.values():
        return words[-1]
    return f"groups by {header}"


def summary_html(attempt: Attempt, remark: str = "") -> str:
    names = [attempt.file.name, *(attempt.choices[name].name for name in SECOND_FILES if name in attempt.choices)]
    files = f"<b>{escape(' with '.join(names))}</b>"
    if attempt.data is None:
        line = f"{files} is not read yet. The earlier data are still in use."
    elif attempt.warnings:
        warnings = plural(len(attempt.warnings), "warning")
        line = f'{files}: {escape(understood(attempt))}. <span class="bt-doubt">⚠ {warnings}</span>'
    else:
        line = f'<span class="bt-settled">✓</span> {files}: {escape(understood(attempt))}.'
    return f'<div role="status">{line} <span class="bt-hint">{escape(remark)}</span></div>'


def progress_html(step: str) -> str:
    """The bar has no scale, as a parser cannot tell how far it has come."""
    return f'<div role="status"><progress></progress> {escape(step)}…</div>'
