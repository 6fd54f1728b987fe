"""The result of a one-shot fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from ...arguments import fraction
from ...arrays import Floats
from ...charts import Chart
from ...data import OneShotTests
from ...distributions import LifetimeDistribution, ParametricLife, PiecewiseWeibull
from ...distributions.base import parameter_array
from ...distributions.dead_on_arrival import DeadOnArrival
from ...distributions.foreign import ScipyLifetime
from ...text import percent, quantity
from ..result import FitResult, summary_table
from . import charts
from .band import Band, Region
from .estimators import METHODS


@dataclass(frozen=True)
class Parametric:
    """A fitted curve with its band. The ``rivals`` fit better, whether or not the band takes them in."""

    band: Band
    rivals: tuple[Region, ...]
    log_likelihood: float
    parameter_count: int

    @property
    def family(self) -> str:
        return self.band.own.binomial.family

    def parameters(self) -> dict[str, Floats]:
        """Return the parameters for each curve of the family's region, the likeliest first."""
        return self.band.own.parameters()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OneShotFit(FitResult):
    """The result of `fit_one_shot`.

    Its tables are ``"summary"``: ``quantity, estimate, lower, upper``; and ``"reliability"``: ``age, estimate, lower,
    upper``, at the tested ages. Its chart is ``"reliability"``.

    Attributes
    ----------
    data : OneShotTests
    method : str
    requirement, confidence_level : float
    """

    data: OneShotTests
    method: str
    requirement: float
    confidence_level: float
    _table: Floats
    _parametric: Parametric | None

    @property
    def parameters(self) -> dict[str, float]:
        """``shape, scale``, ``mu, sigma`` or ``scale``, and any ``initial_reliability``; empty unless parametric."""
        return (
            {name: float(values[0]) for name, values in self._parametric.parameters().items()}
            if self._parametric
            else {}
        )

    @property
    def log_likelihood(self) -> float | None:
        """Of the binomial counts, for the parametric method."""
        return self._parametric.log_likelihood if self._parametric else None

    @property
    def distribution(self) -> LifetimeDistribution | None:
        """The life, for the parametric method."""
        if self._parametric is None:
            return None
        parameters = self.parameters
        initial = parameters.pop("initial_reliability", 1)
        life = _life(self._parametric.family, parameters)
        return life if initial == 1 else DeadOnArrival(life, initial)

    def curve(self, ages: ArrayLike | None = None) -> pd.DataFrame:
        """``age, estimate, lower, upper``. Unless parametric, it is straight between the tested ages and blank
        outside.
        """
        wanted = self.data.age if ages is None else parameter_array("ages", ages)
        rows = (
            self._parametric.band.at(wanted)
            if self._parametric
            else [np.interp(wanted, self.data.age, row, left=np.nan, right=np.nan) for row in self._table]
        )
        return pd.DataFrame({"age": wanted, "estimate": rows[0], "lower": rows[1], "upper": rows[2]})

    def storage_life(self, requirement: float | None = None) -> tuple[float, float, float]:
        """The ages at which the estimate, its lower bound and its upper bound first fall below the requirement.

        Unless parametric, a curve that is below it from the first test gives 0, and one that never is gives infinity.
        The lower bound then gives the last tested age, as the tests show no more.
        """
        level = self.requirement if requirement is None else fraction("requirement", requirement)
        if self._parametric:
            return self._parametric.band.storage_life(level)

        def crossing(row: Floats) -> float:
            if not (index := int(np.argmax(row < level))):
                return 0.0 if row[0] < level else np.inf
            return float(np.interp(level, row[[index, index - 1]], self.data.age[[index, index - 1]]))

        estimate, lower, upper = map(crossing, self._table)
        return estimate, min(lower, float(self.data.age[-1])), upper

    def describe(self) -> str:
        """When the reliability, and its lower bound, fall below the requirement."""

        def phrase(age: float) -> str:
            first, last = (quantity(end, self.data.unit) for end in self.data.age[[0, -1]])
            if age == np.inf:
                return f"is still above it at the last test, at {last}"
            if age < 1e-6 * self.data.age[-1]:
                return (
                    "is below it from the start" if self._parametric else f"is below it from the first test, at {first}"
                )
            return (
                f"falls below it at "
                f"{quantity(age, self.data.unit)}{', beyond the tests' * bool(age > self.data.age[-1])}"
            )

        estimate, lower, _ = self.storage_life()
        if not self._parametric and self._table[1].min() >= self.requirement:
            lower = np.inf
        return (
            f"Against a requirement of {percent(self.requirement, 12)}, the reliability {phrase(estimate)}; the "
            f"lower bound of its {percent(self.confidence_level)} interval {phrase(lower)}."
        )

    def _title(self) -> str:
        family = f", {self._parametric.family}" if self._parametric else ""
        return f"One-shot reliability: {METHODS[self.method]}{family}, with {percent(self.confidence_level)} intervals"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"reliability": lambda: charts.reliability(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "reliability": self.curve}

    def _summary(self) -> pd.DataFrame:
        rows: dict[str, Any] = {"requirement": self.requirement, "storage_life": self.storage_life()}
        rows["last_reliability"] = tuple(self._table[:, -1])
        if self._parametric:
            rows |= {name: (v[0], v.min(), v.max()) for name, v in self._parametric.parameters().items()}
            rows["log_likelihood"] = self.log_likelihood
        return summary_table(rows)


def _life(family: str, parameters: Mapping[str, float]) -> LifetimeDistribution:
    """The families of the first release keep their types, as programs may use the members of those."""
    if family == "lognormal":
        return ScipyLifetime(stats.lognorm(parameters["sigma"], scale=np.exp(parameters["mu"])))
    if family in ("weibull", "exponential"):
        return PiecewiseWeibull([parameters.get("shape", 1)], [parameters["scale"]])
    return ParametricLife(family, **parameters)
