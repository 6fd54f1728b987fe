"""The result of a piecewise Weibull fit, with its intervals and tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import normal_quantile
from ...arrays import Floats
from ...charts import Chart
from ...data import Lifetimes
from ...distributions import PiecewiseWeibull
from ...distributions.base import parameter_array
from ...errors import DataError
from ...text import percent, plural, quantity, significant
from ..result import FitResult, curve_times, summary_table
from . import piecewise_charts
from .empirical import EmpiricalFit, estimate_empirical
from .likelihood import Likelihood, Model
from .missions import mission_table
from .observation import first_entry
from .overlay import Overlay, overlay
from .searched import ParameterBounds, profile_bounds
from .selection import Test
from .uncertainty import Intervals, LikelihoodRatio, Wald

_MANY_FAILURES = 5000  # beyond this, profile and Wald intervals differ by about 1% of their width


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PiecewiseWeibullFit(FitResult):
    """The result of `fit_piecewise_weibull`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``
    - ``"parameters"``: ``segment, start, end, shape, shape_lower, shape_upper, scale, scale_lower,
      scale_upper``
    - ``"curve"``: see `curve`
    - ``"b_lives"``: see `b_lives`
    - ``"tests"``: ``segments, statistic, p_value, accepted``, for each test of one more segment
    - ``"empirical"``: the ``"curve"`` of `fit_empirical`, unless the data have both intervals and late entry

    Its charts are ``"probability_plot"``, ``"weibull_plot"``, ``"reliability"`` and ``"hazard"``.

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
    _min_failures: int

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
    def _intervals(self) -> Intervals:
        model, z = self._model, normal_quantile(self.confidence_level)
        if self._covariance is not None:
            return Wald(model, self._covariance, z)
        likelihood = Likelihood(self.data, model.change_points, model.spans)
        covariance = likelihood.covariance(model.parameters)
        if self.segments > 1 or self.data.failures > _MANY_FAILURES:
            return Wald(model, covariance, z)
        return LikelihoodRatio(model, likelihood, covariance, z, len(self.data))

    @cached_property
    def _bounds(self) -> ParameterBounds:
        intervals = self._intervals
        known = ParameterBounds(np.full((2, self.segments - 1), np.nan), intervals.shapes(), intervals.scales())
        if self.segments == 1 or not self._searched or self.method == "regression":
            return known
        return profile_bounds(self.data, self._model, self._min_failures, self.confidence_level, known)

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """The fitted curves at the given ages, by default 200 even steps up to the last observed time.

        The columns are ``time, reliability, lower, upper, hazard, cumulative_hazard, density``;
        ``lower`` and ``upper`` bound the reliability at each age.
        """
        ages = curve_times(times, self.data.last_time)
        if (ages < 0).any():
            raise DataError("times must not be negative.")
        upper, lower = np.exp(-self._intervals.cumulative_hazard(ages))
        life = self.distribution
        return pd.DataFrame(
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

    def b_lives(self, percents: ArrayLike = (1, 5, 10, 20, 50, 90)) -> pd.DataFrame:
        """The ages by which given percentages have failed: ``percent, life, lower, upper``. B10 is 10.

        If no unit was observed from new, a column ``extrapolated`` marks the lives below the first entry age.
        """
        shares = parameter_array("percents", percents)
        if ((shares <= 0) | (shares >= 100)).any():
            raise DataError("percents must lie between 0 and 100; the B10 life is 10.")
        lower, upper = self._intervals.life(-np.log1p(-shares / 100))
        life = self.distribution.ppf(shares / 100)
        table = pd.DataFrame({"percent": shares, "life": life, "lower": lower, "upper": upper})
        if self._first_entry:
            table["extrapolated"] = life < self._first_entry
        return table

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

    @cached_property
    def _first_entry(self) -> float:
        return first_entry(self.data)

    def describe(self) -> str:
        """How the hazard moves, and the B10 life. A shape whose interval holds 1 counts as no trend."""
        life, unit, phrases = self.distribution, self.data.unit, []
        edges = np.concatenate([[0.0], life.change_points, [self.data.last_time]])
        if self._first_entry < edges[1]:
            edges[0] = self._first_entry
        mean_hazards = np.diff(life.cumulative_hazard(edges)) / np.diff(edges)
        for index, (low, high) in enumerate(self._intervals.shapes().T):
            rise = "rises steeply" if life.shapes[index] > 3 else "rises"
            trend = "falls" if high < 1 else rise if low > 1 else "shows no clear trend"
            if index and low <= 1:
                step = "is higher" if mean_hazards[index] > mean_hazards[index - 1] else "is lower"
                trend = "jumps and falls" if high < 1 else step
            until = f" until {quantity(life.change_points[index], unit)}" if index < self.segments - 1 else ""
            phrases.append(trend + until)
        b10 = self._summary.set_index("quantity").loc["b10_life"]
        interval = f"{significant(b10['lower'], 3)} to {significant(b10['upper'], 3)}"
        caveat = ", but no unit was observed that young" if b10["estimate"] < self._first_entry else ""
        return (
            f"The hazard {', then '.join(phrases)}{' with age' if self.segments == 1 else ''}. "
            f"A tenth of the units fail by {quantity(b10['estimate'], unit)} "
            f"({percent(self.confidence_level)} interval {interval}){caveat}."
        )

    def _title(self) -> str:
        return (
            f"Piecewise Weibull, {plural(self.segments, 'segment')}, by {self.method}, "
            f"with {percent(self.confidence_level)} intervals"
        )

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "probability_plot": lambda: piecewise_charts.on_weibull_paper(self),
            "weibull_plot": lambda: piecewise_charts.weibull_plot(self),
            "reliability": lambda: piecewise_charts.reliability(self),
            "hazard": lambda: piecewise_charts.hazard(self),
        }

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
        return tables

    @cached_property
    def _summary(self) -> pd.DataFrame:
        life, intervals = self.distribution, self._intervals
        rows: dict[str, float | tuple[float, float, float]] = {"segments": self.segments}
        changes, shapes, scales = self._bounds
        for index in range(self.segments):
            if index:
                rows[f"change_point_{index}"] = (life.change_points[index - 1], *changes[:, index - 1])
            rows[f"shape_{index + 1}"] = (life.shapes[index], *shapes[:, index])
            rows[f"scale_{index + 1}"] = (life.scales[index], *scales[:, index])
        low, high = intervals.mean()
        rows["mean_life"] = (life.mean(), low, high)
        for name, row in zip(("b10_life", "median_life"), self.b_lives([10, 50]).itertuples(), strict=True):
            rows[name] = (row.life, row.lower, row.upper)
        return summary_table(rows | {"log_likelihood": self.log_likelihood, "aic": self.aic, "bic": self.bic})

    def _parameters(self) -> pd.DataFrame:
        life = self.distribution
        table = {
            "segment": np.arange(1, self.segments + 1),
            "start": np.append(0.0, life.change_points),
            "end": np.append(life.change_points, np.inf),
        }
        for name, values, bounds in (
            ("shape", life.shapes, self._bounds.shapes),
            ("scale", life.scales, self._bounds.scales),
        ):
            table |= {name: values, f"{name}_lower": bounds[0], f"{name}_upper": bounds[1]}
        return pd.DataFrame(table)

    def _test_table(self) -> pd.DataFrame:
        table = pd.DataFrame(self._tests, columns=Test._fields).astype(
            {"segments": int, "statistic": float, "p_value": float}
        )
        return table.assign(accepted=table["segments"] <= self.segments)
