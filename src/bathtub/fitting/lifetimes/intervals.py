"""Which intervals a piecewise Weibull fit gets, by its method and by how much its data tell."""

from typing import NamedTuple

import numpy as np

from ...arguments import normal_quantile
from ...arrays import Floats, in_blocks
from ...data import Lifetimes
from ...distributions.families import Weibull
from ..exact import two_sided
from ..families.candidate import fit_simple
from ..families.curves import holding
from ..families.model import Model as FamilyModel
from ..families.posterior import Figures, Measure, Posterior, age_at, gained_hazard, mean_life
from ..families.sample import Sample
from .likelihood import Likelihood, Model, PlainLikelihood
from .searched import plausible_places
from .selection import Rules, by_likelihood, make_search
from .uncertainty import Envelope, Intervals, LikelihoodRatio, Wald

_FEW_FAILURES = 20  # 90% profile intervals cover about 80% with 5 failures, and about 88% with this many
_MANY_FAILURES = 5000  # beyond this, profile and Wald intervals differ by about 1% of their width
_LARGEST_BIAS = 2  # standard errors of the regression; a greater distance shows misfit rather than sampling error


class Uncertainty(NamedTuple):
    """``change_points`` has a row of lower and a row of upper bounds, which are NaN if they are taken as known."""

    intervals: Intervals
    change_points: Floats

    @classmethod
    def with_known_changes(cls, intervals: Intervals) -> "Uncertainty":
        return cls(intervals, np.full((2, intervals.segments - 1), np.nan))


class PosteriorIntervals(Intervals):
    """For one segment: quantiles of the Weibull's posterior in `fit_lifetimes`, widened to hold the estimate."""

    def __init__(self, model: Model, posterior: Posterior, confidence_level: float) -> None:
        super().__init__(model)
        self._life = model.distribution()
        self._posterior = posterior
        self._levels = two_sided(confidence_level)

    def _quantiles(self, measure: Measure) -> Floats:
        return self._posterior.quantiles(measure, self._levels)

    def shapes(self) -> Floats:
        return holding(self._quantiles(lambda lives: lives.parameters["shape"]), self._life.shapes)

    def scales(self) -> Floats:
        return self.life(np.ones(1))

    def mean(self) -> Floats:
        return holding(self._quantiles(mean_life), np.array([self._life.mean()]))[:, 0]

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return self.gained_hazard(np.zeros(ages.size), ages)

    def gained_hazard(self, starts: Floats, ends: Floats) -> Floats:
        bounds = in_blocks(lambda *ages: self._quantiles(Figures.of(gained_hazard, *ages)), starts, ends)
        return holding(bounds, self._life.cumulative_hazard(ends) - self._life.cumulative_hazard(starts))

    def life(self, hazards: Floats) -> Floats:
        bounds = in_blocks(lambda block: self._quantiles(Figures.of(age_at, block)), hazards)
        return holding(bounds, self._life.ppf(-np.expm1(-hazards)))


def of_likelihood(data: Lifetimes, model: Model, rules: Rules | None, confidence_level: float) -> Uncertainty:
    """``rules`` are those of the search, or None if the change points were given."""
    if not model.change_points.size:
        return Uncertainty.with_known_changes(_of_one_segment(data, model, confidence_level))
    covariance = Likelihood(data, model.change_points, model.spans).covariance(model.parameters)
    at_the_best = Wald(model, covariance, normal_quantile(confidence_level))
    if rules is None:
        return Uncertainty.with_known_changes(at_the_best)
    places, elsewhere = plausible_places(data, model, rules.least, confidence_level)
    return Uncertainty(Envelope(model, [at_the_best], for_parameters=elsewhere), places)


def with_distance_from_the_maximum(data: Lifetimes, model: Model, covariance: Floats) -> Floats:
    """Return the regression's covariance, with its distance from the most likely parameters added as a bias.

    Least squares is swayed by the first few failures, whose log hazards are far from normal. The covariance alone
    misses that, and the likelihood shows when it has happened.
    """
    found = Likelihood(data, model.change_points, model.spans).maximise(model.parameters)
    if found is None:
        return covariance
    likeliest, _ = found
    distance = model.parameters - likeliest.parameters
    standard_errors = float(np.sqrt(abs(distance @ np.linalg.pinv(covariance, hermitian=True) @ distance)))
    bias = distance / max(standard_errors / _LARGEST_BIAS, 1)
    return np.asarray(covariance + np.outer(bias, bias))


def of_regression(
    data: Lifetimes, model: Model, covariance: Floats, rules: Rules | None, confidence_level: float
) -> Uncertainty:
    """Return the regression's Wald intervals, widened where need be to hold those of the same request by likelihood.

    That is needed with few failures, and where the F test has placed changes that the likelihood may not agree with.
    """
    own = Wald(model, covariance, normal_quantile(confidence_level))
    is_rough = data.failures <= _FEW_FAILURES or model.change_points.size > 0
    likeliest = _likeliest(data, model.change_points, rules) if is_rough else None
    if likeliest is None:
        return Uncertainty.with_known_changes(own)
    of_the_likeliest = of_likelihood(data, likeliest, rules, confidence_level).intervals
    return Uncertainty.with_known_changes(Envelope(model, [own, of_the_likeliest]))


def _likeliest(data: Lifetimes, change_points: Floats, rules: Rules | None) -> Model | None:
    """Return the fit by likelihood, or None if it has no maximum or no scale that can be stated."""
    search = make_search(data, rules.least if rules else 1)
    if rules is not None:
        change_points = by_likelihood(data, search, rules).change_points
    found = search.model(change_points)
    if found is None:
        return None
    model, _ = found
    return model if model.has_scales else None


def _of_one_segment(data: Lifetimes, model: Model, confidence_level: float) -> Intervals:
    if data.failures > _FEW_FAILURES:
        return _from_the_maximum(data, model, confidence_level)
    sample = Sample(data)
    with np.errstate(all="ignore"):
        weibull = fit_simple(FamilyModel(Weibull, sample))
    if weibull is None:
        return _from_the_maximum(data, model, confidence_level)
    posterior = PosteriorIntervals(model, weibull.posterior, confidence_level)
    if sample.is_watched_from_new:
        return posterior
    # Inspections and late entry may leave the shape open, and the posterior's bounds would then be those of its prior.
    return Envelope(model, [posterior, _from_the_maximum(data, model, confidence_level)])


def _from_the_maximum(data: Lifetimes, model: Model, confidence_level: float) -> Intervals:
    z = normal_quantile(confidence_level)
    likelihood: Likelihood | PlainLikelihood
    if data.has_intervals or data.has_late_entry:
        likelihood = Likelihood(data, model.change_points, model.spans)
    else:
        likelihood = PlainLikelihood(data, model.spans[0])
    covariance = likelihood.covariance(model.parameters)
    if data.failures > _MANY_FAILURES:
        return Wald(model, covariance, z)
    return LikelihoodRatio(model, likelihood, covariance, z, len(data))
