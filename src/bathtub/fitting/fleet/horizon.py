"""The rows that a forecast covers, how many years they make, and how far they reach beyond the data."""

from typing import Any

import numpy as np
import pandas as pd

from ...arguments import one_or_several
from ...arrays import Floats
from ...data import FleetCounts
from ...data.checks import as_label
from ...data.fleet_steps import UNKNOWN_STEP, usual_use
from ...errors import DataError
from ...text import number
from .cells import Cells
from .prediction import Rows
from .trend import trend_end

_MOST_ROWS = 240  # for each unit; shorter rows than these are merged
_REACH = 0.5  # of the well observed life: for so much longer a trend is a fair guide
_FAR_SHARE = 0.25  # of a total's exposure; a few far rows matter little to it


def coming_rows(data: FleetCounts, units: Any, years: int) -> pd.DataFrame:
    """Return rows like the data's own for each unit's next years, from where its record ends."""
    if data.step is None:
        raise DataError(UNKNOWN_STEP)
    frame = data.to_dataframe()
    labels = _chosen(data, units)
    last = frame.loc[frame.groupby("unit")["age"].idxmax()].set_index("unit").loc[labels]
    end = last["age"].to_numpy(dtype=float)
    if data._whole_row_exposure is not None:
        # A last row that is shorter than the unit's others was cut off by the end of the record.
        observed_share = last["exposure"] / frame.groupby("unit")["exposure"].max()[labels]
        end = end - data.step * (1 - observed_share.to_numpy())

    steps = years * data.period / data.step
    n_rows = int(np.clip(round(steps), 1, _MOST_ROWS))
    steps_in_a_row = steps / n_rows
    # A row's age stands for the step that ends there, so a longer row has the age of the step at its middle.
    ahead = data.step * ((np.arange(n_rows) + 0.5) * steps_in_a_row + 0.5)
    exposure = _whole_rows(data).loc[labels].to_numpy() * steps_in_a_row
    ages = np.add.outer(end, ahead).ravel()
    return pd.DataFrame({"unit": np.repeat(labels, n_rows), "age": ages, "exposure": np.repeat(exposure, n_rows)})


def _chosen(data: FleetCounts, units: Any) -> list[str]:
    known = data.units
    if units is None:
        return list(known)
    labels = list(dict.fromkeys(map(as_label, one_or_several(units))))
    if not labels:
        raise DataError("Choose at least one unit.")
    for label in labels:
        if label not in known:
            raise DataError(f"There is no unit {label!r} in the data.")
    return labels


def _whole_rows(data: FleetCounts) -> pd.Series:
    """Return each unit's exposure in a whole row."""
    whole = data._whole_row_exposure
    return usual_use(data.to_dataframe()) if whole is None else pd.Series(whole, index=list(data.units))


def unit_years(data: FleetCounts, units: Any, exposure: Floats) -> float | None:
    """Return the years of service that some rows make, if the step is known. A new unit has the average use."""
    if data.step is None:
        return None
    whole_rows = _whole_rows(data)
    steps = exposure / whole_rows.reindex(units).fillna(whole_rows.mean()).to_numpy()
    return float(steps.sum() * data.step / data.period)


def far_from_the_data(cells: Cells, rows: Rows, *, as_a_total: bool = False) -> list[str]:
    """Return a warning if the rows lie before the data, or so far after them that a trend is a guess."""
    first = cells.span[0]
    last = cells.frontier
    reach = last + max(_REACH * (last - cells.birth), cells.year)
    least = _FAR_SHARE * rows.exposure.sum() if as_a_total else 0
    covered = f"The data cover the ages {number(first)} to {number(last)}."
    warnings = []
    if rows.exposure[rows.age < first].sum() > least:
        warnings.append(f"{covered} Before them the curves are held level.")
    if rows.exposure[rows.age > reach].sum() > least:
        warnings.append(
            f"{covered} Beyond age {number(reach)} a forecast is a guess: the trend is carried on, and from age "
            f"{number(trend_end(cells))} the curves are held level."
        )
    return warnings
