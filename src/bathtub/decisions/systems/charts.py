"""The charts and the block diagram of a system."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Chart, Inset, Line, Points, Series
from ...charts.axes import age_label, per_unit, up_to
from ...charts.colours import BLUE, BROWN, GREY, PALETTE
from ...text import percent
from . import diagram
from .arrangement import Arrangement, name_of
from .densities import density_series, heights_of_series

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
    if system.structure == "excess":
        caption = (
            "The chance that the first outlasts the second by each length of time, and each one's own reliability."
        )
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


def densities(system: "SystemAnalysis") -> Chart:
    """Of a mixture's kinds, each in its share, or of the two lives of an excess."""
    arrangement = system._arrangement
    lives = [member.life for member in system._assembly.members]
    is_mixture = arrangement.structure == "mixture"
    ages = _ages(system) if is_mixture else _ages_up_to(max(life.ppf(0.99) for life in lives), system.unit)
    shares = arrangement.shares or (1.0, 1.0)
    colours = _colours(system.names)
    series = []
    for member, life, share in zip(arrangement.members, lives, shares, strict=True):
        first_part = member if isinstance(member, str) else member.part_names()[0]
        series.append(density_series(life, ages, name_of(member), colours[first_part], share))
    caption = "Where the failures of each of the two fall."
    if is_mixture:
        caption = (
            "Where the failures fall. Each kind's density is scaled by its share, so together they give the whole."
        )
    heights = up_to(per_unit("Density", system.unit), *map(heights_of_series, series))
    return Chart("Densities", ages, heights, series[:_MOST_PARTS], caption=caption, wide=True, height=190)


def block_diagram(arrangement: Arrangement, sources: Mapping[str, Any]) -> Inset:
    remark = f"The charts name the first {_MOST_PARTS} parts." if len(sources) > _MOST_PARTS else ""
    return diagram.block_diagram(arrangement, sources, _colours(list(sources)), remark)


def _colours(names: Sequence[str]) -> dict[str, str]:
    return dict.fromkeys(names, GREY) | dict(zip(names, 2 * _PART_COLOURS, strict=False))


def _ages_up_to(age: float, unit: str | None) -> Axis:
    return Axis(age_label(unit), 0, age)


def _ages(system: "SystemAnalysis") -> Axis:
    return _ages_up_to(system.horizon, system.unit)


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
