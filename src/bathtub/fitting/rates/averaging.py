"""The intervals of empirical Bayes, which average over all the populations that the records leave plausible.

A few plants say little about their spread, and its estimate is often zero. So neither the fitted population nor a
correction around it covers as often as it states.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...data import RateEvidence
from ...distributions.rates import Mixture
from .hyperprior import CENTRE_SD, SPREAD_SCALE, Hyperprior
from .model import Model
from .two_stage_result import Stage

_WIDEST_SPREAD = 4.0  # as σ, an error factor of 700
_SLIGHT_SPREAD = 0.4  # an error factor of 2
_NODES = 24  # for each of the population's parameters
_RATE_NODES = 8


class _SpreadPrior(NamedTuple):
    """The prior of σ, or of α through 1/√α, with the two methods that `Hyperprior` asks of a distribution.

    It is flat (Gelman 2006), but falls to zero below a slight spread. Records can seldom tell such a spread from none,
    and to give the two the same weight leaves the intervals too narrow.
    """

    widest: float
    is_of_alpha: bool

    def support(self) -> tuple[float, float]:
        return (self.widest**-2, np.inf) if self.is_of_alpha else (0.0, self.widest)

    def logpdf(self, values: Floats) -> Floats:
        spreads = values**-0.5 if self.is_of_alpha else values
        log_jacobian = -1.5 * np.log(values) if self.is_of_alpha else 0.0
        return np.log(np.minimum(spreads, _SLIGHT_SPREAD)) + log_jacobian


def averaged_populations(model: Model, fitted: Mixture, unweighted: RateEvidence) -> Stage:
    """Return stage one under a vague prior on the spread, σ or 1/√α.

    The default of two-stage Bayes expects a moderate spread, and covers too seldom where three plants differ widely.
    The prior of the centre is set by the ``unweighted`` evidence, which is that before any weights by similarity.
    """
    is_lognormal = model.family == "lognormal"
    fitted_spread = fitted.second.item() if is_lognormal else fitted.first.item() ** -0.5
    widest = max(_WIDEST_SPREAD, 1.5 * fitted_spread)  # the limit must not cut off what the records show
    prior = {"sigma" if is_lognormal else "alpha": _SpreadPrior(widest, is_of_alpha=not is_lognormal)}
    coarse = Model(model.data, model.family, _RATE_NODES)
    return Stage(coarse, Hyperprior(Model(unweighted, model.family), prior, None, SPREAD_SCALE, CENTRE_SD), _NODES)
