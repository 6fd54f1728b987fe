"""The lives that a fit leaves plausible, over which a decision is averaged."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..arrays import Booleans, Floats
from ..data import Lifetimes
from ..data.advice import Advice
from ..distributions import LifetimeDistribution, as_lifetime_distribution
from ..distributions.systems import SystemGPH
from ..errors import DataError, FitError
from ..fitting.families import LifetimesFit
from ..fitting.lifetimes import GPHFit
from ..fitting.lifetimes.observation import Caveats
from ..fitting.result import FitResult, data_warnings
from .draws import FITS_WITH_DRAWS, drawn_from
from .inheritance import inherited_warnings
from .systems.origins import fits_in, stopping_age
from .systems.result import SystemAnalysis
from .systems.uncertainty import PlausibleSystems

NEVER_REACHED = 1e12  # the cumulative hazard of an age that no unit reaches; unlike infinity, it can be subtracted
ENDED = 20  # the cumulative hazard by which a life has ended, to within 2e-9
FOR_EVER = 1e250
_YOUNGEST = 1e-300  # stands for age zero, at which a family has no hazard


@dataclass(frozen=True, eq=False)
class PlausibleLives:
    """Lives of equal weight. A distribution, or a fit whose uncertainty cannot be drawn, has only its estimate.

    Attributes
    ----------
    data : Lifetimes or None
        Those that the life was fitted to.
    caveats : Caveats
        What a decision inherits from the fit.
    data_warnings : tuple of str
        Those of its warnings that no choice of model cures.
    assumption : str
        The fit's sentence on a shape that was given, and not found; or nothing.
    has_shape_prior : bool
        Whether the shape was given, or has a prior.
    """

    estimate: LifetimeDistribution
    drawn: Callable[[Floats], Floats] | None
    data: Lifetimes | None
    unit: str | None
    caveats: Caveats
    data_warnings: tuple[str, ...]
    assumption: str
    has_shape_prior: bool

    @property
    def is_known(self) -> bool:
        return self.drawn is None

    def cumulative_hazards(self, ages: Floats) -> Floats:
        """Return a row for each life. A unit of age zero or less has not been tried, so it has passed no hazard."""
        with np.errstate(all="ignore"):
            if self.drawn is None:
                hazards = self.estimate.cumulative_hazard(ages)[None]
            else:
                hazards = self.drawn(np.maximum(ages, _YOUNGEST))
        return np.where(ages > 0, np.fmin(hazards, NEVER_REACHED), 0.0)

    @cached_property
    def like_the_estimate(self) -> "PlausibleLives":
        """Those lives in which every unit fails in the end, if that holds in the estimate; or else the others."""
        if self.drawn is None:
            return self
        ends = self.cumulative_hazards(np.array([FOR_EVER]))[:, 0] > ENDED
        is_like = ends == (self.estimate.cdf(np.inf) == 1)
        return replace(self, drawn=partial(_chosen_rows, self.drawn, is_like)) if is_like.any() else self

    def failure_chances(self, starts: Floats, ends: Floats) -> Floats:
        """Return, for each life, the chances that units which have reached the starts fail by the ends."""
        return chances_between(self.cumulative_hazards(starts), self.cumulative_hazards(ends))


def _chosen_rows(drawn: Callable[[Floats], Floats], rows: Booleans, ages: Floats) -> Floats:
    return drawn(ages)[rows]


def chances_between(before: Floats, after: Floats) -> Floats:
    """Return the chances of failing between two cumulative hazards. A life that should be over ends at once."""
    return np.where(before < NEVER_REACHED, -np.expm1(np.minimum(before - after, 0)), 1.0)


def plausible_lives(life: object, name: str) -> PlausibleLives:
    """``name`` is that of the argument, for the error."""
    estimate = as_lifetime_distribution(life)
    if estimate is None:
        raise DataError(
            f"{name} must be a fit or a distribution, and this is a {type(life).__name__}. Give the result of "
            "fit_lifetimes, or an estimator's result."
        )
    if stopping_age(life) < np.inf or (isinstance(life, GPHFit) and estimate.cdf(np.inf) < 1):
        raise DataError(
            "This estimate, or that of a part, stops where the data do, with units still working. It says nothing of "
            "when they will fail. Use fit_lifetimes, or fit_gph with a tail."
        )
    data = getattr(life, "data", None)
    if not isinstance(data, Lifetimes):
        data = None
    unit = life.unit if isinstance(life, SystemAnalysis) else getattr(data, "unit", None)
    drawn = drawn_from(life)
    is_fitted = isinstance(life, FitResult)
    if isinstance(estimate, SystemGPH):
        fits = fits_in(estimate)
        is_fitted = bool(fits)
        if fits and all(isinstance(fit, FITS_WITH_DRAWS) for fit in fits):
            drawn = PlausibleSystems(estimate).cumulative_hazards
    caveats = Caveats(warnings=inherited_warnings(life))
    if drawn is None and is_fitted:
        warning = (
            "This kind of fit has no uncertainty to pass on, so it is taken as exact. With few failures that makes "
            "the answer look far surer than it is. The parametric and piecewise Weibull fits do pass theirs on."
        )
        caveats += Caveats(warnings=(warning,))
    assumption = life._pattern[1] if isinstance(life, LifetimesFit) and life.pattern == "assumed" else ""
    has_shape_prior = bool(assumption) or (isinstance(life, LifetimesFit) and life._best.model.prior is not None)
    return PlausibleLives(estimate, drawn, data, unit, caveats, data_warnings(life), assumption, has_shape_prior)


def require_failures(lives: PlausibleLives, question: str) -> None:
    if lives.data is not None and not lives.data.failures:
        raise FitError(
            Advice(
                f"No unit failed, so the life has no upper bound, and the data cannot say {question}.",
                in_code="To plan for the cautious estimate as if it were known, give the fit's distribution.",
            )
        )
