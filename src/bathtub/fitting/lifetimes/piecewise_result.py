"""The result of a piecewise Weibull fit, with its intervals and tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...charts import Chart
from ...data import Lifetimes
from ...distributions import PiecewiseWeibull
from ...errors import DataError
from ...text import percent, plural
from ..result import FitResult, checked_percents, curve_times, summary_table
from . import piecewise_charts
from .empirical import EmpiricalFit, estimate_empirical
from .estimates import HEADINGS, at_risk_table, has_both_estimates
from .extrapolation import is_unobserved, life_headings
from .intervals import Uncertainty, of_likelihood, of_regression
from .likelihood import Model
from .missions import mission_table
from .observation import first_entry
from .overlay import Overlay, overlay
from .piecewise_wording import description
from .selection import Rules, Test
from .smooth import SmoothRival
from .uncertainty import Intervals


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PiecewiseWeibullFit(FitResult):
    """The result of `fit_piecewise_weibull`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``
    - ``"parameters"``: ``segment, start, end, shape, shape_lower, shape_upper, scale, scale_lower,
      scale_upper, mean_hazard``; the last is the average over the segment's observed ages
    - ``"curve"``: see `curve`
    - ``"b_lives"``: see `b_lives`
    - ``"tests"``: ``segments, statistic, p_value, accepted``, for each test of one more segment
    - ``"empirical"``: the ``"curve"`` of `fit_empirical`, unless the data have both intervals and late entry
    - ``"at_risk"``: as `EmpiricalFit` has it, unless the data have intervals

    Its charts are ``"probability_plot"``, ``"weibull_plot"``, ``"reliability"`` and ``"hazard"``. For data with neither
    intervals nor late entry, ``"estimates"`` draws the fit over the reduced-sample and Nelson–Aalen estimates.

    Attributes
    ----------
    distribution : PiecewiseWeibull
    log_likelihood : float
        At the estimate, by either method.
    data : Lifetimes
    method : str
    confidence_level : float
    """

    distribution: PiecewiseWeibull
    log_likelihood: float
    data: Lifetimes
    method: str
    confidence_level: float
    _model: Model
    _covariance: Floats | None
    _tests: tuple[Test, ...]
    _searched: bool
    _rules: Rules
    _smooth_rival: SmoothRival | None  # a family with no change, if the data do not rule it out

    @property
    def segments(self) -> int:
        """The number of segments."""
        return self.distribution.shapes.size

    @property
    def _parameter_count(self) -> int:
        return 2 * self.segments + self._searched * (self.segments - 1)

    @property
    def aic(self) -> float:
        """2k − 2 log L, where k counts the shapes, the scales and the change points that were searched for."""
        return 2 * self._parameter_count - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """k log n − 2 log L, for n units."""
        return float(self._parameter_count * np.log(self.data.units) - 2 * self.log_likelihood)

    @cached_property
    def empirical(self) -> EmpiricalFit:
        """The Kaplan–Meier or Turnbull estimate from the same data. Intervals with late entry have neither."""
        return estimate_empirical(self.data, confidence_level=self.confidence_level)

    @cached_property
    def _overlay(self) -> Overlay | None:
        return overlay(self.data, self.distribution)

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        rules = self._rules if self._searched else None
        if self._covariance is None:
            return of_likelihood(self.data, self._model, rules, self.confidence_level)
        return of_regression(self.data, self._model, self._covariance, rules, self.confidence_level)

    @property
    def _intervals(self) -> Intervals:
        return self._uncertainty.intervals

    @cached_property
    def _observed_ages(self) -> tuple[float, float]:
        return first_entry(self.data), self.data.last_time

    @property
    def _observed_segments(self) -> tuple[Floats, Floats]:
        """The start and the end of each segment, within the ages at which units were observed."""
        first, last = self._observed_ages
        change_points = self.distribution.change_points
        return np.append(first, change_points), np.append(change_points, last)

    @property
    def _mean_hazards(self) -> Floats:
        starts, ends = self._observed_segments
        life = self.distribution
        return (life.cumulative_hazard(ends) - life.cumulative_hazard(starts)) / (ends - starts)

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """The fitted curves at the given ages, by default 200 even steps up to the last observed time.

        The columns are ``time, reliability, lower, upper, hazard, cumulative_hazard, density``.
        ``lower`` and ``upper`` bound the reliability at each age. If an age is beyond the oldest unit, a column
        ``extrapolated`` marks the ages before or after all those at which units were observed.
        """
        ages = curve_times(times, self.data.last_time)
        if (ages < 0).any():
            raise DataError("times must not be negative.")
        upper, lower = np.exp(-self._intervals.cumulative_hazard(ages))
        life = self.distribution
        table = pd.DataFrame(
            {
                "time": ages,
                "reliability": life.sf(ages),
                "lower": lower,
                "upper": upper,
                "hazard": life.hazard(ages),
                "cumulative_hazard": life.cumulative_hazard(ages),
                "density": life.pdf(ages),
            }
        )
        if (ages > self.data.last_time).any():
            table["extrapolated"] = is_unobserved(ages, self._observed_ages)
        return table

    def b_lives(self, percents: ArrayLike = (1, 5, 10, 20, 50, 90)) -> pd.DataFrame:
        """The ages by which given percentages have failed: ``percent, life, lower, upper``. B10 is 10.

        If a life lies beyond the oldest unit, or no unit was observed from new, a column ``extrapolated`` marks the
        lives at unobserved ages.
        """
        shares = checked_percents(percents)
        life, lower, upper = self._bounded_lives(shares / 100)
        table = pd.DataFrame({"percent": shares, "life": life, "lower": lower, "upper": upper})
        is_extrapolated = is_unobserved(life, self._observed_ages)
        if self._observed_ages[0] or is_extrapolated.any():
            table["extrapolated"] = is_extrapolated
        return table

    def _bounded_lives(self, shares: Floats) -> Floats:
        """A row of the ages by which these shares have failed, and a row of each of their bounds."""
        return np.array([self.distribution.ppf(shares), *self._intervals.life(-np.log1p(-shares))])

    def mission(self, durations: ArrayLike, age: float = 0) -> pd.DataFrame:
        """The chance that a unit which has reached ``age`` survives each further duration.

        The columns are ``age, duration, reliability, lower, upper``. The bounds are found as those of `curve` are,
        and equal them for a new unit.

        Examples
        --------
        >>> fit = bathtub.fit_piecewise_weibull(bathtub.samples.calvin(), segments=1)
        >>> mission = fit.mission(500, age=2000)
        >>> bool(abs(mission["reliability"][0] - fit.distribution.sf(2500) / fit.distribution.sf(2000)) < 1e-12)
        True
        """
        return mission_table(self.distribution, self._intervals.gained_hazard, durations, age)

    def describe(self) -> str:
        """How the hazard moves, and the B10 life. A shape whose interval holds 1 counts as no trend."""
        return description(self)

    def _title(self) -> str:
        return (
            f"Piecewise Weibull, {plural(self.segments, 'segment')}, by {self.method}, "
            f"with {percent(self.confidence_level)} intervals"
        )

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        charts: dict[str, Callable[..., Chart]] = {
            "probability_plot": lambda: piecewise_charts.on_weibull_paper(self),
            "weibull_plot": lambda: piecewise_charts.weibull_plot(self),
            "reliability": lambda: piecewise_charts.reliability(self),
            "hazard": lambda: piecewise_charts.hazard(self),
        }
        if has_both_estimates(self.data):
            charts["estimates"] = lambda: piecewise_charts.estimates(self)
        return charts

    def _main_charts(self) -> tuple[str, ...]:
        return tuple(name for name in self.chart_names if name != "estimates")

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": lambda: self._summary,
            "parameters": self._parameters,
            "curve": self.curve,
            "b_lives": self.b_lives,
            "tests": self._test_table,
        }
        if not (self.data.has_intervals and self.data.has_late_entry):
            tables["empirical"] = lambda: self.empirical.to_dataframe("curve")
        if not self.data.has_intervals:
            tables["at_risk"] = lambda: at_risk_table(self.data)
        return tables

    def _headings_of(self, table: str) -> Mapping[str, str]:
        if table == "at_risk":
            return HEADINGS
        if table != "summary":
            return {}
        return life_headings(self._lives, self._observed_ages)

    @cached_property
    def _lives(self) -> dict[str, tuple[float, float, float]]:
        """The mean, B10 and median life, each with its bounds."""
        lower, upper = self._intervals.mean()
        lives = {"mean_life": (self.distribution.mean(), lower, upper)}
        b_lives = self._bounded_lives(np.array([0.1, 0.5])).T
        return lives | dict(zip(("b10_life", "median_life"), map(tuple, b_lives), strict=True))

    @cached_property
    def _summary(self) -> pd.DataFrame:
        life = self.distribution
        changes = self._uncertainty.change_points
        shapes = self._intervals.shapes()
        scales = self._intervals.scales()
        rows: dict[str, float | tuple[float, float, float]] = {"segments": self.segments}
        for index in range(self.segments):
            if index:
                rows[f"change_point_{index}"] = (life.change_points[index - 1], *changes[:, index - 1])
            rows[f"shape_{index + 1}"] = (life.shapes[index], *shapes[:, index])
            rows[f"scale_{index + 1}"] = (life.scales[index], *scales[:, index])
        criteria = {"log_likelihood": self.log_likelihood, "aic": self.aic, "bic": self.bic}
        return summary_table({**rows, **self._lives, **criteria})

    def _parameters(self) -> pd.DataFrame:
        life = self.distribution
        table = {
            "segment": np.arange(1, self.segments + 1),
            "start": np.append(0.0, life.change_points),
            "end": np.append(life.change_points, np.inf),
        }
        for name, values, bounds in (
            ("shape", life.shapes, self._intervals.shapes()),
            ("scale", life.scales, self._intervals.scales()),
        ):
            table |= {name: values, f"{name}_lower": bounds[0], f"{name}_upper": bounds[1]}
        return pd.DataFrame(table | {"mean_hazard": self._mean_hazards})

    def _test_table(self) -> pd.DataFrame:
        table = pd.DataFrame(self._tests, columns=Test._fields).astype(
            {"segments": int, "statistic": float, "p_value": float}
        )
        return table.assign(accepted=table["segments"] <= self.segments)
