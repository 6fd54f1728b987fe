"""Estimates of the reliability that assume no family of distributions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...arguments import choice, fraction, normal_quantile
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import Lifetimes, LifetimesSource, read_lifetimes
from ...data.advice import Advice
from ...distributions import EmpiricalDistribution
from ...errors import FitError
from ...text import percent, plural, quantity
from ..calls import recorded
from ..result import FitResult, summary_table
from . import empirical_charts
from .estimates import HEADINGS, at_risk_table, reliability_after
from .events import Events
from .observation import Caveats, Observation, first_entry
from .turnbull import MAX_STEPS_WITH_BOUNDS, Turnbull, turnbull

ESTIMATES = {
    "kaplan_meier": "Kaplan–Meier",
    "nelson_aalen": "Nelson–Aalen",
    "reduced_sample": "Reduced sample",
    "turnbull": "Turnbull",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EmpiricalFit(FitResult):
    """The result of `fit_empirical`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``
    - ``"curve"``: ``start, time, reliability, lower, upper, cdf, cumulative_hazard``. The reliability falls between
      ``start`` and ``time``, which are equal for an exact failure.
    - ``"at_risk"``, unless the data have intervals: ``time, at_risk, failures, suspensions, hazard,
      cumulative_hazard, cdf_nelson_aalen, jump, cdf_reduced_sample, cdf_kaplan_meier``. It works all three estimates
      out step by step: ``hazard`` is what Nelson–Aalen adds, and ``jump`` what the reduced sample adds.

    Its chart is ``"reliability"``.

    Attributes
    ----------
    distribution : EmpiricalDistribution
    data : Lifetimes
    method : str
        The estimate that was computed.
    ties : str
    confidence_level : float
    """

    distribution: EmpiricalDistribution
    data: Lifetimes
    method: str
    ties: str
    confidence_level: float
    _turnbull: Turnbull | None = field(default=None)

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Ages and cumulative hazards for a Weibull plot: the middle of each step, so the last is finite."""
        return plotting_positions(self.distribution)

    def describe(self) -> str:
        """The reliability at the last age that the data speak for."""
        data = self.data
        if not data.failures:
            return f"None of the {plural(data.units, 'unit')} failed by {quantity(data.last_time, data.unit)}."
        last = self._curve().iloc[-1]
        start = first_entry(data)
        whose = f"Of the units that reach {quantity(start, data.unit)}, " if start else "Of all units, "
        return (
            f"{whose}{percent(last['reliability'])} still work at {quantity(last['time'], data.unit)} "
            f"({percent(self.confidence_level)} interval {percent(last['lower'])} to {percent(last['upper'])})."
        )

    def _title(self) -> str:
        return f"{ESTIMATES[self.method]} estimate from {self.data.describe()}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"reliability": lambda: empirical_charts.reliability(self, ESTIMATES[self.method])}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {"summary": self._summary, "curve": self._curve}
        if not self.data.has_intervals:
            tables["at_risk"] = lambda: at_risk_table(self.data, self.ties)
        return tables

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return HEADINGS if table == "at_risk" else {}

    def _summary(self) -> pd.DataFrame:
        last = (
            (self.distribution.reliability[-1], self._bounds[0][-1], self._bounds[1][-1]) if self.data.failures else 1.0
        )
        rows = {"units": self.data.units, "failures": self.data.failures, "last_time": self.data.last_time}
        if start := first_entry(self.data):
            rows["first_entry"] = start
        return summary_table({**rows, "last_reliability": last})

    def _curve(self) -> pd.DataFrame:
        steps = self.distribution
        return pd.DataFrame(
            {
                "start": steps.lower,
                "time": steps.upper,
                "reliability": steps.reliability,
                "lower": self._bounds[0],
                "upper": self._bounds[1],
                "cdf": 1 - steps.reliability,
                "cumulative_hazard": steps.cumulative_hazard(steps.upper),
            }
        )

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        """Pointwise bounds, symmetric in log(−log R) and therefore within [0, 1]."""
        level = self.distribution.reliability
        alive = level > 0
        lower, upper = np.zeros(level.size), np.ones(level.size)
        if level.size > MAX_STEPS_WITH_BOUNDS and self._turnbull:
            return lower, upper
        variance, last_failed = self._log_variance()
        hazard = -np.log(level[alive])
        with np.errstate(over="ignore"):
            factor = np.exp(normal_quantile(self.confidence_level) * np.sqrt(variance[: alive.sum()]) / hazard)
        lower[alive], upper[alive] = np.exp(-hazard * factor), np.exp(-hazard / factor)
        if not alive.all():
            # All of the last units failed: the exact binomial bound holds, and so does the bound before.
            binomial = 1 - ((1 - self.confidence_level) / 2) ** (1 / last_failed)
            upper[-1] = min(binomial, upper[-2]) if level.size > 1 else binomial
        return lower, upper

    def _log_variance(self) -> tuple[Floats, float]:
        """The variance of log R where R is above zero, and the number of failures in the last step."""
        level = self.distribution.reliability
        level = level[level > 0]
        if self._turnbull:
            return self._turnbull.cdf_variance()[: level.size] / level**2, self._turnbull.mass[-1] * self.data.units
        _, failed, at_risk = Events.of(self.data).at_failures()
        d, n = failed[: level.size], at_risk[: level.size]
        with np.errstate(divide="ignore"):
            terms = d / n**2 if self.method == "nelson_aalen" else d / (n * (n - d))
        return np.cumsum(terms), failed[self.distribution.upper.size - 1] if failed.size else 0.0


