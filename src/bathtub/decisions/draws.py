"""Draws from the posterior of a fit to lifetimes, as cumulative hazards."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import special
from scipy.stats import qmc

from ..arrays import Floats
from ..distributions.families import Weibull
from ..fitting.families import FailureModesFit, LifetimesFit
from ..fitting.families.average import EVEN_DRAWS, Average
from ..fitting.families.candidate import fit_simple
from ..fitting.families.model import Model
from ..fitting.families.posterior import Draws
from ..fitting.families.sample import Sample
from ..fitting.lifetimes import PiecewiseWeibullFit
from ..fitting.lifetimes.likelihood import Clocks, Likelihood

FITS_WITH_DRAWS = (LifetimesFit, FailureModesFit, PiecewiseWeibullFit)


def drawn_from(life: object) -> Callable[[Floats], Floats] | None:
    """Return a function of ages above zero that gives a row for each draw, or None for any other kind of life."""
    if isinstance(life, LifetimesFit):
        return partial(_in_series, [life._selection.average.even_draws])
    if isinstance(life, FailureModesFit):
        return partial(_in_series, [fit._selection.average.even_draws for fit in life.modes.values()])
    if isinstance(life, PiecewiseWeibullFit):
        return _drawn_from_piecewise(life)
    return None


def _in_series(modes: Sequence[Draws], ages: Floats) -> Floats:
    """The modes are independent, so each has its draws in an order of its own."""
    total = np.zeros((EVEN_DRAWS, ages.size))
    for seed, draws in enumerate(modes):
        order = np.random.default_rng(seed).permutation(EVEN_DRAWS)
        total += draws.values(lambda lives: lives.cumulative_hazard(ages))[order]
    return total


def _drawn_from_piecewise(fit: PiecewiseWeibullFit) -> Callable[[Floats], Floats]:
    """One segment is a plain Weibull, with its posterior. Several get the normal approximation to theirs."""
    if fit.segments == 1 and fit.method == "likelihood" and fit.data.failures > 1:
        with np.errstate(all="ignore"):
            weibull = fit_simple(Model(Weibull, Sample(fit.data)))
        if weibull is not None:
            return partial(_in_series, [Average([weibull]).even_draws])
    model = fit._model
    covariance = fit._covariance
    if covariance is None:
        covariance = Likelihood(fit.data, model.change_points, model.spans).covariance(model.parameters)
    variances, directions = np.linalg.eigh(covariance)
    normals = special.ndtri(qmc.Sobol(model.parameters.size, seed=0).random(EVEN_DRAWS))
    steps = normals @ (directions * np.sqrt(np.maximum(variances, 0))).T
    parameters = model.parameters + steps
    shapes = model.parameters[1::2]
    parameters[:, 1::2] = shapes * np.exp(steps[:, 1::2] / shapes)  # on a log scale, which keeps them above zero
    return partial(_piecewise_hazards, model.change_points, model.spans, parameters)


def _piecewise_hazards(change_points: Floats, spans: Floats, parameters: Floats, ages: Floats) -> Floats:
    return np.asarray(Clocks(ages, change_points, spans).hazards(parameters).sum(axis=-2))
