"""The picture of a chain of phases."""

import numpy as np

from ..distributions import PhaseType
from ..text import number, percent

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
