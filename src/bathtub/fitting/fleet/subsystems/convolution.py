"""The distribution of a sum of counts that share one cause.

Each count's normal score is √ρ times a factor that all share, plus a part of its own: a Gaussian copula. Given the
factor the counts are independent, so their sum is a convolution. With ρ = 0 it is the plain one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ....arrays import Floats

MAX_CORRELATION = 0.95  # nearer to 1, a count given the factor is too narrow for the nodes below
_FACTORS = np.linspace(-4.8, 4.8, 49)  # even steps, as the integrand can be far sharper than a polynomial
_FACTOR_WEIGHTS = special.softmax(-(_FACTORS**2) / 2)
_HERMITE_TERMS = 4
_ROUNDING = 1e-12  # of a cumulative chance that has been through the FFT


@dataclass(frozen=True, eq=False)
class Counts:
    """Chances on the lattice first, first + step, and so on. With a step above 1, each stands for its neighbours."""

    first: float
    step: int
    chances: Floats

    @classmethod
    def of_draws(cls, draws: Floats, step: int = 1) -> "Counts":
        """A draw between two points of the lattice is shared between them, which keeps the mean."""
        first = float(draws.min())
        share, below = np.modf((draws - first) / step)
        places = below.astype(np.intp)
        size = places.max() + 2
        weights = np.bincount(places, 1 - share, size) + np.bincount(places + 1, share, size)
        return cls(first, step, np.trim_zeros(weights, "b") / draws.size)

    @property
    def values(self) -> Floats:
        return self.first + self.step * np.arange(self.chances.size, dtype=float)

    def mean(self) -> float:
        return float(self.values @ self.chances)

    def cdf(self, counts: Floats | float) -> Floats:
        """The chance of at most these counts."""
        at_most = np.append(0, np.minimum(self.chances.cumsum(), 1))
        upper_ends = np.append(self.first - self.step, self.values) + (self.step - 1) / 2
        return np.asarray(np.interp(np.floor(counts), upper_ends, at_most))

    def quantile(self, level: float) -> int:
        """The least whole number whose `cdf` reaches the level."""
        at_most = self.chances.cumsum()
        place = min(int(np.searchsorted(at_most, level - _ROUNDING)), at_most.size - 1)
        excess = (at_most[place] - level + _ROUNDING) / self.chances[place] if self.step > 1 else 0
        upper_end = self.values[place] + (self.step - 1) / 2
        return max(int(np.ceil(upper_end - self.step * excess)), 0)


def on_one_lattice(draws: Sequence[Floats], most_points: int) -> list[Counts]:
    """Return the distributions of some draws, with a step at which their sum has about so many points at most."""
    reach = sum(np.ptp(each) for each in draws)
    step = max(int(np.ceil(reach / most_points)), 1)
    return [Counts.of_draws(each, step) for each in draws]


def add(parts: Sequence[Counts], score_correlation: float = 0.0) -> Counts:
    """Return the distribution of the sum of counts that have one step."""
    size = sum(part.chances.size - 1 for part in parts) + 1
    length = fft.next_fast_len(size, real=True)
    weights = _FACTOR_WEIGHTS if score_correlation else np.ones(1)
    transform = np.ones((weights.size, length // 2 + 1), dtype=complex)
    for part in parts:
        transform *= fft.rfft(_given_the_factor(part.chances, score_correlation), length)
    chances = fft.irfft(weights @ transform, length)[:size]
    return Counts(sum(part.first for part in parts), parts[0].step, np.maximum(chances, 0))


def _given_the_factor(chances: Floats, score_correlation: float) -> Floats:
    """By (factor, count)."""
    if not score_correlation:
        return chances[None]
    possible = np.flatnonzero(chances)  # a long tail of draws is mostly empty
    shared = np.sqrt(score_correlation) * _FACTORS[:, None]
    at_most = special.ndtr((_upper_scores(chances[possible]) - shared) / np.sqrt(1 - score_correlation))
    given = np.zeros((_FACTORS.size, chances.size))
    given[:, possible] = np.diff(at_most, prepend=0)
    return given


def _upper_scores(chances: Floats) -> Floats:
    """Return the normal score at which each count gives way to the next."""
    return np.append(special.ndtri(np.minimum(chances.cumsum()[:-1], 1)), np.inf)


def matching_score_correlation(parts: Sequence[Counts], correlation: float) -> float:
    """Return the ρ of the scores at which the counts themselves have this correlation, on average over their pairs.

    Skewed or small counts are less correlated than their scores. By Mehler's formula, the covariance of two is
    Σ ρⁿ aₙ bₙ, where aₙ and bₙ are their coefficients in the orthonormal Hermite polynomials.
    """
    deviations = np.sqrt([part.chances @ (part.values - part.mean()) ** 2 for part in parts])
    if correlation <= 0 or np.count_nonzero(deviations) < 2:
        return 0.0
    coefficients = np.array([_hermite_coefficients(part) for part in parts])
    by_power = np.append(0, over_pairs(coefficients))
    candidates = np.linspace(0, MAX_CORRELATION, 96)
    reached = np.polynomial.polynomial.polyval(candidates, by_power) / over_pairs(deviations)
    return float(np.interp(correlation, np.maximum.accumulate(reached), candidates))


def _hermite_coefficients(part: Counts) -> Floats:
    """The count jumps by one step at each score s, and E[Heₙ(Z); Z > s] is φ(s) Heₙ₋₁(s)."""
    scores = _upper_scores(part.chances)
    scores = scores[np.isfinite(scores)]
    densities = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
    polynomials = np.polynomial.hermite_e.hermevander(scores, _HERMITE_TERMS - 1)
    norms = np.sqrt(special.factorial(np.arange(1, _HERMITE_TERMS + 1)))
    return np.asarray(part.step * densities @ polynomials / norms)


def over_pairs(values: Floats) -> Floats:
    """Return the sum of the products of every two different rows, each pair counted both ways."""
    return np.asarray(values.sum(axis=0) ** 2 - (values**2).sum(axis=0))
