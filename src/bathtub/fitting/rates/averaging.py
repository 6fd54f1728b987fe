"""The intervals of empirical Bayes, which average over all the populations that the records leave plausible.

A few plants say little about their spread, and its estimate is often zero. So neither the fitted population nor a
correction around it covers as often as it states.
"""

from scipy import stats

from ...distributions.rates import Mixture
from .hyperprior import CENTRE_SD, SPREAD_SCALE, Hyperprior
from .model import Model
from .two_stage_result import Stage

_WIDEST_SPREAD = 4.0  # as σ, an error factor of 700
_NODES = 24  # for each of the population's parameters
_RATE_NODES = 8


def averaged_populations(model: Model, fitted: Mixture) -> Stage:
    """Return stage one under a flat prior on the spread, σ or 1/√α (Gelman 2006).

    The default of two-stage Bayes expects a moderate spread, and covers too seldom where three plants differ widely.
    """
    is_lognormal = model.family == "lognormal"
    fitted_spread = fitted.second.item() if is_lognormal else fitted.first.item() ** -0.5
    widest = max(_WIDEST_SPREAD, 1.5 * fitted_spread)  # the limit must not cut off what the records show
    # Where 1/√α is uniform, α has this Pareto distribution.
    flat = {"sigma": stats.uniform(0, widest)} if is_lognormal else {"alpha": stats.pareto(0.5, scale=widest**-2)}
    coarse = Model(model.data, model.family, _RATE_NODES)
    return Stage(coarse, Hyperprior(coarse, flat, None, SPREAD_SCALE, CENTRE_SD), _NODES)
