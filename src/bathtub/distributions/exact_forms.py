"""Recognising the lives that are GPHs or phase-types as they stand, and need no approximation."""

import numpy as np

from .base import LifetimeDistribution
from .foreign import ScipyLifetime
from .gph import GPH
from .parametric import ParametricLife
from .phase_type import PhaseType
from .piecewise_weibull import PiecewiseWeibull

_MOST_STAGES = 1e5  # of an Erlang that is kept exact


def exact_form(life: LifetimeDistribution) -> GPH | PhaseType | None:
    """Return a GPH or a phase-type as it is, an exponential or an Erlang as a GPH, and None for any other life."""
    if isinstance(life, GPH | PhaseType):
        return life
    if isinstance(life, PiecewiseWeibull) and life.shapes.tolist() == [1]:
        return GPH(1 / life.scales[0], [0, 1])
    stages = _gamma_shape(life)
    if stages is None or not 0.5 < stages < _MOST_STAGES or abs(stages - round(stages)) >= 1e-12 * stages:
        return None
    weights = np.zeros(round(stages) + 1)
    weights[-1] = 1
    return GPH(round(stages) / life.mean(), weights)


def _gamma_shape(life: LifetimeDistribution) -> float | None:
    """Return the shape of a life that is a gamma. An exponential is one of shape 1, and so is a Weibull of shape 1."""
    if isinstance(life, ParametricLife):
        shape = life.parameters.get("shape", 1.0)
        if life.family in ("exponential", "gamma") or (life.family == "weibull" and shape == 1):
            return shape
    if isinstance(life, ScipyLifetime) and hasattr(life.source, "dist") and life.source.support()[0] == 0:
        family = life.source.dist.name
        if family in ("expon", "gamma", "erlang", "chi2", "weibull_min"):
            # scipy takes its parameters in several forms, and the moments are the same in all of them.
            shape = float(life.source.mean() / life.source.std()) ** 2
            if family != "weibull_min" or abs(shape - 1) < 1e-12:
                return shape
    return None
