"""A life from one of the parametric families."""

from numbers import Real
from typing import Any

import numpy as np

from ..arguments import choice, positive
from ..arrays import Floats
from ..errors import DataError
from ..text import listing
from .base import LifetimeDistribution
from .families import FAMILIES, Family

_YOUNGEST = 1e-300  # stands for age zero, at which a family's logarithms fail
_OLDEST = 1e300
_SHARES = ("weight", "fraction")
_LOCATIONS = ("mu", "mean")


class ParametricLife(LifetimeDistribution):
    """A life from one of the families of `fit_lifetimes`.

    ====================== ================================================
    family                 parameters
    ====================== ================================================
    ``weibull``            ``shape, scale``
    ``exponential``        ``scale``
    ``lognormal``          ``mu, sigma``
    ``loglogistic``        ``shape, scale``
    ``gamma``              ``shape, scale``
    ``normal``             ``mean, std``
    ``threshold_weibull``  ``shape, scale, threshold``
    ``competing_weibulls`` ``shape_1, scale_1, shape_2, scale_2``
    ``weibull_mixture``    ``shape_1, scale_1, shape_2, scale_2, weight``
    ``defective_weibull``  ``shape, scale, fraction``
    ====================== ================================================

    Examples
    --------
    >>> life = bathtub.ParametricLife("defective_weibull", shape=1, scale=100, fraction=0.05)
    >>> life.ppf([0.025, 0.1]).round(1).tolist()
    [69.3, inf]
    """

    family: str
    _life: Family

    def __init__(self, family: str, **parameters: float) -> None:
        kind = FAMILIES[choice("family", family, FAMILIES)]
        names = kind.parameter_names()
        if parameters.keys() != set(names):
            raise DataError(f"The family {family!r} has the parameters {listing(names)}.")
        self._set(family=family, _life=kind(*(np.float64(checked_parameter(name, parameters[name])) for name in names)))

    @classmethod
    def of(cls, life: Family) -> "ParametricLife":
        """From one life of a family, whose parameters may be numpy's."""
        return cls(life.name, **{name: np.asarray(value).item() for name, value in life.parameters.items()})

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by name, as a copy."""
        return {name: float(value) for name, value in self._life.parameters.items()}

    def _logsf(self, x: Floats) -> Floats:
        hazards = self._life.cumulative_hazard(np.clip(x, 0, _OLDEST))
        never_failing = 1 - self.parameters.get("fraction", 1.0)
        from_new = np.where(x == np.inf, np.log(never_failing), -hazards)
        return np.where(x < 0, 0.0, from_new)

    def _logpdf(self, x: Floats) -> Floats:
        inside = (x >= 0) & (x < np.inf)
        return np.where(inside, self._life.log_density(np.clip(x, _YOUNGEST, _OLDEST)), -np.inf)

    def _hazard(self, t: Floats) -> Floats:
        return np.where(t < 0, 0.0, self._life.hazard(np.clip(t, _YOUNGEST, _OLDEST)))

    def _quantile(self, log_survival: Floats) -> Floats:
        hazards = 0.0 - log_survival
        ages = self._life.age_at(np.clip(hazards, _YOUNGEST, _OLDEST))
        ages = np.where(hazards == np.inf, np.inf, ages)
        return np.where(hazards == 0, self.parameters.get("threshold", 0.0), ages)

    def _moment(self, order: int) -> float:
        with np.errstate(all="ignore"):
            return float(self._life.moment(order))

    def __repr__(self) -> str:
        parameters = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"ParametricLife({self.family!r}, {parameters})"


def checked_parameter(name: str, value: Any, label: str | None = None) -> float:
    """Return the value of the parameter of that name. A message calls it by its ``label``, if there is one."""
    label = label or name
    if name not in (*_SHARES, *_LOCATIONS, "threshold"):
        return positive(label, value)
    if not isinstance(value, Real) or isinstance(value, bool) or not np.isfinite(float(value)):
        raise DataError(f"{label} must be a finite number, not {value!r}.")
    if name in _SHARES and not 0 < float(value) <= 1:
        raise DataError(f"{label} must be above 0 and at most 1, not {value!r}.")
    if name == "threshold" and value < 0:
        raise DataError(f"{label} must not be negative, and is {value!r}.")
    return float(value)
