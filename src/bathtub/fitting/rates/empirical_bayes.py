"""Empirical Bayes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...arguments import choice, fraction, positive
from ...arrays import Floats
from ...context import issue_warnings
from ...data import RateEvidence, RatesSource, read_rates
from ...data.advice import Advice
from ...distributions.rates import Mixture, matched
from ...errors import DataError, FitError
from ...text import listing, number
from ..calls import recorded
from ..wording import prefixed
from .empirical_bayes_result import EmpiricalBayesFit, pearson_test, population_at, rates_alone
from .likelihood import by_marginal_likelihood, by_observed_rates, pooled_rate
from .model import Model, family_for
from .similarity import STRENGTH, similarity_of

_TOO_ALIKE = 0.98  # a p-value of Pearson's test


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
    has_all_counts = not rates_alone(data).size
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
        test = pearson_test(data)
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
                f"Method 1 needs counts, and there is only a rate for {listing(map(repr, rates_alone(data)))}.",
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
