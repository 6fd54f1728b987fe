"""The prior of a one-stage update, from any of the forms in which a user gives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from ...arrays import Floats
from ...data.rates import median_over_mean
from ...distributions.base import Distribution
from ...distributions.rates import Z95, Mixture, RateDistribution
from ...errors import DataError
from ...text import number, percent
from ..result import FitResult

_FORMS = 'a distribution, {"median": ..., "error_factor": ...} or {"mean": ..., "error_factor": ...}'
_LEAST_POSSIBLE_SHARE = 1e-9
_NOTABLE_LOSS = 0.01


def checked_prior(given: Any, per_demand: bool) -> "RateDistribution | ForeignPrior":
    """Return the prior as one of the package's distributions of rates if it is one, and else wrapped."""
    if isinstance(given, Mapping):
        return _handbook_value(given, per_demand)
    if isinstance(given, RateDistribution):
        if given.per_demand != per_demand:
            kinds = ("a rate in time", "a probability on demand")
            raise DataError(f"The prior is of {kinds[given.per_demand]}, but the record is of {kinds[per_demand]}.")
        return given
    if isinstance(given, FitResult):
        raise DataError("The prior must be a distribution and not a fit. Give its population, or its posterior.")
    if not all(callable(getattr(given, method, None)) for method in ("cdf", "logpdf")) or _is_discrete(given):
        raise DataError(f"The prior must be {_FORMS}, not {given!r}. A distribution needs a density.")
    foreign = ForeignPrior.of(given, per_demand)
    return _conjugate(given, per_demand) or foreign


def _is_discrete(distribution: Any) -> bool:
    """scipy's newer random variables have both a density and a mass function, of which one is in use."""
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)


def _handbook_value(given: Mapping[str, Any], per_demand: bool) -> Mixture:
    if set(given) not in ({"median", "error_factor"}, {"mean", "error_factor"}):
        raise DataError(f"The prior must be {_FORMS}, not {dict(given)!r}.")
    name = "median" if "median" in given else "mean"
    centre = given[name]
    error_factor = given["error_factor"]
    if not _lies_between(centre, 0, 1 if per_demand else np.inf):
        rule = "a probability on demand, between 0 and 1" if per_demand else "a finite number above zero"
        raise DataError(f"The prior's {name} must be {rule}, not {centre!r}.")
    if not _lies_between(error_factor, 1, np.inf):
        raise DataError(
            f"The prior's error factor must be a finite number above 1, not {error_factor!r}. "
            "It is the 95th percentile over the median."
        )
    median = centre if name == "median" else centre * median_over_mean(error_factor)
    if median == 0:
        raise DataError(f"The prior's error factor, {error_factor!r}, is too large for a lognormal with that mean.")
    return Mixture("lognormal", np.log(median), np.log(error_factor) / Z95, per_demand=per_demand)


def _lies_between(value: Any, low: float, high: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high


def _conjugate(frozen: Any, per_demand: bool) -> Mixture | None:
    """Return scipy's gamma or beta as the package's own, whose update is exact even for a shape near zero."""
    family = getattr(getattr(frozen, "dist", None), "name", None)
    if family != ("beta" if per_demand else "gamma"):
        return None
    names = ("a", "b", "loc", "scale") if per_demand else ("a", "loc", "scale")
    values = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    if values["loc"] != 0 or (per_demand and values["scale"] != 1):
        return None
    return Mixture(family, values["a"], values["b"] if per_demand else 1 / values["scale"], per_demand=per_demand)


@dataclass(frozen=True)
class ForeignPrior:
    """Any other distribution, cut down to the values that a rate or a probability can take.

    ``below`` is its chance of a negative value, and ``share`` that of a possible one.
    """

    source: Any
    per_demand: bool
    below: float
    share: float

    @classmethod
    def of(cls, source: Any, per_demand: bool) -> "ForeignPrior":
        try:
            below = np.asarray(source.cdf(0.0), dtype=float)
        except TypeError:
            raise DataError("Give the prior its parameters, as in scipy.stats.gamma(2, scale=1e-4).") from None
        if below.ndim or np.isnan(below):
            raise DataError("The prior needs one valid value for each of its parameters.")
        share = (float(source.cdf(1.0)) if per_demand else 1.0) - float(below)
        if not share > _LEAST_POSSIBLE_SHARE:
            possible = "a probability between 0 and 1" if per_demand else "a rate above zero"
            raise DataError(f"The prior gives no chance to {possible}. Check its parameters.")
        return cls(source, per_demand, float(below), share)

    def _axis_log_density(self, places: Floats) -> Floats:
        rates = special.expit(places) if self.per_demand else np.exp(places)
        log_slopes = special.log_expit(places) + special.log_expit(-places) if self.per_demand else places
        return np.asarray(self.source.logpdf(rates) + log_slopes - np.log(self.share))

    def pdf(self, rates: Floats) -> Floats:
        return np.asarray(np.exp(self.source.logpdf(rates)) / self.share)

    def cdf(self, rate: float) -> float:
        return (float(self.source.cdf(rate)) - self.below) / self.share

    def ppf(self, levels: Any) -> Floats:
        inverse = getattr(self.source, "ppf", None) or self.source.icdf
        return np.asarray(inverse(self.below + self.share * np.asarray(levels)), dtype=float)


def prior_in_words(given: Any) -> str:
    """Return a checked prior as it follows "the prior is"."""
    if isinstance(given, Mapping):
        name = "median" if "median" in given else "mean"
        return (
            f"a lognormal with a {name} of {number(given[name])} and an error factor of {number(given['error_factor'])}"
        )
    if isinstance(given, Distribution):
        return f"a given distribution with a median of {number(given.median(), 3)}"
    return "the given distribution"


def impossible_share_warning(prior: Any) -> str | None:
    """Return a warning if much of the prior had to be cut off, as its median and mean are then not those given."""
    if isinstance(prior, ForeignPrior):
        lost = 1 - prior.share
    elif isinstance(prior, Mixture) and prior.per_demand and prior.family == "lognormal" and prior.weights.size == 1:
        lost = float(special.ndtr(prior.first / prior.second).item())
    else:
        return None
    if lost < _NOTABLE_LOSS:
        return None
    values = "outside 0 to 1" if prior.per_demand else "below zero"
    return f"The prior gives values {values} a chance of {percent(lost, 2)}. That part was cut off."