def plotting_positions(steps: EmpiricalDistribution) -> tuple[Floats, Floats]:
    """Return the age of each step, and the cumulative hazard halfway down it."""
    middles = (np.append(1.0, steps.reliability[:-1]) + steps.reliability) / 2
    # The end of an inspection interval is where the estimate is known, unless it is zero there.
    known = (steps.lower < steps.upper) & (steps.reliability > 0)
    with np.errstate(divide="ignore"):
        return steps.upper, -np.log(np.where(known, steps.reliability, middles))


@recorded(read_lifetimes)
def fit_empirical(
    data: LifetimesSource,
    method: str = "kaplan_meier",
    *,
    ties: str = "together",
    confidence_level: float = 0.9,
) -> EmpiricalFit:
    """Estimate the reliability without assuming a family of distributions.

    With dᵢ failures among nᵢ units at risk, of m in all:

    - ``"kaplan_meier"``: R = Π (1 − dᵢ/nᵢ), with Greenwood's variance. With interval data it becomes
      ``"turnbull"``, the same maximum likelihood estimate for any censoring.
    - ``"nelson_aalen"``: R = exp(−Σ dᵢ/nᵢ).
    - ``"reduced_sample"``: R = 1 − Σ dᵢ/(m − suspensions so far), from Kim & Yoon (1996). It is too
      optimistic under censoring.

    Under late entry a unit is at risk only after its entry age, and the estimate is conditional on surviving to
    the first of those. The reduced sample and Turnbull's estimate refuse such data.

    Parameters
    ----------
    data : Lifetimes, or anything that `read_lifetimes` takes
    method : {"kaplan_meier", "nelson_aalen", "reduced_sample", "turnbull"}
    ties : {"together", "one_by_one"}
        ``"one_by_one"`` lowers nᵢ after each tied failure, as the paper's table does. It changes only
        the Nelson–Aalen estimate.
    confidence_level : float
        Of the two-sided pointwise bounds.

    Examples
    --------
    >>> estimate = bathtub.fit_empirical(bathtub.samples.nelson_group6())
    >>> print(f"{estimate.distribution.cdf(4129):.3f}")
    0.720
    """
    fit = estimate_empirical(
        read_lifetimes(data),
        choice("method", method, ESTIMATES),
        choice("ties", ties, ("together", "one_by_one")),
        fraction("confidence_level", confidence_level),
    )
    issue_warnings(fit.warnings)
    return fit


