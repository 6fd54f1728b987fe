"""The distribution of a number of failures, averaged over the plausible lives.

Under one life the number is a sum over independent units. A shifted binomial with the same three cumulants is very
close to that, and exact for units of one age. Lives that expect about the same number are then taken together.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats

_STRATA = 48
_NEARLY_ZERO = 1e-9
_REACH = 15  # standard deviations, and as many failures more for a small mean: where the search for a quantile starts
_POISSON = 1e-7  # a variance within this share of the mean is taken to equal it
_MOST_CONVOLVED = 3000  # units
_MOST_CONVOLVED_WORK = 10_000_000  # lives × units²


class Cumulants(NamedTuple):
    """The first three of a count, with a row for each life and a column for each span of time."""

    means: Floats
    variances: Floats
    thirds: Floats

    @classmethod
    def of_chances(cls, chances: Floats, counts: Floats) -> "Cumulants":
        """Return those of the number that fail. The last axis of the chances runs over the counts of units."""
        variances = chances * (1 - chances)
        return cls(chances @ counts, variances @ counts, (variances * (1 - 2 * chances)) @ counts)


class Counts:
    """A distribution over whole numbers for each column of the cumulants. None exceeds ``most``."""

    def __init__(self, cumulants: Cumulants, most: float) -> None:
        self.means: Floats = cumulants.means.mean(axis=0)
        self._most = most
        self._weights, (means, variances, thirds) = _stratified(cumulants)
        self._shifts = _sure_failures(means, variances, thirds)
        self._rest = means - self._shifts
        with np.errstate(all="ignore"):
            self._dispersions = np.where(self._rest > 0, np.maximum(variances / self._rest, _NEARLY_ZERO), 1)
        out_of_reach = means + _REACH * np.sqrt(variances) + _REACH
        self._highest = np.minimum(np.ceil(out_of_reach.max(axis=0)), most)

    def cdf(self, totals: Floats) -> Floats:
        """Return the chances of at most these totals, whose last axis runs over the columns."""
        counts = totals[..., None, :] - self._shifts
        chances = _count_cdf(*np.broadcast_arrays(counts, self._rest, self._dispersions))
        return np.where(totals >= self._most, 1.0, self._weights @ chances)

    def quantiles(self, levels: Floats) -> Floats:
        """Return, with a row for each level, the lowest totals that are not exceeded with that chance."""
        high = np.tile(self._highest, (levels.size, 1))
        low = np.full_like(high, -1)
        while (high - low > np.maximum(1, 1e-12 * high)).any():
            middle = np.ceil((low + high) / 2)
            is_enough = self.cdf(middle) >= levels[:, None] - 1e-12
            high = np.where(is_enough, middle, high)
            low = np.where(is_enough | (middle == high), low, middle)
        return high


class ExactCounts(Counts):
    """The number that fail of a few units, by convolution. ``chances`` has a row for each life."""

    def __init__(self, chances: Floats, counts: Floats) -> None:
        of_each_unit = np.repeat(chances, counts.astype(int), axis=1)
        units = of_each_unit.shape[1]
        masses = np.zeros((len(chances), units + 1))
        masses[:, 0] = 1
        for chance in of_each_unit.T:
            failing = masses[:, :-1] * chance[:, None]
            masses[:, :-1] -= failing
            masses[:, 1:] += failing
        self.means = np.array([chances.mean(axis=0) @ counts])
        self._highest = np.array([float(units)])
        self._below = np.concatenate([[0.0], np.cumsum(masses.mean(axis=0))[:-1], [1.0]])

    @staticmethod
    def is_affordable(lives: int, counts: Floats) -> bool:
        units = counts.sum()
        is_whole = (counts == np.round(counts)).all()
        return bool(is_whole and units <= _MOST_CONVOLVED and lives * units**2 <= _MOST_CONVOLVED_WORK)

    def cdf(self, totals: Floats) -> Floats:
        return self._below[np.clip(totals + 1, 0, self._below.size - 1).astype(int)]


def _sure_failures(means: Floats, variances: Floats, thirds: Floats) -> Floats:
    """Return the whole number by which a binomial with this variance and third cumulant falls short of the mean."""
    with np.errstate(all="ignore"):
        # A binomial's third cumulant is (1 − 2p) times its variance, and its mean is the variance over 1 − p.
        twice_surviving = np.clip(1 + thirds / variances, _NEARLY_ZERO, 2)
        binomial_means = 2 * variances / twice_surviving
    shortfalls = np.round(np.maximum(means - binomial_means, 0))
    most = np.floor(means)
    return np.where(variances > 0, np.minimum(shortfalls, most), most)


def _stratified(cumulants: Cumulants) -> tuple[Floats, Cumulants]:
    """Return the weights and the cumulants of groups of lives. The groups are smallest in the two tails."""
    lives = len(cumulants.means)
    order = np.argsort(cumulants.means, axis=0)
    means, variances, thirds = (np.take_along_axis(values, order, axis=0) for values in cumulants)
    shares = special.ndtr(np.linspace(-3, 3, _STRATA))
    firsts = np.unique(np.append(0, (lives * shares).astype(int)))
    sizes = np.diff(firsts, append=lives)

    def averaged(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, firsts, axis=0) / sizes[:, None])

    centres = averaged(means)
    offsets = means - np.repeat(centres, sizes, axis=0)
    # The law of total cumulance.
    return sizes / lives, Cumulants(
        centres, averaged(variances + offsets**2), averaged(thirds + 3 * offsets * variances + offsets**3)
    )


def _count_cdf(counts: Floats, means: Floats, dispersions: Floats) -> Floats:
    """Return the cdf of the binomial, Poisson or negative binomial whose variance is the dispersion times its mean."""
    chances = np.where(counts < 0, 0.0, 1.0)
    is_open = (counts >= 0) & (means > 0)
    excess = dispersions - 1

    poisson = is_open & (np.abs(excess) <= _POISSON)
    chances[poisson] = special.gammaincc(counts[poisson] + 1, means[poisson])

    wider = is_open & (excess > _POISSON)
    chances[wider] = special.betainc(means[wider] / excess[wider], counts[wider] + 1, 1 / dispersions[wider])

    narrower = is_open & (excess < -_POISSON) & (counts * -excess < means * (1 - 1e-12))
    trials = means[narrower] / -excess[narrower]
    chances[narrower] = special.betainc(trials - counts[narrower], counts[narrower] + 1, dispersions[narrower])
    return chances
