"""One plant's rate from its own record: the exact bounds, or the one-stage update of a prior."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import fraction, positive, whole_number
from ...charts import Chart
from ...context import issue_warnings
from ...data import RateEvidence
from ...distributions.rates import RateDistribution, interval_of
from ...errors import DataError
from ...text import number, percent, plural, quantity
from ..calls import recorded
from ..exact import two_sided
from ..result import FitResult, summary_table
from . import one_stage_charts as charts
from .model import rate_unit
from .rate_prior import checked_prior, impossible_share_warning
from .record import Record
from .tables import density_table, matching_headings, percentile_table, rates_to_draw
from .updating import Prior, Update

CONFLICT_LEVEL = 0.05  # of the two-sided test of the record against the prior
_SMALLEST_QUOTED_CHANCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RateFit(FitResult):
    """The result of `fit_rate`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``. The row ``rate`` is the answer, and the rows of
      `RateDistribution.statistics` follow, for the posterior. With a prior there are also ``observed_rate`` with its
      exact bounds, ``prior_median`` with the prior's interval, and ``conflict_p_value``
    - ``"distribution"``: the posterior's 21 points of the cdf, as ``probability, rate``
    - ``"densities"``: ``rate, prior, posterior``, without ``prior`` if there is none

    Its chart is ``"rate"``.

    Attributes
    ----------
    data : RateEvidence
        The record, as one source.
    posterior : RateDistribution
        With no prior, it is that of Jeffreys' prior: the gamma or beta with half a failure added.
    confidence_level : float
    conflict_p_value : float
        Twice the smaller of the prior's chances of so few failures and of so many, and at most 1. NaN with no prior.
    """

    data: RateEvidence
    posterior: RateDistribution
    confidence_level: float
    conflict_p_value: float
    _prior: Prior | None

    @property
    def estimate(self) -> float:
        """The posterior's mean or, with no prior, the failures over the exposure or demands."""
        return self._observed if self._prior is None else self.posterior.mean()

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The posterior's equal-tailed interval or, with no prior, `exact_bounds`."""
        if self._prior is None:
            return self.exact_bounds
        low, high = interval_of(self.posterior, two_sided(self.confidence_level))
        return float(low), float(high)

    @property
    def exact_bounds(self) -> tuple[float, float]:
        """The confidence bounds from the record alone: Garwood's for an exposure, and Clopper–Pearson's on demand."""
        low, high = _record_of(self.data).exact_bounds(two_sided(self.confidence_level))
        return float(low), float(high)

    @property
    def _observed(self) -> float:
        return float(self.data.observed[0])

    def describe(self) -> str:
        """The rate with its interval, and what the record alone would say."""
        level = percent(self.confidence_level)
        unit = rate_unit(self.data)
        if self._prior is None:
            return f"With {_record_in_words(self.data)}, {self._exact_clause()}."
        low, high = (number(end, 3) for end in self.interval)
        return (
            f"The rate has a mean of {number(self.estimate, 3)}{unit}, and lies between {low} and {high} with a chance "
            f"of {level}. By the record alone, {_record_in_words(self.data)}, {self._exact_clause()}."
        )

    def _exact_clause(self) -> str:
        unit = rate_unit(self.data)
        low, high = (number(end, 3) for end in self.exact_bounds)
        if self._observed == 0:
            one_sided = percent(two_sided(self.confidence_level)[1])
            return f"the rate is below {high}{unit} with {one_sided} confidence"
        interval = f"exact {percent(self.confidence_level)} interval {low} to {high}"
        return f"the rate is about {number(self._observed, 3)}{unit} ({interval})"

    def _title(self) -> str:
        method = "A rate from its own record" if self._prior is None else "One-stage Bayes"
        return f"{method}, with {percent(self.confidence_level)} intervals"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"rate": lambda: charts.rate(self)}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        if table != "summary":
            return {}
        words = {"std": "sd", "p05": "5%", "p50": "50%", "p95": "95%", "mean": "mean", "error_factor": "error factor"}
        owner = "Jeffreys posterior" if self._prior is None else "Posterior"
        headings = {f"posterior_{name}": f"{owner} {word}" for name, word in words.items()}
        first, second = matching_headings(self.data.per_demand).values()
        return headings | {"posterior_alpha": first, "posterior_beta": second, "conflict_p_value": "Conflict p-value"}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": self._summary,
            "distribution": lambda: percentile_table(self.posterior),
            "densities": self._densities,
        }

    def _summary(self) -> pd.DataFrame:
        rows: dict[str, Any] = {"rate": (self.estimate, *self.interval)}
        rows |= {f"posterior_{name}": value for name, value in self.posterior.statistics().items() if name != "median"}
        if self._prior is not None:
            rows["observed_rate"] = (self._observed, *self.exact_bounds)
            rows["prior_median"] = tuple(self._prior.ppf([0.5, *two_sided(self.confidence_level)]))
            rows["conflict_p_value"] = self.conflict_p_value
        return summary_table(rows)

    def _densities(self) -> pd.DataFrame:
        if self._prior is not None:
            return density_table(self._prior, self.posterior)
        rates = rates_to_draw(self.posterior)
        return pd.DataFrame({"rate": rates, "posterior": self.posterior.pdf(rates)})