def estimate_empirical(
    data: Lifetimes, method: str = "kaplan_meier", ties: str = "together", confidence_level: float = 0.9
) -> EmpiricalFit:
    """`fit_empirical` for checked arguments. It leaves the issuing of warnings to its caller."""
    notes = list(data.notes)
    doubts = list(data.warnings)
    caveats = Caveats()
    solution = None
    if data.has_late_entry:
        _require_risk_sets(data, method)
    if data.has_intervals and method in ("nelson_aalen", "reduced_sample"):
        raise FitError(
            Advice(
                f"The {ESTIMATES[method]} estimate needs exact failure times, and these data have intervals.",
                in_code='Use "kaplan_meier", which then gives Turnbull\'s estimate.',
                in_form="Set “Empirical estimate” to “Kaplan–Meier”, which then gives Turnbull's estimate.",
            )
        )
    if data.has_intervals or method == "turnbull":
        method, solution = "turnbull", turnbull(data)
        finite = solution.upper < np.inf
        level = np.append(np.cumsum(solution.mass[:0:-1])[::-1], 0.0)
        steps = EmpiricalDistribution(solution.lower[finite], solution.upper[finite], level[finite])
        if data.has_intervals:
            notes.append("Turnbull's estimate is used, as the data have intervals; it is drawn straight within each.")
        if finite.sum() > MAX_STEPS_WITH_BOUNDS:
            notes.append(f"With over {MAX_STEPS_WITH_BOUNDS} steps no bounds are computed: they are left at 0 and 1.")
        if not solution.converged:
            doubts.append("Turnbull's estimate did not reach its tolerance, so its last digits are uncertain.")
    else:
        times, failed, at_risk = Events.of(data).at_failures()
        level = reliability_after(method, ties, failed, at_risk, data.units)
        if data.has_late_entry:
            caveats = Observation(data).empirical_caveats(hits_zero=method == "kaplan_meier")
            notes += caveats.notes
            doubts += caveats.warnings
            above_zero_before = np.append(1.0, level)[:-1] > 0  # later failures make no step
            times = times[above_zero_before]
            level = level[above_zero_before]
        steps = EmpiricalDistribution(times, times, level)
        if method == "reduced_sample" and times.size:
            bias = level[-1] - reliability_after("kaplan_meier", ties, failed, at_risk, data.units)[-1]
            if bias > 1e-9:
                notes.append(
                    f"The reduced-sample estimate is biased under censoring: it ends at {percent(1 - level[-1])} "
                    f"failed, and Kaplan–Meier at {percent(1 - level[-1] + bias)}. Its bounds do not allow for that."
                )
    if not data.failures:
        doubts.append(f"No unit failed, so the estimate stays at 1 up to {quantity(data.last_time, data.unit)}.")
    return EmpiricalFit(
        distribution=steps,
        data=data,
        method=method,
        ties=ties,
        confidence_level=confidence_level,
        converged=solution is None or solution.converged,
        notes=(*notes, *doubts),
        warnings=tuple(doubts),
        _data_warnings=caveats.warnings,
        _turnbull=solution,
    )


def _require_risk_sets(data: Lifetimes, method: str) -> None:
    if data.has_intervals:
        raise FitError(
            "These data have both intervals and late entry, and no empirical estimate here allows for the two "
            "together. The piecewise Weibull and phase-type fits by likelihood do, and a GPH can take the piecewise "
            "Weibull fit as its target."
        )
    if method in ("reduced_sample", "turnbull"):
        name = "The reduced-sample estimate" if method == "reduced_sample" else "Turnbull's estimate"
        raise FitError(
            Advice(
                f"{name} takes every unit as observed from new, and these data have late entry.",
                in_code='Use "kaplan_meier" or "nelson_aalen", which allow for it.',
                in_form="Set “Empirical estimate” to “Kaplan–Meier” or “Nelson–Aalen”, which allow for it.",
            )
        )
