"""The result of an empirical Bayes fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ...arrays import Floats
from ...charts import Chart
from ...data import RateEvidence
from ...distributions.rates import Mixture, RateDistribution, Tabulated, matched
from ...errors import DataError
from ...text import number, percent
from ..exact import binomial_bounds, poisson_bounds, two_sided
from ..result import FitResult, summary_table
from . import empirical_bayes_charts as charts
from .averaging import averaged_populations
from .likelihood import Estimate, pooled_rate
from .model import FAMILIES, Model, rate_unit, source_in_words
from .similarity import Similarity
from .two_stage_result import Stage


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EmpiricalBayesFit(FitResult):
    """The result of `fit_empirical_bayes`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with Pearson's test of one common rate
    - ``"sources"``: ``source, weight, observed, observed_lower, observed_upper, estimate, lower, upper``: each plant's
      own rate with its exact interval, and its shrunken one. A rate without counts is its own estimate, with no
      interval
    - ``"similarity"``, with ``similar_to``: ``source, similarity, weight``, and the attributes that count

    Its charts are ``"plants"``, whose option ``source`` marks one, ``"population"`` and, with ``similar_to``,
    ``"similarity"``.

    Attributes
    ----------
    data : RateEvidence
        The plants.
    family, method : str
    confidence_level : float
    population : RateDistribution
        The one that fits best, as in the paper. It takes its parameters as known, and `predictive` does not.
    """

    data: RateEvidence
    family: str
    method: str
    confidence_level: float
    population: Mixture
    _model: Model
    _estimate: Estimate | None
    _similarity: Similarity | None = None
    _unweighted: "EmpiricalBayesFit | None" = None  # for the plants that the weights by similarity are not aimed at

    @property
    def pooled(self) -> bool:
        """Whether no spread was found. ``population`` and ``parameters`` then describe the one rate's uncertainty."""
        return self._estimate is None

    @property
    def parameters(self) -> dict[str, float]:
        """``alpha, beta`` (shape and rate, for the gamma) or ``mu, sigma``."""
        return dict(
            zip(FAMILIES[self.family], (self.population.first.item(), self.population.second.item()), strict=True)
        )

    def posterior(self, source: Any, widened: bool = True) -> RateDistribution:
        """That plant's rate, shrunk towards the population.

        By default its variance is raised for the uncertainty of the population (Kass & Steffey 1989). That is too
        little with few plants or failures, so take intervals from `predictive`.
        """
        row = self.data.position(source)
        if not self.data.has_counts[row]:
            raise DataError(f"Source {self.data.source[row]!r} has a rate but no counts, so it has no posterior.")
        if (fit := self._fit_for(row)) is not self:
            return fit.posterior(source, widened)
        if self._estimate is None and self.data.weight[row] > 0:
            return self.population
        plain = self._model.updated(row, self.population)
        if not widened or self._estimate is None:
            return plain
        # Along each axis of the covariance, the mean's change over one standard error.
        shifts = 0.01 * np.linalg.cholesky(self._estimate.covariance).T
        means = [
            self._model.updated(row, population_at(self._model, self._estimate.point + shift)).mean()
            for shift in shifts
        ]
        added = float((((np.array(means) - plain.mean()) / 0.01) ** 2).sum())
        added = min(added, 0.5 * (plain.mean() * (1 - plain.mean()) - plain.var())) if self._model.per_demand else added
        if isinstance(plain, Tabulated):
            return plain.widened(added)
        alpha, beta = matched(self.family, plain.mean(), plain.var() + added)
        return Mixture(self.family, alpha, beta, per_demand=plain.per_demand)

    def predictive(self, source: Any = None) -> RateDistribution:
        """The rate of that plant, or by default of a new one, averaged over all the plausible populations.

        The intervals of the sentence, the tables and the charts come from it. It is the same for both methods.
        """
        if source is None:
            return self._averaged.population
        row = self.data.position(source)
        return self._fit_for(row)._averaged.posterior(row)

    def _fit_for(self, row: int) -> "EmpiricalBayesFit":
        """Weights that are for another plant would draw this one towards the wrong sources."""
        if self._similarity is None or self._unweighted is None or self._similarity.row == row:
            return self
        return self._unweighted

    @cached_property
    def _averaged(self) -> Stage:
        return averaged_populations(self._model, self.population, self.data)

    @cached_property
    def _new_plant(self) -> tuple[float, float, float]:
        low, high = self.predictive().ppf(self._levels)
        return self.population.mean(), low, high

    def pooling_test(self) -> dict[str, float]:
        """Pearson's ``chi_squared, degrees_of_freedom, p_value`` for one rate at all plants whose weight is above 0.

        They are NaN if any of those plants has a rate without counts.
        """
        return pearson_test(self.data)

    @property
    def _levels(self) -> Floats:
        return two_sided(self.confidence_level)

    def describe(self, source: Any = None) -> str:
        """Whether the plants differ, and the rate to expect at a new one; before that, the rate of any given one."""
        if source is not None:
            return f"{self._plant_sentence(source)} {self.describe()}"
        p_value = self.pooling_test()["p_value"]
        if np.isnan(p_value):
            verdict = "Without counts, nothing shows whether the plants differ by more than chance."
        else:
            finding = "differ by more than chance" if p_value < 0.05 else "could share one rate"
            verdict = f"The plants {finding} (p = {number(p_value, 2)})."
        subject = "A new one's rate" if self._similarity is None else f"The rate of {self._similarity.new_plant}"
        mean, low, high = (number(value, 3) for value in self._new_plant)
        return (
            f"{verdict} {subject} is about {mean}{rate_unit(self.data)}, between {low} and {high} with a chance of "
            f"{percent(self.confidence_level)}."
        )

    def _plant_sentence(self, source: Any) -> str:
        row = self.data.position(source)
        mean, low, high = (number(value, 3) for value in self.shrunken(source))
        opening = f"The rate of {source_in_words(self.data.source[row])} is"
        if not self.data.has_counts[row]:
            return f"{opening} given as {mean}{rate_unit(self.data)}, with no counts and so no interval."
        sentence = (
            f"{opening} about {mean}{rate_unit(self.data)} ({percent(self.confidence_level)} interval {low} to {high})"
        )
        return f"{sentence}." if self._fit_for(row) is self else f"{sentence}, without the weights by similarity."

    def _title(self) -> str:
        basis = "the marginal likelihood" if self.method == "marginal" else "the observed rates"
        return f"Empirical Bayes, {self.family}, from {basis}, with {percent(self.confidence_level)} intervals"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "plants": partial(charts.plants, self),
            "population": lambda: charts.population(self),
        }
        if self._similarity is not None:
            makers["similarity"] = self._similarity.chart
        return makers

    @cached_property
    def _plant_rates(self) -> charts.PlantRates:
        return charts.PlantRates.of(self)

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        makers = {"summary": self._summary, "sources": lambda: self._sources}
        if self._similarity is not None:
            makers["similarity"] = self._similarity.table
        return makers

    def _summary(self) -> pd.DataFrame:
        failures, size = pooled_rate(self._model)
        rows: dict[str, Any] = dict(self.parameters)
        rows["new_plant"] = self._new_plant
        if rates_alone(self.data).size:
            return summary_table(rows)
        rows["pooled_rate"] = (failures / size, *self._exact(np.array(failures), np.array(size)))
        return summary_table(rows | self.pooling_test())

    def _exact(self, count: Any, size: Any) -> Floats:
        return (binomial_bounds if self.data.per_demand else poisson_bounds)(count, size, self._levels)

    def own_bounds(self) -> Floats:
        """A row of lower and a row of upper exact bounds, each from that plant's record alone. NaN with no counts."""
        return np.where(self.data.has_counts, self._exact(self.data.failures, self.data.size), np.nan)

    def shrunken(self, source: Any) -> tuple[float, float, float]:
        """The mean of `posterior`, and the interval of `predictive`, which is stretched to that mean if need be.

        A rate without counts is returned as it is, with NaN for the interval.
        """
        row = self.data.position(source)
        if not self.data.has_counts[row]:
            return float(self.data.rate[row]), np.nan, np.nan
        mean = self.posterior(source, widened=False).mean()
        low, high = self.predictive(source).ppf(self._levels)
        return mean, min(low, mean), max(high, mean)

    @cached_property
    def _sources(self) -> pd.DataFrame:
        data, (low, high) = self.data, self.own_bounds()
        own = {"observed": data.observed, "observed_lower": low, "observed_upper": high}
        shrunken = pd.DataFrame(map(self.shrunken, data.source), columns=["estimate", "lower", "upper"])
        return pd.DataFrame({"source": data.source, "weight": self._model.data.weight, **own}).join(shrunken)


def rates_alone(data: RateEvidence) -> Any:
    """The labels of the sources in use that have a rate but no counts."""
    return data.source[data._is_rate_alone & (data.weight > 0)]


def pearson_test(data: RateEvidence) -> dict[str, float]:
    if rates_alone(data).size:
        return dict.fromkeys(("chi_squared", "degrees_of_freedom", "p_value"), np.nan)
    used = data.weight > 0
    failures = data.failures[used]
    size = data.size[used]
    rate = failures.sum() / size.sum()
    statistic = float(((failures - rate * size) ** 2 / (rate * size * (1 - rate * data.per_demand))).sum())
    degrees = int(used.sum()) - 1
    return {
        "chi_squared": statistic,
        "degrees_of_freedom": degrees,
        "p_value": float(stats.chi2.sf(statistic, degrees)),
    }


def population_at(model: Model, point: Floats) -> Mixture:
    first, second = model.natural(point[0], model.level_for(point[0], point[1]))
    return Mixture(model.family, first, second, per_demand=model.per_demand)
