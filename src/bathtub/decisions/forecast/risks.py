"""Each unit's chance of failing within the horizon, and the life that it has left."""

import numpy as np
import pandas as pd

from ...arrays import Floats
from ..grid import ages_across
from ..plausible import PlausibleLives
from .service import Service

_MOST_AGES = 400  # with more, the figures are found at this many and interpolated
_HIGHEST_EXPONENT = 600


def unit_table(lives: PlausibleLives, service: Service, levels: Floats) -> pd.DataFrame:
    survivors = service.survivors
    ages = _representative(survivors.ages, service)
    chances = np.interp(survivors.ages, ages, risks(lives, service, ages).mean(axis=0))
    median, lower, upper = (
        _interpolated(survivors.ages, ages, values) for values in _remaining_lives(lives, ages, [0.5, *levels])
    )
    table = pd.DataFrame(
        {
            "unit": survivors.labels,
            "age": survivors.ages,
            "count": survivors.counts,
            "failure_chance": chances,
            "expected_failures": chances * survivors.counts,
            "remaining_life": median,
            "lower": lower,
            "upper": upper,
        }
    )
    return table.sort_values("failure_chance", ascending=False, kind="stable", ignore_index=True)


def risks(lives: PlausibleLives, service: Service, ages: Floats) -> Floats:
    """Return, for each life, the chances that units of these ages have a failure that counts."""
    chances = lives.failure_chances(ages, np.minimum(ages + service.span, service.warranty))
    return np.where(ages < service.warranty, chances, 0.0)


def _representative(ages: Floats, service: Service) -> Floats:
    distinct = np.unique(ages)
    if not distinct.size:
        return np.zeros(1)
    if distinct.size <= _MOST_AGES:
        return distinct
    by_rank = distinct[np.linspace(0, distinct.size - 1, _MOST_AGES // 2).astype(int)]
    by_age = np.linspace(distinct[0], distinct[-1], _MOST_AGES // 4)
    by_log_age = np.geomspace(distinct[1], distinct[-1], _MOST_AGES // 4)
    expiring = np.clip(service.warranty - service.span * np.linspace(0, 1, 30), distinct[0], distinct[-1])
    return np.unique(np.concatenate([by_rank, by_age, by_log_age, expiring]))


def _interpolated(wanted: Floats, ages: Floats, values: Floats) -> Floats:
    is_endless = np.interp(wanted, ages, np.isinf(values)) > 0
    return np.where(is_endless, np.inf, np.interp(wanted, ages, np.where(np.isinf(values), 0, values)))


def _remaining_lives(lives: PlausibleLives, ages: Floats, shares: list[float]) -> Floats:
    """Return a row for each share: the further ages by which that share of the units of each age has failed."""
    grid = np.union1d(ages_across(lives.estimate, lives.data), np.outer(ages, [1, 1.01]))
    hazards = lives.cumulative_hazards(grid)
    reached = hazards[:, np.searchsorted(grid, ages)]
    # The mean over the lives of R(later)/R(age), as one product. Under a life that should be over, it is zero.
    inverses = np.where(reached < _HIGHEST_EXPONENT, np.exp(np.minimum(reached, _HIGHEST_EXPONENT)), 0)
    surviving = inverses.T @ np.exp(-hazards) / len(hazards)
    targets = -np.log1p(-np.array(shares))
    remaining = np.empty((len(shares), ages.size))
    for column, age in enumerate(ages):
        is_later = grid >= age
        gained = np.maximum.accumulate(-np.log(np.maximum(surviving[column, is_later], 1e-300)))
        remaining[:, column] = np.interp(targets, gained, grid[is_later] - age, right=np.inf)
    return remaining
