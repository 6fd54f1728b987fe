"""A second forecast of a unit's later ages: that it carries on at its own recent rate.

The hierarchy expects a unit to follow its type. That misleads where a few units have changed for reasons of their own.
Exponential smoothing of the unit's counts does not, but it cannot see a trend. So the two forecasts are mixed, with a
weight that the data choose: the last third of each unit's ages is held out, and predicted both ways from the rest.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...arrays import Booleans, Floats
from ...data import FleetCounts
from .cells import Cells
from .integration import Points, Posterior
from .prediction import Recent, Rows, expected_counts, log_chances

SMOOTHING = 0.7  # the weight of the latest year, as in Yoon et al. (2020)
_HIGHEST_WEIGHT = 0.5  # so that a stock for 95% is at least the hierarchy's own for 90%
_STANDARD_ERRORS = 2.0  # a weight that is within so many of zero is taken for chance
_FEWEST_UNITS = 8  # with fewer, the standard error is itself too rough
_PRIOR_FAILURES = 0.5  # at the fleet's rate, so that a quiet spell does not give a rate of zero
_SPREADS = np.geomspace(0.1, 1.6, 5)
_MOST_CELLS = 2000  # that are scored to choose the spread


def later_ages(data: FleetCounts) -> Booleans:
    """Return which rows are the last third of their unit's ages."""
    ages = pd.Series(data.age).groupby(data.unit)
    size = ages.transform("size")
    return np.asarray(ages.rank() > size - np.round(size / 3))


def validated_recent(data: FleetCounts, posterior: Posterior, priors: Mapping[str, float]) -> Recent | None:
    """Return the second forecast, or None unless it clearly improves the held-out predictions."""
    is_held = later_ages(data)
    has_enough = np.unique(data.unit[is_held]).size >= _FEWEST_UNITS and data.failures[~is_held].any()
    if not posterior.cells.counted or not has_enough:
        return None
    earlier = data.subset(~is_held)
    trial = _refitted(earlier, posterior, priors)
    units = trial.cells.units.get_indexer(data.unit[is_held])
    rows = Rows(trial.cells.type_of[units], units, data.age[is_held], data.exposure[is_held])
    counts = data.failures[is_held]
    last_ages, rates = _smoothed(earlier, trial.cells.units)

    by_hierarchy = expected_counts(trial, rows)
    weight = _weight(counts - by_hierarchy, rates[units] * rows.exposure - by_hierarchy, rows)
    if weight == 0:
        return None
    scored = slice(None, None, 1 + counts.size // _MOST_CELLS)
    some_rows = Rows._make(column[scored] for column in rows)
    candidates = [Recent(last_ages, rates, weight, spread) for spread in _SPREADS]
    best = max(candidates, key=lambda recent: log_chances(trial, some_rows, counts[scored], recent).sum())
    return Recent(*_smoothed(data, posterior.cells.units), weight, best.spread)


def _refitted(data: FleetCounts, posterior: Posterior, priors: Mapping[str, float]) -> Posterior:
    """The scales are kept at their means, which makes this fit a hundred times as fast as a full one."""
    cells = Cells(data, "negative_binomial", posterior.cells.size - 2)
    scales = (posterior.weights @ posterior.scales)[None]
    return Posterior(cells, Points(scales, cells.solve(scales, priors, None), np.zeros(1)), priors)


def _smoothed(data: FleetCounts, units: pd.Index) -> tuple[Floats, Floats]:
    """Return each unit's last age and its recent rate. A row counts by its exposure, so a sliver counts for little."""
    unit = units.get_indexer(data.unit)
    last_ages = pd.Series(data.age).groupby(unit).max().to_numpy()
    discounts = (1 - SMOOTHING) ** ((last_ages[unit] - data.age) / data.period)
    failures = np.bincount(unit, discounts * data.failures) + _PRIOR_FAILURES
    prior_exposure = _PRIOR_FAILURES * data.exposure.sum() / data.failures.sum()
    return last_ages, failures / (np.bincount(unit, discounts * data.exposure) + prior_exposure)


def _weight(errors: Floats, differences: Floats, rows: Rows) -> float:
    """Return the least-squares weight of the second forecast, shrunk by the garrote (Breiman 1995).

    A unit's errors go together, so the standard error is summed by unit.
    """
    squares = differences @ differences
    weight = errors @ differences / squares
    by_unit = np.bincount(rows.unit, (errors - weight * differences) * differences)
    by_chance = _STANDARD_ERRORS * np.linalg.norm(by_unit) / squares
    if weight <= by_chance:
        return 0.0
    return float(min(weight - by_chance**2 / weight, _HIGHEST_WEIGHT))
