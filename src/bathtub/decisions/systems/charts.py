"""The charts and the block diagram of a system."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Chart, Inset, Line, Points, Series
from ...charts.axes import age_label, up_to
from ...charts.colours import BLUE, BROWN, GREY, PALETTE
from ...charts.diagrams import blocks_svg
from ...text import percent

if TYPE_CHECKING:
    from .result import SystemAnalysis

_PART_COLOURS = (*PALETTE[1:], BROWN)
_MOST_PARTS = 2 * len(_PART_COLOURS)  # the second round of colours is dashed
_PART_WIDTH = 1.6
_POINTS = 120


def reliability(system: "SystemAnalysis") -> Chart:
    life = system.distribution
    ages = np.linspace(0, system.horizon, _POINTS)
    series = _parts(ages, {name: system.parts[name].sf(ages) for name in system.names})
    estimate, lower, upper = system._chances(ages).working
    if system._plausible is not None:
        label = f"{percent(system.confidence_level)} band"
        series.insert(0, Band(ages, lower, upper, label=label, colour=BLUE, around="System"))
    series.append(Line(ages, estimate, label="System", colour=BLUE, width=3.2))
    mission = system.mission_time
    series.append(Points(mission, life.sf(mission), label="Mission time", colour=BLUE, size=70))
    caption = "The chance that the system, and each part on its own, still works at each age."
    return Chart(
        "Reliability", _ages(system), Axis("Reliability", 0, 1.02), series, caption=caption, wide=True, height=250
    )


def importance(system: "SystemAnalysis") -> Chart:
    ages = np.linspace(0, system.horizon, _POINTS)
    table = system.importance(ages)
    series = _parts(ages, {name: table[name] for name in system.names})
    caption = "The chance that the system's working hangs on that part. Improving the highest gains most."
    heights = up_to("Importance", table)
    return Chart("Birnbaum importance", _ages(system), heights, series, caption=caption, wide=True, height=190)


def block_diagram(system: "SystemAnalysis") -> Inset:
    names = list(system.names)
    rows = [[name] for name in names]
    junction = ""
    match system.structure:
        case "series":
            rows = [names]
            caption = "All parts must work."
        case "parallel":
            caption = "Any one part is enough."
        case "k_out_of_n":
            caption = f"At least {system._needed} must work."
            junction = f"{system._needed} of {len(names)}"
        case "standby":
            caption = "Each part takes over when the one above it fails."
            junction = "switch"
        case _:
            rows = [[names[index] for index in path] for path in system._paths]
            caption = "Any one row is enough. A part in several rows is one part."
    if len(names) > _MOST_PARTS:
        caption += f" The charts name the first {_MOST_PARTS} parts."
    colours = dict.fromkeys(names, GREY) | dict(zip(names, 2 * _PART_COLOURS, strict=False))
    html = blocks_svg(rows, colours, junction, spares=system.structure == "standby")
    return Inset("Block diagram", html, caption=caption)


def _ages(system: "SystemAnalysis") -> Axis:
    return Axis(age_label(system.unit), 0, system.horizon)


def _parts(ages: Floats, curves: dict[str, Floats]) -> list[Series]:
    """A line for each part while the colours last, and one grey band that holds the curves of all the rest."""
    named = list(curves.items())[:_MOST_PARTS]
    rest = list(curves.values())[_MOST_PARTS:]
    series: list[Series] = []
    if len(rest) == 1:  # its band would have no width
        series.append(Line(ages, rest[0], label=list(curves)[-1], width=_PART_WIDTH))
    elif rest:
        label = f"Range of the other {len(rest)} parts"
        series.append(Band(ages, np.min(rest, axis=0), np.max(rest, axis=0), label=label))
    for index, (name, values) in enumerate(named):
        round_of_colours, place = divmod(index, len(_PART_COLOURS))
        colour = _PART_COLOURS[place]
        series.append(Line(ages, values, label=name, colour=colour, dashed=round_of_colours > 0, width=_PART_WIDTH))
    return series
