"""What is believed about the population before the evidence."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats

from ...arguments import choice
from ...arrays import Floats
from ...data.advice import Advice
from ...distributions.rates import UNBOUNDED, Z95
from ...errors import DataError
from .model import FAMILIES, Model

# By default the spread between plants, σ or 1/√α, is Rayleigh up to a cap, which keeps a lognormal's moments finite.
# The log of the population's centre is normal about that of the evidence, so the unit of time plays no part.
SPREAD_SCALE, CENTRE_SD = 1.2, 3.0
_CAP = 2.5  # times the scale
_BOX_ALPHA, _BOX_SIGMA, _BOX_MU = 100.0, 3.0, 7.0  # of "uniform", where no bounds are given
_REACH = 200.0  # of the level on either side of the reference
# What a form calls each parameter that can be bounded.
PARAMETER_WORDS = {
    "alpha": "α",
    "beta": "β",
    "mu": "μ",
    "sigma": "σ",
    "error_factor": "the error factor",
    "rate": "the rate",
}


class Hyperprior:
    def __init__(self, model: Model, given: Any, bounds: Any, spread_scale: float, centre_sd: float) -> None:
        self._model, self._scale, self._centre_sd = model, spread_scale, centre_sd
        self._lognormal, self.reference = model.family == "lognormal", model.reference()
        self.names = FAMILIES[model.family][:: -1 if self._lognormal else 1]  # those of the spread and of the level
        allowed = (*self.names, "error_factor") if self._lognormal else self.names
        self.uniform = isinstance(given, str) and choice("hyperprior", given, ["uniform"]) == "uniform"
        self._given = {} if self.uniform else _by_name("hyperprior", given, allowed, "scipy.stats.expon()")
        if isinstance(self._given.get("error_factor"), Mapping):
            self._given["error_factor"] = _error_factor_prior(self._given["error_factor"])
        self.box = {
            name: _pair(name, ends) for name, ends in _by_name("bounds", bounds, (*allowed, "rate"), "(0, 10)").items()
        }
        self.rate_bounds = self.box.pop("rate", UNBOUNDED)
        if self.uniform:
            reference = self.reference
            usual = {"sigma": (0, _BOX_SIGMA), "mu": (reference - _BOX_MU, reference + _BOX_MU)}
            usual |= {"alpha": (0, _BOX_ALPHA), "beta": (0, _BOX_ALPHA * float(np.exp(-reference)))}
            self.box = {
                name: usual[name] for name in self.names if name != "sigma" or "error_factor" not in self.box
            } | self.box
            if not np.isfinite([*self.box.values()]).all():
                raise DataError("A uniform hyperprior needs finite bounds.")
        if self._given.keys() >= {"sigma", "error_factor"}:
            raise DataError("Give a hyperprior for sigma or for error_factor, not both.")
        self._ranges = [self._range(name) for name in self.names]

    def _range(self, name: str) -> tuple[float, float]:
        """On the axis of the spread or of the level."""
        ends = [(-np.inf if name == "mu" else 0.0, np.inf)]
        for key in (name, "error_factor") if name == "sigma" else (name,):
            found: list[Any] = [self.box[key]] if key in self.box else []
            if key in self._given:
                try:
                    found.append(tuple(map(float, self._given[key].support())))
                except (AttributeError, TypeError):
                    raise DataError(
                        f"The hyperprior of {key} must be a scipy distribution with its parameters."
                    ) from None
            ends += [tuple(np.log(np.maximum(pair, 1)) / Z95) if key == "error_factor" else pair for pair in found]
        low, high = np.max(ends, axis=0)[0], np.min(ends, axis=0)[1]
        if name == self.names[0]:
            widest = _CAP * self._scale if self._usual_spread else 30.0
            low, high = (
                (max(low, 1e-5), min(high, widest)) if self._lognormal else (max(low, widest**-2), min(high, 1e8))
            )
        if not low < high:
            raise DataError(
                Advice(
                    "",
                    in_code=f"The hyperprior and the bounds leave no range for {name}. Widen them.",
                    in_form=f"The hyperprior and the bounds leave no range for {PARAMETER_WORDS[name]}. Widen them.",
                )
            )
        return (low, high) if name == "mu" else (float(np.log(max(low, 1e-250))), float(np.log(high)))

    @property
    def _usual_spread(self) -> bool:
        return not self.uniform and not self._given.keys() & {self.names[0], "error_factor"}

    @property
    def spread_limits(self) -> tuple[float, float]:
        return self._ranges[0]

    def level_limits(self, spreads: Floats) -> tuple[Floats, Floats]:
        middle = np.clip(self._model.level_for(spreads, self.reference), *self._ranges[1])
        return np.maximum(middle - _REACH, self._ranges[1][0]), np.minimum(middle + _REACH, self._ranges[1][1])

    def _own(self, name: str, places: Floats) -> Any:
        values, stretch = (places, 0.0) if name == "mu" else (np.exp(places), places)
        if name == "sigma" and "error_factor" in self._given.keys() | self.box.keys() and name not in self._given:
            name, values, stretch = "error_factor", np.exp(Z95 * values), stretch + Z95 * values
        return stretch + (0 * values if self.uniform else self._given[name].logpdf(values))

    def log_density(self, spreads: Floats, levels: Floats) -> Floats:
        """Over the spread and the level, up to a constant."""
        with np.errstate(all="ignore"):
            if self._usual_spread:
                squares = np.exp(2 * spreads if self._lognormal else -spreads) / self._scale**2
                total = np.log(squares) - squares
            else:
                total = self._own(self.names[0], spreads)
            if self.uniform or self.names[1] in self._given:
                total = total + self._own(self.names[1], levels)
            else:
                total = total - ((levels - self._model.level_for(spreads, self.reference)) / self._centre_sd) ** 2 / 2
        return np.where(np.isfinite(total), total, -np.inf)


def _error_factor_prior(points: Mapping[str, Any]) -> Any:
    """Return the distribution with these 5% and 95% points whose excess over 1 is lognormal."""
    if set(points) != {"p05", "p95"} or not all(isinstance(point, Real) for point in points.values()):
        raise DataError('The hyperprior of error_factor must be a distribution, or as in {"p05": 2, "p95": 10}.')
    if not 1 < points["p05"] < points["p95"] < np.inf:
        raise DataError("The 5% point of the error factor must be above 1, and its 95% point must be higher still.")
    low, high = np.log([points["p05"] - 1, points["p95"] - 1])
    return stats.lognorm((high - low) / (2 * Z95), loc=1, scale=np.exp((low + high) / 2))


def _by_name(argument: str, given: Any, names: tuple[str, ...], example: str) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise DataError(f"{argument} must map parameters' names to values, as in {{{names[0]!r}: {example}}}.")
    return {choice(f"Each name in {argument}", name, names): value for name, value in (given or {}).items()}


def _pair(name: str, ends: Any) -> tuple[float, float]:
    try:
        low, high = ends
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        low = high = np.nan
    if not (low := low if name == "mu" else max(low, 0.0)) < high:
        raise DataError(
            Advice(
                "",
                in_code=f"The bounds of {name} must be a lower and a higher number, not {ends!r}.",
                in_form=f"The upper bound of {PARAMETER_WORDS[name]} must be a number above its lower bound.",
            )
        )
    return low, high
