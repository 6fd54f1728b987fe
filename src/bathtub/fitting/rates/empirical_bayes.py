"""Empirical Bayes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ...arguments import choice, fraction, positive
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import RateEvidence, RatesSource, read_rates
from ...data.advice import Advice
from ...distributions.rates import Mixture, RateDistribution, Tabulated, matched
from ...errors import DataError, FitError
from ...text import listing, number, percent
from ..calls import recorded
from ..exact import binomial_bounds, poisson_bounds, two_sided
from ..result import FitResult, summary_table
from . import empirical_bayes_charts as charts
from .averaging import averaged_populations
from .likelihood import Estimate, by_marginal_likelihood, by_observed_rates, pooled_rate
from .model import FAMILIES, Model, family_for, rate_unit, source_in_words
from .two_stage_result import Stage

_TOO_ALIKE = 0.98  # a p-value of Pearson's test


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EmpiricalBayesFit(FitResult):
    """The result of `fit_empirical_bayes`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with Pearson's test of one common rate
    - ``"sources"``: ``source, weight, observed, observed_lower, observed_upper, estimate, lower, upper``: each plant's
      own rate with its exact interval, and its shrunken one

    Its charts are ``"plants"``, whose option ``source`` marks one, and ``"population"``.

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
        return self._averaged.posterior(self.data.position(source))

    @cached_property
    def _averaged(self) -> Stage:
        return averaged_populations(self._model, self.population)

    @cached_property
    def _new_plant(self) -> tuple[float, float, float]:
        low, high = self.predictive().ppf(self._levels)
        return self.population.mean(), low, high

    def pooling_test(self) -> dict[str, float]:
        """Pearson's ``chi_squared, degrees_of_freedom, p_value`` for one rate at all plants whose weight is above 0."""
        return _pearson_test(self.data)

    @property
    def _levels(self) -> Floats:
        return two_sided(self.confidence_level)

    def describe(self, source: Any = None) -> str:
        """Whether the plants differ, and the rate to expect at a new one; before that, the rate of any given one."""
        if source is not None:
            mean, low, high = (number(value, 3) for value in self.shrunken(source))
            name = source_in_words(self.data.source[self.data.position(source)])
            return (
                f"The rate of {name} is about {mean}{rate_unit(self.data)} "
                f"({percent(self.confidence_level)} interval {low} to {high}). {self.describe()}"
            )
        p_value = self.pooling_test()["p_value"]
        mean, low, high = (number(value, 3) for value in self._new_plant)
        verdict = "differ by more than chance" if p_value < 0.05 else "could share one rate"
        return (
            f"The plants {verdict} (p = {number(p_value, 2)}). A new one's rate is about "
            f"{mean}{rate_unit(self.data)}, between {low} and {high} with a chance of {percent(self.confidence_level)}."
        )

    def _title(self) -> str:
        basis = "the marginal likelihood" if self.method == "marginal" else "the observed rates"
        return f"Empirical Bayes, {self.family}, from {basis}, with {percent(self.confidence_level)} intervals"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "plants": partial(charts.plants, self),
            "population": lambda: charts.population(self),
        }

    @cached_property
    def _plant_rates(self) -> charts.PlantRates:
        return charts.PlantRates.of(self)

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "sources": lambda: self._sources}

    def _summary(self) -> pd.DataFrame:
        failures, size = pooled_rate(self._model)
        rows: dict[str, Any] = dict(self.parameters)
        rows["new_plant"] = self._new_plant
        rows["pooled_rate"] = (failures / size, *self._exact(np.array(failures), np.array(size)))
        return summary_table(rows | self.pooling_test())

    def _exact(self, count: Any, size: Any) -> Floats:
        return (binomial_bounds if self.data.per_demand else poisson_bounds)(count, size, self._levels)

    def own_bounds(self) -> Floats:
        """A row of lower and a row of upper exact bounds, each from that plant's record alone."""
        return self._exact(self.data.failures, self.data.size)

    def shrunken(self, source: Any) -> tuple[float, float, float]:
        """The mean of `posterior`, and the interval of `predictive`, which is stretched to that mean if need be."""
        mean = self.posterior(source, widened=False).mean()
        low, high = self.predictive(source).ppf(self._levels)
        return mean, min(low, mean), max(high, mean)

    @cached_property
    def _sources(self) -> pd.DataFrame:
        data, (low, high) = self.data, self.own_bounds()
        own = {"observed": data.observed, "observed_lower": low, "observed_upper": high}
        shrunken = pd.DataFrame(map(self.shrunken, data.source), columns=["estimate", "lower", "upper"])
        return pd.DataFrame({"source": data.source, "weight": data.weight, **own}).join(shrunken)


def _pearson_test(data: RateEvidence) -> dict[str, float]:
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


