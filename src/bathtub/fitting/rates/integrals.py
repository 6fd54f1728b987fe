"""The one integral that all pairs of a lognormal with a gamma or a beta come down to.

Over the log of a rate x it is ∫ xᵃ exp(−bx) N(log x; μ, σ) dz. On demand, over the logit of p, it is
∫ pᵃ (1 − p)ᵇ N(log p; μ, σ) dz. Gauss–Legendre on each side of the peak copes with its lopsidedness.
"""

from typing import Any

import numpy as np
from scipy import special

from ...arrays import Floats

_DEPTH = 14.0  # how far below its peak the log of the integrand is followed


class Integrand:
    def __init__(self, a: Any, b: Any, mu: Any, sigma: Any, per_demand: bool) -> None:
        self._a, self._b, self._mu, self._precision, self._per_demand = a, b, mu, sigma**-2.0, per_demand

    def __call__(self, z: Floats) -> Floats:
        if not self._per_demand:
            return np.asarray(
                self._a * z - self._b * np.exp(np.minimum(z, 300)) - self._precision / 2 * (z - self._mu) ** 2
            )
        shared = np.log1p(np.exp(-np.abs(z)))
        log_p, log_rest = np.minimum(z, 0) - shared, -np.maximum(z, 0) - shared
        return np.asarray(self._a * log_p + self._b * log_rest - self._precision / 2 * (log_p - self._mu) ** 2)

    def _slope(self, z: Floats) -> Floats:
        if not self._per_demand:
            return np.asarray(self._a - self._b * np.exp(np.minimum(z, 300)) - self._precision * (z - self._mu))
        p = special.expit(z)
        return np.asarray((1 - p) * (self._a - self._precision * (special.log_expit(z) - self._mu)) - self._b * p)

    def peak(self) -> tuple[Floats, Floats]:
        """Its place and its width."""
        a, b, mu, precision = self._a, self._b, self._mu, self._precision
        scale = np.log(b / precision)
        omega = special.wrightomega(scale + mu + a / precision)
        z = np.where(omega > 1, np.log(np.maximum(omega, 1)) - scale, mu + a / precision - omega)
        if not self._per_demand:
            return z, (precision * (1 + omega)) ** -0.5
        shape, active = z.shape, np.arange(z.size)
        z, a, b, mu, precision = (np.broadcast_to(part, shape).flatten() for part in (z, a, b, mu, precision))
        curvature = np.empty(z.size)
        for _ in range(40):  # Newton's method. Most places need a step or two, and a few need many
            here, weight = z[active], precision[active]
            rest, odds = special.expit(-here), b[active] * np.exp(np.minimum(here, 300))
            step = (a[active] - odds - weight * (special.log_expit(here) - mu[active])) / (odds + weight * rest)
            z[active], curvature[active] = here + np.clip(step, -3, 2), rest * (odds + weight * rest)
            if not (active := active[np.abs(step) >= 1e-4]).size:
                break
        return z.reshape(shape), curvature.reshape(shape) ** -0.5

    def log_integral(self, nodes: int) -> Floats:
        """With that many nodes on each side of the peak; with none, by Laplace's approximation."""
        centre, width = self.peak()
        top = self(centre)
        constant = top + 0.5 * np.log(self._precision / (2 * np.pi))
        if not nodes:
            return np.asarray(constant + np.log(width * np.sqrt(2 * np.pi)))
        reach = np.multiply.outer([-1, 1], np.sqrt(2 * _DEPTH) * width)
        for _ in range(3):  # Newton's method on the logs of the drop and of the distance
            drop = np.maximum(top - self(centre + reach), 1e-3)
            power = np.maximum(-reach * self._slope(centre + reach) / drop, 1)
            reach *= (_DEPTH / drop) ** (1 / power)
        places, weights = special.roots_sh_legendre(nodes)
        sums = sum(
            w * np.exp(np.minimum(self(centre + place * reach) - top, 50))
            for place, w in zip(places, weights, strict=True)
        )
        return np.asarray(constant + np.log((sums * np.abs(reach)).sum(axis=0)))
