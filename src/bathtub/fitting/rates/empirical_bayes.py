"""Empirical Bayes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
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
from ..wording import prefixed
from . import empirical_bayes_charts as charts
from .averaging import averaged_populations
from .likelihood import Estimate, by_marginal_likelihood, by_observed_rates, pooled_rate
from .model import FAMILIES, Model, family_for, rate_unit, source_in_words
from .similarity import STRENGTH, Similarity, similarity_of
from .two_stage_result import Stage

_TOO_ALIKE = 0.98  # a p-value of Pearson's test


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
        return _pearson_test(self.data)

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
        if _rates_alone(self.data).size:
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


def _rates_alone(data: RateEvidence) -> Any:
    """The labels of the sources in use that have a rate but no counts."""
    return data.source[data._is_rate_alone & (data.weight > 0)]


def _pearson_test(data: RateEvidence) -> dict[str, float]:
    if _rates_alone(data).size:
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


@recorded(read_rates)
def fit_empirical_bayes(
    data: RatesSource,
    family: str | None = None,
    method: str = "marginal",
    *,
    correction: float | None = None,
    confidence_level: float = 0.9,
    similar_to: Any = None,
    similar_in: str | Iterable[str] | None = None,
    similarity_strength: float = STRENGTH,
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
        counts their Poisson noise as spread. It alone takes sources that have a rate but no counts.
    correction : float, optional
        For Method 2: the count that stands in for a zero, such as 0.5. By default zeros are refused.
    confidence_level : float
    similar_to, similar_in, similarity_strength
        Weights from the plants' attributes, as for `fit_two_stage_bayes`.

    Returns
    -------
    EmpiricalBayesFit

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
        _refuse_a_handbook_as_target(data, similar_to)
        data = data.with_rows(data.to_dataframe()[~data.is_handbook])
    level = fraction("confidence_level", confidence_level)
    similarity = similarity_of(data, similar_to, similar_in, similarity_strength)
    fit = _fitted(data, family, method, correction, level)
    if similarity is not None:
        notes.append(similarity.note())
        doubts += similarity.warnings()
        weighted = _fitted(similarity.weighted, family, method, correction, level)
        remarks = [prefixed("With those weights:", note) if note not in fit.notes else note for note in weighted.notes]
        fit = replace(weighted, notes=tuple(remarks), data=data, _similarity=similarity, _unweighted=fit)
    doubts += fit.warnings
    issue_warnings(doubts)
    return replace(fit, notes=(*notes, *fit.notes, *doubts), warnings=tuple(doubts))


def _refuse_a_handbook_as_target(data: RateEvidence, similar_to: Any) -> None:
    if similar_to is None or isinstance(similar_to, Mapping) or not data.is_handbook[data.position(similar_to)]:
        return
    raise DataError(
        f"{similar_to!r} is a handbook value, which this method leaves out. Weight by similarity to a plant."
    )


def _fitted(
    data: RateEvidence, family: str, method: str, correction: float | None, confidence_level: float
) -> EmpiricalBayesFit:
    """Return the fit to plants that are weighted already, with only the notes and warnings that are its own."""
    notes: list[str] = []
    doubts: list[str] = []
    used = data.weight > 0
    model = Model(data, family, nodes=16)
    failures, size = pooled_rate(model)
    has_all_counts = not _rates_alone(data).size
    if not has_all_counts:
        _check_rates_alone(data, method)
        notes.append(
            "A rate without counts is taken as its plant's true rate, so that plant has no interval. The interval for "
            "a new plant holds the chance scatter of those rates too, and cannot be trusted if "
            "most rest on only a failure or two."
        )
    elif failures == 0 or (data.per_demand and failures == size):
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
    if estimate is None and not has_all_counts:
        raise FitError(
            "The rates are all the same, and without counts nothing shows how sure they are. Give the counts."
        )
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
    if has_all_counts and failures / used.sum() < 0.5:
        notes.append("With so few failures, the p-value of the test for one common rate is rough.")
    return EmpiricalBayesFit(
        data=data,
        family=family,
        method=method,
        confidence_level=confidence_level,
        population=population,
        notes=tuple(notes),
        warnings=tuple(doubts),
        _model=model,
        _estimate=estimate,
    )


def _check_rates_alone(data: RateEvidence, method: str) -> None:
    if method == "marginal":
        raise FitError(
            Advice(
                f"Method 1 needs counts, and there is only a rate for {listing(map(repr, _rates_alone(data)))}.",
                in_code='Use method="observed_rates", or give the failures and the exposure.',
                in_form="Set “Method” to “2: observed rates”, or give the failures and the exposure.",
            )
        )
    zeros = data.source[(data.rate == 0) & (data.weight > 0)]
    if zeros.size:
        raise FitError(
            f"The rate of {listing(map(repr, zeros))} is zero, which says nothing without its exposure. Give its zero "
            "failures and its exposure. To leave it out would make the population's rate too high."
        )


def _rates(data: RateEvidence, used: Any, family: str, correction: float | None, notes: list[str]) -> Floats:
    if family == "beta":
        raise DataError(
            Advice(
                "",
                in_code='The beta family is fitted by method="marginal" only. Method 2 takes family="lognormal".',
                in_form="A beta population is fitted only with “Method” set to “1: marginal likelihood”. For Method 2, "
                "set “Population” to “Lognormal”.",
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
    return np.where(data.has_counts[used], failures / data.size[used], data.rate[used])
