"""Pictures that are not charts: a chain of phases, and a reliability block diagram."""

import unicodedata
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from ..distributions import PhaseType
from ..text import number, percent, shortened

# Of a block diagram, in pixels.
_HEIGHT = 26
_ROW = 36
_GAP = 22
_LETTER = 7.5
_LONGEST_NAME = 22

_LEAST_CHANCE = 5e-4  # of entering a phase; a fit leaves traces far below it in the phases that it does not use


def chain_html(life: PhaseType) -> str:
    """Each phase as a circle, with its entry probability as a bar above and its rate below."""
    rates, tallest = -life.generator.diagonal(), life.initial.max()
    in_line = np.count_nonzero(life.generator) == 2 * life.phases - 1 and life.generator.diagonal(1).all()
    cells = [
        f'<div class="bt-phase{" bt-onward" * bool(in_line)}">'
        f"<small>{_entry_label(chance)}</small>"
        f'<i style="height:{30 * chance / tallest:.0f}px"></i><b>{index + 1}</b><small>{number(rate, 2)}</small></div>'
        for index, (chance, rate) in enumerate(zip(life.initial, rates, strict=True))
    ]
    end = '<div class="bt-phase bt-failed"><b>✕</b><small>failure</small></div>' if in_line else ""
    return f'<div class="bt-chain">{"".join(cells)}{end}</div>'


def _entry_label(chance: float) -> str:
    if chance < _LEAST_CHANCE:
        return ""
    if chance > 1 - _LEAST_CHANCE:
        return "100%"
    return percent(chance, 2)


def _width(text: str) -> float:
    return _LETTER * sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text) + 20


def blocks_svg(rows: Sequence[Sequence[str]], colours: Mapping[str, str], junction: str, spares: bool) -> str:
    """Rows of blocks in series, side by side between two rails. With ``spares``, the later rows wait."""
    widths = {name: _width(shortened(name, _LONGEST_NAME)) for row in rows for name in row}
    inner = max(sum(widths[name] + _GAP for name in row) for row in rows) + _GAP
    left, right, middle = _GAP, _GAP + inner, _ROW * len(rows) / 2
    end = right + _GAP + (_width(junction) + _GAP if junction else 0)
    shapes = [
        f'<path d="M0 {middle}H{left}M{right} {middle}H{end}"/>',
        *(f'<path d="M{x} {_ROW / 2}V{_ROW * (len(rows) - 0.5)}"/>' for x in (left, right)),
    ]

    def block(name: str, x: float, y: float, width: float, colour: str, radius: int) -> str:
        label = shortened(name, _LONGEST_NAME)
        return (
            f'<g><title>{escape(name)}</title><rect x="{x}" y="{y - _HEIGHT / 2}" width="{width}" height="{_HEIGHT}" '
            f'rx="{radius}" stroke="{colour}"/><text x="{x + width / 2}" y="{y}">{escape(label)}</text></g>'
        )

    for index, row in enumerate(rows):
        y, dashes = _ROW * (index + 0.5), "4 3" if spares and index else "none"
        shapes.append(f'<path d="M{left} {y}H{right}" stroke-dasharray="{dashes}"/>')
        x = left + (inner - sum(widths[name] + _GAP for name in row) + _GAP) / 2
        for name in row:
            shapes.append(block(name, x, y, widths[name], colours[name], 3))
            x += widths[name] + _GAP
    if junction:
        shapes.append(block(junction, right + _GAP, middle, _width(junction), "currentcolor", 13))
    size = f'viewBox="0 0 {end} {2 * middle}" style="width:clamp({0.7 * end}px, 100%, {end}px)"'
    return f'<div class="bt-blocks"><svg {size}>{"".join(shapes)}</svg></div>'
