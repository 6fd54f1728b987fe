"""How much time a row of a fleet's counts covers, and what its exposure measures."""

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from .advice import Advice, Answer

STEPS_IN_A_YEAR = {"year": 1.0, "half-year": 2.0, "quarter": 4.0, "month": 12.0, "week": 365.25 / 7, "day": 365.25}
CALENDAR_YEARS = (1900, 2200)

_NEARLY = 0.05  # a month of 30 days, or a year of 52 weeks, is within this share of the calendar's
_GAP_TOLERANCE = 0.2  # of a step; monthly ages in years, rounded to two decimals, are 0.08 or 0.09 apart
_MOST_GAPS = 0.75  # must be regular; a unit's last row may end early
_LONGEST_SERVICE = 60  # years; higher ages are more often months or days

UNKNOWN_STEP = Advice(
    "The ages do not show how much time one row covers, so a year's failures cannot be forecast.",
    in_code="Give read_fleet or FleetCounts step=, the span of one row in the unit of the ages. If the ages are not "
    "years, also give period=, the length of a year in them.",
    in_form="Under “Your data” and “More”, fill in “Span of a row”. If the ages are not years, also fill in "
    "“Length of a year”.",
)
AGES_TOO_HIGH = Advice(
    f"The ages were taken as years, but they run beyond {_LONGEST_SERVICE}.",
    Answer("they are years", {"period": 1}),
    Answer("they are months", {"period": 12}),
    Answer("a year has another length in them", {"period": ...}),
)


def are_calendar_years(ages: Floats) -> bool:
    first, last = CALENDAR_YEARS
    return bool(ages.size and ages.min() >= first and ages.max() <= last)


def are_too_high_for_years(ages: Floats) -> bool:
    return bool(ages.max() > _LONGEST_SERVICE) and not are_calendar_years(ages)


def name_of_span(years: float) -> str | None:
    """Return "month" for about a twelfth of a year, and so on. None if the span has no name."""
    return next((name for name, count in STEPS_IN_A_YEAR.items() if abs(years * count - 1) <= _NEARLY), None)


def on_the_calendar(years: float) -> float:
    """Return the exact length of the month, week or other named span that this nearly is."""
    name = name_of_span(years)
    return years if name is None else 1 / STEPS_IN_A_YEAR[name]


def find_step(units: Integers, ages: Floats, exposure: Floats, period: float) -> float | None:
    """Return the span of age that one row covers, or None if the rows do not show it."""
    order = np.lexsort((ages, units))
    has_a_row_before = np.diff(units[order]) == 0
    gaps = np.diff(ages[order])[has_a_row_before] / period
    later_exposure = exposure[order][1:][has_a_row_before]
    are_whole_years = period == 1 and (ages == np.round(ages)).all()
    if are_whole_years and (not gaps.size or gaps.min() == 1):
        return 1.0
    if not gaps.size:
        return None
    years = _regular_gap(gaps)
    # Rows that are several years apart may cover all those years, or only the last.
    if years is not None and years <= 1:
        return years * period
    is_exposure_in_years = np.mean(np.abs(later_exposure / gaps - 1) <= _NEARLY) >= _MOST_GAPS
    return float(exposure.max() * period) if is_exposure_in_years else None


def _regular_gap(gaps: Floats) -> float | None:
    """Return the gap of which the others are multiples. It is the usual one, unless many rows are missing."""
    for candidate, least_share in ((np.quantile(gaps, 0.5, method="lower"), _MOST_GAPS), (gaps.min(), 1.0)):
        multiples = np.maximum(np.round(gaps / candidate), 1)
        is_regular = np.abs(gaps / candidate - multiples) <= _GAP_TOLERANCE
        is_single = is_regular & (multiples == 1)
        if is_regular.mean() >= least_share and is_single.sum() >= min(2, gaps.size):
            return on_the_calendar(float(gaps[is_single].mean()))
    return None


def whole_row_exposure(exposure: Floats, years_in_a_row: float) -> float | None:
    """Return the exposure of a row that was observed throughout. None if the exposure measures use, such as hours.

    It is 1 where the exposure is a share of the row, and the row's length where it is in years.
    """
    candidates = sorted((1.0, years_in_a_row))
    return next((whole for whole in candidates if exposure.max() <= whole * (1 + _NEARLY)), None)


def usual_use(rows: pd.DataFrame) -> pd.Series:
    """Return each unit's mean exposure in a row. Its first and last may be partial, so they count only if need be."""
    ages = rows.groupby("unit")["age"]
    is_inner = (rows["age"] > ages.transform("min")) & (rows["age"] < ages.transform("max"))
    highest = rows.groupby("unit")["exposure"].max()
    return rows[is_inner].groupby("unit")["exposure"].mean().reindex(highest.index).fillna(highest)
