"""The three estimates of Kim & Yoon (1996) from the risk sets, and side by side as in their Table 6-1 and Fig. 6-1-1.

With d failures among n units at risk at one time, and m units in all:

- Kaplan–Meier multiplies the reliability by 1 − d/n.
- Nelson–Aalen adds d/n to the cumulative hazard.
- The reduced sample adds d/(m − suspensions so far) to the cdf.
"""

import numpy as np
import pandas as pd
from scipy import special

from ...arrays import Floats
from ...charts import Line, Points
from ...charts.colours import GREEN, PINK
from ...charts.sampling import step_corners, thinned
from ...data import Lifetimes
from .drawing import STEPS_WIDTH
from .events import Events

HEADINGS = {
    "hazard": "Hazard step h",
    "cumulative_hazard": "Cumulative hazard H",
    "cdf_nelson_aalen": "cdf, Nelson–Aalen",
    "jump": "Reduced-sample step f",
    "cdf_reduced_sample": "cdf, reduced sample",
    "cdf_kaplan_meier": "cdf, Kaplan–Meier",
}
_ROUNDING = 1e-9  # what the sum of the reduced sample's steps may lack of 1 when all units have failed


def reliability_after(method: str, ties: str, failed: Floats, at_risk: Floats, units: float) -> Floats:
    """Return the method's estimate just after each time, from the failures and the units at risk then."""
    if method == "kaplan_meier":
        return np.maximum(1 - failed / at_risk, 0.0).cumprod()
    if method == "reduced_sample":
        level = 1 - np.cumsum(_reduced_sample_steps(failed, at_risk))
        return np.where(level > min(_ROUNDING, 0.5 / units), level, 0.0)
    return np.exp(-np.cumsum(_hazard_steps(ties, failed, at_risk)))


def _reduced_sample_steps(failed: Floats, at_risk: Floats) -> Floats:
    failed_before = np.cumsum(failed) - failed
    return np.asarray(failed / (at_risk + failed_before))


def _hazard_steps(ties: str, failed: Floats, at_risk: Floats) -> Floats:
    if ties == "one_by_one":  # 1/n + 1/(n − 1) + … + 1/(n − d + 1)
        return np.asarray(special.digamma(at_risk + 1) - special.digamma(at_risk - failed + 1))
    return failed / at_risk


def at_risk_table(data: Lifetimes, ties: str = "together") -> pd.DataFrame:
    """Return a row for each time at which a unit failed or was suspended. The data have no intervals.

    Under late entry there is no reduced sample, so its columns are blank.
    """
    exits = Events.counted(data.lower, data.count * data.failed, data.count)
    events = Events.of(data)
    # A time that is missing from the events changed no risk set, so the next one's holds for it too.
    at_risk = events.at_risk[np.searchsorted(events.time, exits.time)]
    failed = exits.failed
    divisors = np.where(failed > 0, at_risk, 1.0)  # a unit may be suspended as it enters, with none at risk
    hazards = _hazard_steps(ties, failed, divisors)
    jumps = np.full(failed.size, np.nan)
    reduced_sample = np.full(failed.size, np.nan)
    if not data.has_late_entry:
        jumps = _reduced_sample_steps(failed, at_risk)
        reduced_sample = reliability_after("reduced_sample", ties, failed, at_risk, data.units)
    columns = {
        "time": exits.time,
        "at_risk": at_risk,
        "failures": failed,
        "suspensions": exits.leaving - failed,
        "hazard": hazards,
        "cumulative_hazard": np.cumsum(hazards),
        "cdf_nelson_aalen": -np.expm1(-np.cumsum(hazards)),
        "jump": jumps,
        "cdf_reduced_sample": 1 - reduced_sample,
        "cdf_kaplan_meier": 1 - reliability_after("kaplan_meier", ties, failed, divisors, data.units),
    }
    return pd.DataFrame(columns)


def has_both_estimates(data: object) -> bool:
    """Return whether the data have a reduced-sample and a Nelson–Aalen estimate to draw."""
    return isinstance(data, Lifetimes) and data.failures > 0 and not data.has_intervals and not data.has_late_entry


def both_estimates(data: Lifetimes) -> tuple[Line, Points]:
    """Return the reduced sample's cdf as steps, and Nelson–Aalen's as a point at each failure."""
    times, failed, at_risk = Events.of(data).at_failures()
    kept = thinned(times.size)
    reduced_sample = reliability_after("reduced_sample", "together", failed, at_risk, data.units)
    nelson_aalen = reliability_after("nelson_aalen", "together", failed, at_risk, data.units)
    ages, levels = step_corners(times[kept], times[kept], reduced_sample[kept])
    ages = np.append(ages, data.last_time)
    levels = np.append(levels, levels[-1])
    steps = Line(ages, 1 - levels, label="Reduced sample", colour=GREEN, width=STEPS_WIDTH)
    return steps, Points(times[kept], 1 - nelson_aalen[kept], label="Nelson–Aalen", colour=PINK)