@recorded()
def fit_rate(
    failures: int,
    exposure: float | None = None,
    demands: int | None = None,
    prior: Any = None,
    *,
    unit: str | None = None,
    confidence_level: float = 0.9,
) -> RateFit:
    """Estimate a constant rate, or a probability on demand, from one record and perhaps a prior.

    Parameters
    ----------
    failures : int
    exposure : float, optional
        The time in service of all the units together.
    demands : int, optional
        In place of the exposure, for a probability of failure on demand.
    prior : distribution or mapping, optional
        One of the package's distributions, such as a two-stage ``population``, or one of scipy's. A handbook's
        lognormal is ``{"median": ..., "error_factor": ...}`` or ``{"mean": ..., "error_factor": ...}``. It must be in
        the unit of the exposure, and must not already hold this record. With none, the interval is the exact one.
    unit : str, optional
        Of the exposure. It converts nothing.
    confidence_level : float
        Coverage of the two-sided intervals. The upper end of a 90% interval is also a one-sided 95% bound.

    Returns
    -------
    RateFit
        It warns if the prior makes so few failures, or so many, unlikely.

    Examples
    --------
    >>> fit = bathtub.fit_rate(2, exposure=5000, prior={"median": 1e-4, "error_factor": 3})
    >>> print(f"{fit.posterior.mean():.3e}")
    1.875e-04
    >>> bathtub.fit_rate(0, demands=120).describe()
    'With 0 failures in 120 demands, the rate is below 0.0247 per demand with 95% confidence.'
    """
    data = _checked_record(failures, exposure, demands, unit)
    level = fraction("confidence_level", confidence_level)
    record = _record_of(data)
    if prior is None:
        note = "With no prior the interval is exact. The posterior is that of Jeffreys' prior, and is narrower."
        posterior = record.jeffreys_posterior()
        return RateFit(
            data=data, posterior=posterior, confidence_level=level, conflict_p_value=np.nan, notes=(note,), _prior=None
        )

    checked = checked_prior(prior, data.per_demand)
    update = Update(checked, record)
    so_few, so_many = update.tail_chances()
    p_value = min(1.0, 2 * min(so_few, so_many))
    doubts = []
    if p_value < CONFLICT_LEVEL:
        doubts.append(_conflict_warning(data, so_few, so_many))
    if cut_off := impossible_share_warning(checked):
        doubts.append(cut_off)
    if not update.converged:
        doubts.append("The prior's density is too rough to be followed closely, so the posterior may be inexact.")
    issue_warnings(doubts)
    return RateFit(
        data=data,
        posterior=update.posterior,
        confidence_level=level,
        conflict_p_value=p_value,
        converged=update.converged,
        notes=tuple(doubts),
        warnings=tuple(doubts),
        _prior=checked,
    )


def _checked_record(failures: Any, exposure: Any, demands: Any, unit: str | None) -> RateEvidence:
    if (exposure is None) == (demands is None):
        raise DataError("Give either exposure, for a rate in time, or demands, for a probability on demand.")
    if not isinstance(unit, str | None):
        raise DataError(f'unit must be a name such as "h", not {unit!r}.')
    count = whole_number("failures", failures, 0)
    if demands is None:
        return RateEvidence("record", [count], positive("exposure", exposure), unit=unit)
    trials = whole_number("demands", demands, 1)
    if count > trials:
        raise DataError(f"There cannot be {plural(count, 'failure')} in {plural(trials, 'demand')}. Check the counts.")
    return RateEvidence("record", [count], demands=trials)


def _record_of(data: RateEvidence) -> Record:
    return Record(float(data.failures[0]), float(data.size[0]), data.per_demand)


def _record_in_words(data: RateEvidence) -> str:
    size = float(data.size[0])
    if data.per_demand:
        extent = plural(size, "demand")
    elif data.unit:
        extent = quantity(size, data.unit, digits=4)
    else:
        extent = f"an exposure of {number(size)}"
    return f"{plural(data.failures[0], 'failure')} in {extent}"


def _conflict_warning(data: RateEvidence, so_few: float, so_many: float) -> str:
    side = "fewer" if so_few < so_many else "more"
    chance = min(so_few, so_many)
    odds = "less than one in a million" if chance < _SMALLEST_QUOTED_CHANCE else percent(chance, 2)
    outcome = _record_in_words(data)
    if data.failures[0]:
        outcome += f", or {side},"
    return (
        f"The record contradicts the prior, under which {outcome} had a chance of {odds}. The posterior is a "
        "compromise that may suit neither. Check that the prior is for the same equipment and in the same unit, and "
        "widen it or go by the record alone."
    )
