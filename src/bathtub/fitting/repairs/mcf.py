"""The mean cumulative function (MCF): the failures that a unit has had by each age, on average. It assumes no model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ...arguments import normal_quantile
from ...arrays import Floats, Integers
from .histories import Histories

_LARGEST_LOG = 100  # a bound further off says no more, and could overflow


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """The function and two estimates of its variance, at each age at which a unit failed.

    A lone unit has no others to vary from, so its ``robust_variance`` is None. Its ``poisson_variance`` then allows
    for the clustering of its failures.
    """

    time: Floats
    mean: Floats
    robust_variance: Floats | None
    poisson_variance: Floats

    def table(self, confidence_level: float) -> pd.DataFrame:
        """Return ``time, mcf, standard_error, lower, upper``. The bounds are symmetric in the log.

        The robust variance is a variance between units, so among few it needs Student's t. It vanishes where one
        unit stands alone, so the bounds are never closer than those of a Poisson process.
        """
        error = np.sqrt(self.poisson_variance)
        reach = normal_quantile(confidence_level) * error
        if self.robust_variance is not None:
            error = np.sqrt(self.robust_variance)
            units = np.maximum(self.mean / self.poisson_variance, 2)  # the harmonic mean of those observed so far
            student = special.stdtrit(units - 1, 0.5 + confidence_level / 2)
            reach = np.maximum(reach, student * error * np.sqrt(units / (units - 1)))
        factor = np.exp(np.minimum(reach / self.mean, _LARGEST_LOG))
        columns = {"time": self.time, "mcf": self.mean, "standard_error": error}
        return pd.DataFrame(columns | {"lower": self.mean / factor, "upper": self.mean * factor})


def mean_cumulative(histories: Histories, clustering: float = 1.0) -> MeanCumulative:
    """Add, at each age of failure, the failures over the units then observed. ``clustering`` serves a lone unit."""
    ages, step = np.unique(histories.time, return_inverse=True)
    first, stop = _steps_observed(histories, ages)
    at_risk = _running_total(first, None, ages.size) - _running_total(stop, None, ages.size)
    failures = np.bincount(step, histories.weight, ages.size)
    mean = np.cumsum(failures / at_risk)
    poisson = np.cumsum(failures / at_risk**2)
    if histories.units == 1:
        return MeanCumulative(ages, mean, None, clustering * poisson)
    return MeanCumulative(ages, mean, _robust_variance(histories, step, first, stop, at_risk), poisson)


def _steps_observed(histories: Histories, ages: Floats) -> tuple[Integers, Integers]:
    """For each unit, the first of the ages at which it was observed, and the first at which it no longer was."""
    # A record begins just after its start, unless that is a whole day or the unit failed right then.
    has_failed_at_start = histories.by_unit(histories.weight * (histories.time == histories.start[histories.owner])) > 0
    includes_start = has_failed_at_start | (histories.start == 0) | histories.is_dated
    at_start = np.searchsorted(ages, histories.start, "left")
    after_start = np.searchsorted(ages, histories.start, "right")
    return np.where(includes_start, at_start, after_start), np.searchsorted(ages, histories.end, "right")


def _running_total(steps: Integers, values: Floats | None, size: int) -> Floats:
    return np.cumsum(np.bincount(steps, values, size + 1), dtype=float)[:size]


def _robust_variance(histories: Histories, step: Integers, first: Integers, stop: Integers, at_risk: Floats) -> Floats:
    """Return the sum over the units of R², where R is a unit's part in the error of the function so far.

    While a unit is observed, each age adds r = (its failures − failures/at risk)/at risk to its R. So the sum grows by
    Σ(2Rr + r²), which needs no table of units by ages.
    """
    size = at_risk.size
    failures = np.bincount(step, histories.weight, size)
    expected = np.append(0, np.cumsum(failures / at_risk**2))  # what R has lost before each step
    own = histories.weight / at_risk[step]
    own_totals = histories.by_unit(own)
    own_before = np.cumsum(own) - own - (np.cumsum(own_totals) - own_totals)[histories.owner]
    before_failure = own_before - (expected[step] - expected[first[histories.owner]])
    final = own_totals - (expected[stop] - expected[first])
    # All the R add up to zero, so those of the units under observation balance those of the units that have left.
    of_observed = -_running_total(stop, final, size)
    cross = np.bincount(step, own * before_failure, size) - failures / at_risk**2 * of_observed
    squares = np.bincount(step, own**2, size) - failures**2 / at_risk**3
    return np.maximum(np.cumsum(2 * cross + squares), 0)
