"""The charts of a data book."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...charts import Chart, Points
from ...charts.axes import around, rows_named
from ...charts.colours import BLUE, GREEN
from ...charts.sampling import thinned
from ...fitting.rates.model import rate_label
from ...text import per
from ..charts import height_for
from .entry import Entry

_MOST_ROWS = 70
_ROW_HEIGHT = 22
_SHIFT = 0.2  # of a row: a source's own figure stands this far above its estimate
_POINTS = "Median, with its 5% and 95% points"


def rates(entries: Sequence[Entry]) -> Chart:
    """The rate of a new plant for each of these entries."""
    shown = [entries[row] for row in thinned(len(entries), _MOST_ROWS)][::-1]
    names = [entry.name for entry in shown]
    units = {entry.unit for entry in shown}
    label = "Rate"
    if len(units) > 1:
        names = [f"{entry.name} ({per(entry.unit or 'unit of time')})" for entry in shown]
    elif shown[0].unit:
        label = f"Rate ({per(shown[0].unit)})"
    points = _intervals([entry.population for entry in shown], np.arange(len(shown)), _POINTS, BLUE)
    title = "Rates" if len(shown) == len(entries) else f"Rates: {len(shown)} of {len(entries)} entries"
    across = around(label, points.lower, points.upper)
    caption = "The rate to expect at a new plant."
    height = height_for(len(shown), _ROW_HEIGHT)
    return Chart(title, across, rows_named("Entry", names), [points], caption=caption, wide=True, height=height)


def sources(entry: Entry) -> Chart:
    """One entry: each source's own figure and its estimate, above the rate of a new plant."""
    evidence = entry.evidence
    assert evidence is not None
    shown = [entry.sources[row] for row in thinned(len(entry.sources), _MOST_ROWS)][::-1]
    labels = [row["source"] for row in shown]
    rows = [evidence.position(label) for label in labels]
    names = [label if evidence.weight[row] else f"{label} (off)" for label, row in zip(labels, rows, strict=True)]
    places = np.arange(1, len(shown) + 1)
    observed = evidence.observed[rows]
    own_label = "Own figure (a zero is at the edge)" if (observed == 0).any() else "Own figure"
    own = Points(observed, places + _SHIFT, label=own_label, marker="diamond", size=30, pinned=True)
    estimates = _intervals(shown, places, _POINTS, BLUE)
    new_plant = _intervals([entry.population], [0], "A new plant", GREEN)
    across = around(rate_label(evidence), observed, estimates.lower, estimates.upper, new_plant.lower, new_plant.upper)
    return Chart(
        entry.name if any(entry.key) else "Sources",
        across,
        rows_named("Source", ["A new plant", *names]),
        [own, estimates, new_plant],
        caption="Each source's rate in the light of the others, and the rate that the book gives.",
        wide=True,
        height=height_for(len(shown) + 1, _ROW_HEIGHT),
    )


def _intervals(rows: Sequence[Mapping[str, Any] | None], places: Any, label: str, colour: str) -> Points:
    medians, lower, upper = ([row[point] for row in rows if row] for point in ("p50", "p05", "p95"))
    return Points(medians, places, lower, upper, along="x", label=label, colour=colour, size=30)