@recorded(read_rates)
def fit_empirical_bayes(
    data: RatesSource,
    family: str | None = None,
    method: str = "marginal",
    *,
    correction: float | None = None,
    confidence_level: float = 0.9,
) -> EmpiricalBayesFit:
    """Estimate how a rate varies between plants, and shrink each plant's own rate towards the rest.

    Plant i has kᵢ failures in tᵢ, Poisson or binomial at a rate drawn from the population (Kim & Lee).

    Parameters
    ----------
    data : RateEvidence, or anything that `read_rates` takes
        Handbook rows are left out with a note; `fit_two_stage_bayes` uses them.
    family : {"gamma", "lognormal", "beta"}, optional
        By default the gamma for exposure times and the beta for demands.
    method : {"marginal", "observed_rates"}
        The paper's Method 1 maximises the marginal likelihood. Its Method 2 fits the population to the kᵢ/tᵢ, and so
        counts their Poisson noise as spread.
    correction : float, optional
        For Method 2: the count that stands in for a zero, such as 0.5. By default zeros are refused.
    confidence_level : float

    Examples
    --------
    >>> fit = bathtub.fit_empirical_bayes(bathtub.samples.boeing720())
    >>> print("{alpha:.2f} {beta:.3f}".format(**fit.parameters))
    18.40 1.733
    """
    data = read_rates(data)
    family = family_for(data, family)
    notes = list(data.notes)
    doubts = list(data.warnings)
    choice("method", method, ("marginal", "observed_rates"))
    used = (data.weight > 0) & ~data.is_handbook
    if used.sum() < 2:
        raise FitError(
            Advice(
                "Empirical Bayes needs the records of two plants or more.",
                in_code="fit_two_stage_bayes takes less.",
                in_form="The “Two-stage Bayes” estimator takes less.",
            )
        )
    if data.is_handbook.any():
        notes.append(f"Left out the handbook values {listing(map(repr, data.source[data.is_handbook]))}.")
        data, used = data.with_rows(data.to_dataframe()[~data.is_handbook]), used[~data.is_handbook]
    model = Model(data, family, nodes=16)
    failures, size = pooled_rate(model)
    if failures == 0 or (data.per_demand and failures == size):
        outcome = "No source has a failure" if failures == 0 else "Every demand failed"
        raise FitError(
            Advice(
                f"{outcome}, so the estimate would lie on its boundary.",
                in_code="fit_two_stage_bayes gives a distribution.",
                in_form="The “Two-stage Bayes” estimator gives a distribution.",
            )
        )
    if method == "marginal":
        estimate = by_marginal_likelihood(model)
    else:
        estimate = by_observed_rates(family, _rates(data, used, family, correction, notes), data.weight[used])
        notes.append("This method counts the chance scatter of the counts as spread between plants.")
    if estimate is None:
        rate = failures / size
        first, second = matched(family, rate, rate * (1 - rate * data.per_demand) / (size + data.per_demand))
        population = Mixture(family, first, second, per_demand=data.per_demand)
        no_spread = (
            f"The plants agree so well that the spread is estimated as zero, and each is given the pooled rate, "
            f"{number(rate)}. The intervals allow for a spread that the data cannot rule out."
        )
        # A few plants often show no spread, but they seldom scatter less than counts at one rate do.
        test = _pearson_test(data)
        if test["p_value"] > _TOO_ALIKE and test["degrees_of_freedom"] > 1:
            doubts.append(f"{no_spread} Chance alone seldom leaves counts so alike, so check that none was copied.")
        else:
            notes.append(no_spread)
    else:
        population = population_at(model, estimate.point)
    if failures / used.sum() < 0.5:
        notes.append("With so few failures, the p-value of the test for one common rate is rough.")
    issue_warnings(doubts)
    return EmpiricalBayesFit(
        data=data,
        family=family,
        method=method,
        confidence_level=fraction("confidence_level", confidence_level),
        population=population,
        notes=(*notes, *doubts),
        warnings=tuple(doubts),
        _model=model,
        _estimate=estimate,
    )


def _rates(data: RateEvidence, used: Any, family: str, correction: float | None, notes: list[str]) -> Floats:
    if family == "beta":
        raise DataError(
            Advice(
                "",
                in_code='The beta family is fitted by method="marginal" only.',
                in_form="A beta population is fitted only with “Method” set to “1: marginal likelihood”.",
            )
        )
    failures, zeros = data.failures[used], listing(map(repr, data.source[used & (data.failures == 0)]))
    if zeros and correction is None:
        raise FitError(
            Advice(
                f"The observed rate of {zeros} is zero, which no {family} population gives.",
                in_code='Use method="marginal", or correction=0.5 to count half a failure there.',
                in_form="Set “Method” to “1: marginal likelihood”, or turn on “Count a zero as ½”.",
            )
        )
    if zeros:
        failures = np.where(failures == 0, positive("correction", correction), failures)
        notes.append(f"A count of {correction:g} stands in for the zero of {zeros}.")
    return np.asarray(failures / data.size[used])
