"""The charts and the block diagram of a system."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Chart, Inset, Line, Points, Series
from ...charts.axes import age_label, up_to
from ...charts.colours import BLUE, GREY, PALETTE
from ...charts.diagrams import blocks_svg

if TYPE_CHECKING:
    from .analysis import SystemAnalysis

_PART_COLOURS = PALETTE[1:]
_MOST_PARTS = 2 * len(_PART_COLOURS)  # the second round of colours is dashed
_POINTS = 120


def reliability(system: "SystemAnalysis") -> Chart:
    life = system.distribution
    ages = np.linspace(0, system.horizon, _POINTS)
    series: list[Series] = [*_part_lines(ages, {name: system.parts[name].sf(ages) for name in _drawn(system)})]
    series.append(Line(ages, life.sf(ages), label="System", colour=BLUE, width=3.2))
    mission = system.mission_time
    series.append(Points(mission, life.sf(mission), label="Mission time", colour=BLUE, size=70))
    caption = "The chance that the system, and each part on its own, still works at each age."
    return Chart(
        "Reliability", _ages(system), Axis("Reliability", 0, 1.02), series, caption=caption, wide=True, height=250
    )


def importance(system: "SystemAnalysis") -> Chart:
    ages = np.linspace(0, system.horizon, _POINTS)
    table = system.importance(ages)
    lines = _part_lines(ages, {name: table[name] for name in _drawn(system)})
    caption = "The chance that the system's working hangs on that part. Improving the highest gains most."
    heights = up_to("Importance", table)
    return Chart("Birnbaum importance", _ages(system), heights, lines, caption=caption, wide=True, height=190)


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
        caption += f" The charts show the first {_MOST_PARTS} parts."
    colours = dict.fromkeys(names, GREY) | dict(zip(names, 2 * _PART_COLOURS, strict=False))
    html = blocks_svg(rows, colours, junction, spares=system.structure == "standby")
    return Inset("Block diagram", html, caption=caption)


def _drawn(system: "SystemAnalysis") -> tuple[str, ...]:
    return system.names[:_MOST_PARTS]


def _ages(system: "SystemAnalysis") -> Axis:
    return Axis(age_label(system.unit), 0, system.horizon)


def _part_lines(ages: Floats, curves: dict[str, Floats]) -> list[Line]:
    lines = []
    for index, (name, values) in enumerate(curves.items()):
        round_of_colours, colour = divmod(index, len(_PART_COLOURS))
        lines.append(
            Line(ages, values, label=name, colour=_PART_COLOURS[colour], dashed=round_of_colours > 0, width=1.6)
        )
    return lines
