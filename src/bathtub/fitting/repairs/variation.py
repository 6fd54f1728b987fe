"""How much more the failures vary than those of one Poisson process would, within the units and between them.

A unit that is expected to have μ failures has the variance φμ + θμ². The clustering φ comes from failures that follow
one another closely, as after a poor repair. The frailty variance θ comes from units that differ in their rates.
"""

import numpy as np
from scipy import optimize, special

from ...arrays import Floats
from .histories import Histories
from .power_law import PowerLaw

_MOST_SPREAD = 4.0  # the standard deviation of the units' rates, over their mean
_SPREAD_EDGES = _MOST_SPREAD * np.linspace(0, 1, 81) ** 2  # closer near zero, where a large fleet can tell them apart
_PRIOR_SPREAD = 0.5  # the mean of its exponential prior: a threefold difference between two halves of a fleet
_MOST_LEVERAGE = 0.9  # a unit with more of the information has a residual too near zero to be scaled up


class Variation:
    """What the intervals are widened by.

    Attributes
    ----------
    clustering : float
        φ, which is 1 for a Poisson process and is never taken to be less.
    local_clustering : float
        The part of φ that shows between neighbouring gaps. A power law that does not fit makes the gaps uneven too,
        so a test of the fit that allowed for all of φ would excuse the very fault that it looks for.
    frailty : float
        The posterior mean of θ. So where the units are too few to show that they are alike, they are not taken to be.
    """

    def __init__(self, law: PowerLaw) -> None:
        self._law = law
        before, after = _gaps(law)
        self.clustering = _clustering(law.histories, before, after)
        self.local_clustering = min(_local_clustering(law.histories, before, after), self.clustering)
        self.frailty = 0.0
        self._spread_chances: Floats | None = None
        if law.histories.units > 1:
            spreads = (_SPREAD_EDGES[1:] + _SPREAD_EDGES[:-1]) / 2
            self._spread_chances = _spread_posterior(law, self.clustering, spreads)
            self.frailty = float(self._spread_chances @ spreads**2)

    def spread_quantiles(self, levels: Floats) -> Floats:
        """Return quantiles of √θ. A lone unit has none."""
        if self._spread_chances is None:
            return np.full(levels.size, np.nan)
        return np.asarray(np.interp(levels, np.append(0, np.cumsum(self._spread_chances)), _SPREAD_EDGES))

    def inflation(self, constant: float, slope: float) -> float:
        """Return the variance of a sum over the failures, over the variance that a Poisson process would give it.

        Each failure adds ``constant + slope × (its log age − the mean of those)``. To first order, the error of any
        function of the shape and the scale is such a sum. The variance is the larger of what φ and θ imply and of the
        sandwich estimate, which also sees units that age differently but needs many of them.
        """
        law = self._law
        histories = law.histories
        offsets, variances = law.moments
        means = constant + slope * offsets
        poisson = law.expected * (means**2 + slope**2 * variances)
        modelled = self.clustering + self.frailty * ((law.expected * means) ** 2).sum() / poisson.sum()
        observed = histories.by_unit(histories.weight * (constant + slope * (law.log_time - law.centre)))
        leverage = np.minimum(poisson / poisson.sum(), _MOST_LEVERAGE)
        sandwich = ((observed - law.expected * means) ** 2 / (1 - leverage)).sum() / poisson.sum()
        return float(max(modelled, sandwich))

    def relative_rates(self, expected: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the variance of each unit's rate over the fleet's, given its own record.

        A gamma frailty gives these. They draw a unit with a short record towards the others.
        """
        evidence = self.clustering + self.frailty * expected
        means = (self.clustering + self.frailty * self._law.histories.counts) / evidence
        return means, means * self.frailty * self.clustering / evidence


def _gaps(law: PowerLaw) -> tuple[Floats, Floats]:
    """Return the gaps before and after each failure, as shares of the failures expected in its unit's record."""
    histories = law.histories
    owner = histories.owner
    whole = np.maximum(law.expected[owner], np.finfo(float).tiny)
    reached = law.expected_between(histories.start[owner], histories.positive_time) / whole
    previous = np.where(histories.is_first, 0, np.roll(reached, 1))
    following = np.where(np.roll(histories.is_first, -1), 1, np.roll(reached, -1))
    return reached - previous, following - reached


def _local_clustering(histories: Histories, before: Floats, after: Floats) -> float:
    """Estimate φ from the contrast of each two neighbouring gaps, whose mean square is φ/(2 + φ) for gamma gaps."""
    is_usable = (before + after > 0) & (histories.free_weight > 0)
    if not is_usable.any():
        return 1.0
    square = np.mean(((before - after)[is_usable] / (before + after)[is_usable]) ** 2)
    of_ages = 2 * square / (1 - square) if square < 1 else np.inf
    # Failures at one age have no gap between them, so they are counted here, as in a compound Poisson process.
    batch = histories.weight @ histories.weight / histories.failures
    return float(max(of_ages, 1) * batch)


def _clustering(histories: Histories, before: Floats, after: Floats) -> float:
    """Estimate φ from how uneven the gaps within each record are.

    The n failures of a unit cut its record into n + 1 shares. If the gaps are gamma with a squared coefficient of
    variation φ, the sum of the squared shares (Greenwood's statistic) has the mean (1 + φ)/(n + 1 + φ), whatever the
    unit's own rate is.
    """
    greenwood = histories.by_unit(histories.is_first * before**2 + after**2)
    counts = histories.by_unit(histories.free_weight)
    greenwood = greenwood[counts > 0]
    pieces = counts[counts > 0] + 1

    def excess(clustering: float) -> float:
        return float(pieces**2 @ (greenwood - (1 + clustering) / (pieces + clustering)))

    most = float(histories.counts.max())  # as if each unit's failures were all one event
    if excess(1.0) <= 0:
        return 1.0
    if excess(most) >= 0:
        return most
    return float(optimize.brentq(excess, 1.0, most))


def _spread_posterior(law: PowerLaw, clustering: float, spreads: Floats) -> Floats:
    """Return the chance of each cell of √θ. The counts are negative binomial, and a cluster counts as one failure."""
    expected = law.expected / clustering
    counts = law.histories.counts / clustering
    distinct, repeats = np.unique(counts, return_counts=True)
    logs = []
    for frailty in spreads**2:
        size = 1 / frailty
        log_likelihood = repeats @ (special.gammaln(distinct + size) - special.gammaln(size) - distinct * np.log(size))
        log_likelihood -= (counts + size) @ np.log1p(frailty * expected)
        # The fleet's mean rate was fitted to the same counts. This integrates it out, by Laplace's approximation.
        logs.append(log_likelihood - np.log((expected / (1 + frailty * expected)).sum()) / 2)
    return np.asarray(special.softmax(np.array(logs) - spreads / _PRIOR_SPREAD + np.log(np.diff(_SPREAD_EDGES))))
