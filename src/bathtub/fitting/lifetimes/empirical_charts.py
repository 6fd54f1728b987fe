"""The chart of an empirical estimate."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Chart, Line
from ...charts.axes import age_label
from ...charts.colours import BLUE
from ...charts.sampling import step_corners, thinned
from ...text import percent
from .drawing import reliability_axis, unobserved
from .observation import first_entry

if TYPE_CHECKING:
    from .empirical import EmpiricalFit


def reliability(fit: "EmpiricalFit", label: str) -> Chart:
    data = fit.data
    table = fit.to_dataframe("curve")
    table = table.iloc[thinned(len(table))]

    def corners(column: str) -> tuple[Floats, Floats]:
        ages, levels = step_corners(table["start"].to_numpy(), table["time"].to_numpy(), table[column].to_numpy())
        ages[0] = first_entry(data)
        return np.append(ages, data.last_time), np.append(levels, levels[-1])

    ages, estimate = corners("reliability")
    _, lower = corners("lower")
    _, upper = corners("upper")
    series = [
        unobserved(data),
        Band(ages, lower, upper, label=f"{percent(fit.confidence_level)} band", colour=BLUE, around=label),
        Line(ages, estimate, label=label, colour=BLUE),
    ]
    across = Axis(age_label(data.unit), 0, 1.02 * data.last_time or 1.0)
    caption = "The share of the units that still work at each age, with no family of distributions assumed."
    return Chart("Reliability", across, reliability_axis(lower.min()), series, caption=caption, wide=True, height=260)
