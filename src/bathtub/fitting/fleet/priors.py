"""The hyperparameters of the fleet model's priors."""

from collections.abc import Mapping

import numpy as np

from ...arrays import Floats
from ..display import heading
from ..priors import given_priors

# Five standard deviations and, for counts only, how the relative noise falls with the mean. Each has a gamma prior.
# Exp(1) for the last makes the variance's power of the mean uniform between 1 and 2.
SCALES = ("type_level", "type_curve", "unit_level", "unit_curve", "noise", "noise_decay")
_GAMMAS = {
    # On a log scale a spread of 1 is a factor of 2.7, and a few types can do little to correct that guess.
    "negative_binomial": ((1, 2), (1, 2), (1, 1), (1, 1), (1, 1), (1, 1)),
    "normal": ((1, 1), (1, 1), (10, 10), (10, 10), (1, 1)),
}
_LIMITS = {"shape": (0.5, 1e4), "rate": (1e-2, 1e5), "sd": (1e-3, 100), "mean": (-20, 20)}
_FLEET_LEVEL_LABELS = {"fleet_mean": "Mean", "fleet_level_sd": "Level sd", "fleet_curve_sd": "Curve sd"}
MODELS = tuple(_GAMMAS)


def complete(model: str, priors: Mapping[str, float] | None) -> dict[str, float]:
    """The model's defaults, with the given ones in their place."""
    values = {"fleet_mean": 0.0, "fleet_level_sd": 1.0, "fleet_curve_sd": 1.0}
    for name, (shape, rate) in zip(SCALES, _GAMMAS[model], strict=False):
        values |= {f"{name}_shape": float(shape), f"{name}_rate": float(rate)}
    limits = {name: _LIMITS[name.rpartition("_")[2]] for name in values}
    return values | given_priors(priors, limits, '{"unit_curve_rate": 4}', _in_words)


def _in_words(name: str) -> str:
    """Return the slider and the prior that set a hyperparameter in the form."""
    if name in _FLEET_LEVEL_LABELS:
        return f"“{_FLEET_LEVEL_LABELS[name]}” of the prior “Fleet level”"
    scale, _, part = name.rpartition("_")
    return f"“{heading(part)}” of the prior “{heading(scale)}”"


def scale_names(priors: Mapping[str, float]) -> list[str]:
    return [name for name in SCALES if f"{name}_shape" in priors]


def gammas(priors: Mapping[str, float]) -> Floats:
    """A row of shapes and a row of rates."""
    return np.array([[priors[f"{name}_{part}"] for name in scale_names(priors)] for part in ("shape", "rate")])
