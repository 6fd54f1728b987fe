"""scipy's distributions, and fits that hold a distribution, as lifetime distributions."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import DataError
from ..text import percent
from .base import LifetimeDistribution

_NEGLIGIBLE = 1e-6  # the chance of a negative life that is put up with, as failure at age zero


class ScipyLifetime(LifetimeDistribution):
    """A frozen scipy distribution, or one of scipy's random variables, with a hazard."""

    source: Any

    def __init__(self, source: Any) -> None:
        try:
            negative = np.asarray(source.cdf(-5e-324), dtype=float)
        except TypeError:
            raise DataError("Give the distribution its parameters, as in scipy.stats.weibull_min(2).") from None
        if negative.ndim or np.isnan(negative):
            raise DataError("The distribution needs one valid value for each of its parameters.")
        if negative > _NEGLIGIBLE:
            raise DataError(
                f"The distribution gives negative lives a chance of {percent(float(negative))}. "
                "Truncate it at zero, or choose one for positive values."
            )
        self._set(source=source)

    def _call(self, names: tuple[str, ...], x: Floats) -> Floats:
        method = next(getattr(self.source, name) for name in names if hasattr(self.source, name))
        return np.asarray(method(x), dtype=float)

    def _cdf(self, x: Floats) -> Floats:
        return np.where(x < 0, 0.0, self._call(("cdf",), x))

    def _logsf(self, x: Floats) -> Floats:
        return np.where(x < 0, 0.0, self._call(("logsf", "logccdf"), x))

    def _logpdf(self, x: Floats) -> Floats:
        return self._call(("logpdf",), x) if hasattr(self.source, "logpdf") else np.full(x.shape, -np.inf)

    def _quantile(self, log_survival: Floats) -> Floats:
        early = self._call(("ppf", "icdf"), -np.expm1(log_survival))
        late = self._call(("isf", "iccdf"), np.exp(log_survival))
        return np.maximum(np.where(log_survival > -0.5, early, late), 0)

    def _moment(self, order: int) -> float:
        # scipy integrates numerically where it has no formula, even if its own statistics say that is in vain.
        if order <= 4 and hasattr(self.source, "stats") and not np.isfinite(self.source.stats("mvsk"[order - 1])):
            return np.inf
        value = float(self.source.mean() if order == 1 else self.source.moment(order))
        return np.inf if np.isnan(value) else value

    def __repr__(self) -> str:
        if not hasattr(self.source, "dist"):
            return str(self.source)
        arguments = [repr(np.asarray(value).item()) for value in self.source.args]
        arguments += [f"{name}={np.asarray(value).item()!r}" for name, value in self.source.kwds.items()]
        return f"{self.source.dist.name}({', '.join(arguments)})"


def as_lifetime_distribution(candidate: object) -> LifetimeDistribution | None:
    """The lifetime distribution that an object is or holds, or None if it is something else."""
    if isinstance(held := getattr(candidate, "distribution", candidate), LifetimeDistribution):
        return held
    return ScipyLifetime(candidate) if callable(getattr(candidate, "cdf", None)) else None
