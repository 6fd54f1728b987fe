"""The curves of the fleet and its types beyond the last age that was well observed.

A spline says nothing there, and its end rests on few counts. So a trend is fitted to the curve, in the log of the age,
where a straight line is a power law; a further term allows exponential growth. The trend may bend at any age, the more
so the more the curve has bent. Each part of the curve counts by how well it is known: this is kriging with an
integrated Wiener process (Wahba 1978).

The trend is linear in the spline's coefficients, so it carries their uncertainty. The bends that the data cannot show,
above all those still to come, add a *drift*. It is a weighted sum of standard normal *shocks* that all types share.
"""

import numpy as np
from scipy import special

from ...arrays import Floats, Integers
from .cells import Cells
from .tree import Gaussian

# These priors were chosen by simulation, to follow usual kinds of wear without overstocking a level fleet.
_LEVEL_SD = 10.0  # flat, in effect
_SLOPE_SD = 1.0  # of the power of age; 0 is a level rate, and a Weibull shape of 3 gives 2
_GROWTH_SD = 1.5  # of the log of the factor by which exponential growth raises the rate over the observed life
_BEND_SDS = np.geomspace(0.25, 16, 6)  # of the change in the power while the age grows e-fold; equally likely at first
_PAST_BENDS = 24
_FUTURE_BENDS = np.geomspace(0.01, 1.2, 12)  # in log age after the last; the nearest matter most
_MOST_FADING_STEPS = 3  # with short rows, the spline's very end follows the noise of the last few
_LEAST_VARIANCE = 1e-4  # a spline follows a smooth curve to about 1% at best


def trend_end(cells: Cells) -> float:
    """Return the age from which the curves are held level, as a trend carried on for ever gives absurd counts."""
    return float(max(cells.frontier + max(cells.frontier - cells.birth, 2 * cells.year), cells.span[1]))


def _evidence(cells: Cells) -> tuple[Floats, Floats]:
    """Return the ages at which the trend is fitted to the curve, and a variance to add at each.

    They are the observed ages nearest to the splines' peaks, as elsewhere the curve may show only its prior. So it does
    in a sliver at the last ages, which therefore gets the variance of the log of its count as well.
    """
    observed = np.unique(cells.ages)
    nearest = np.abs(observed[:, None] - cells.peak_ages()).argmin(axis=0)
    ages = np.union1d(observed[nearest], [cells.frontier])
    rate = cells.counts.sum() / cells.exposure.sum()
    failures_from_there_on = rate * ((cells.ages >= ages[:, None]) @ cells.exposure)
    return ages, _LEAST_VARIANCE + (ages > cells.frontier) / failures_from_there_on


class Trend:
    """The trends of some nodes, which are the fleet and its types."""

    def __init__(self, cells: Cells, nodes: Gaussian, weights: Floats) -> None:
        self._cells = cells
        first, last = self._log_age(np.array([cells.span[0], cells.frontier]))
        edges = np.append(np.linspace(first, last, _PAST_BENDS + 1), last + _FUTURE_BENDS)
        self._bend_places = (edges[:-1] + edges[1:]) / 2
        # Wear-out comes late, so a bend is taken to be the smaller the younger the age.
        self._bend_sizes = np.sqrt(np.diff(edges)) * np.exp(np.minimum(self._bend_places - last, 0))
        self._last = last

        ages, doubts = _evidence(cells)
        self._basis = cells.basis(ages)
        self._terms = self._terms_at(ages)
        gains = []
        prior_sds = []
        for means, covariances in zip(*nodes, strict=True):
            mean = weights @ means
            offsets = means - mean
            covariance = np.tensordot(weights, covariances, 1) + (offsets.T * weights) @ offsets
            noise = self._basis @ covariance @ self._basis.T + np.diag(doubts)
            sds = self._prior_sds(self._bend_sd(self._basis @ mean, noise))
            gains.append(np.linalg.solve(self._covariance(sds) + noise, self._terms * sds**2).T)
            prior_sds.append(sds)
        self._gains = np.array(gains)  # from a node's values to its trend's terms
        self._sds = np.array(prior_sds)

    @property
    def n_shocks(self) -> int:
        return int(self._terms.shape[1])

    def _log_age(self, ages: Floats) -> Floats:
        """A year is added, so that an age of 0 has a log."""
        return np.asarray(np.log1p((ages - self._cells.birth) / self._cells.year))

    def _terms_at(self, ages: Floats) -> Floats:
        """By (age, term): the level, the slope, the exponential growth and each bend."""
        logs = self._log_age(ages)[:, None]
        after_last = logs - self._last
        bends = np.maximum(logs - self._bend_places, 0)
        return np.hstack([np.ones_like(logs), after_last, np.expm1(after_last), bends])

    def _prior_sds(self, bend_sd: float) -> Floats:
        return np.concatenate([[_LEVEL_SD, _SLOPE_SD, _GROWTH_SD], bend_sd * self._bend_sizes])

    def _covariance(self, prior_sds: Floats) -> Floats:
        return np.asarray((self._terms * prior_sds**2) @ self._terms.T)

    def _bend_sd(self, values: Floats, noise: Floats) -> float:
        """Return the posterior's geometric mean, given the curve's values."""
        log_evidence = []
        for bend_sd in _BEND_SDS:
            covariance = self._covariance(self._prior_sds(bend_sd)) + noise
            log_evidence.append(-(np.linalg.slogdet(covariance)[1] + values @ np.linalg.solve(covariance, values)) / 2)
        return float(np.exp(special.softmax(log_evidence) @ np.log(_BEND_SDS)))

    def beyond(self, nodes: Integers, ages: Floats) -> tuple[Floats, Floats]:
        """Return what the trend adds to the spline: weights by (row, coefficient), and weights by (row, shock).

        Both are zero up to the last well observed age.
        """
        cells = self._cells
        on_coefficients = np.zeros((ages.size, cells.size))
        on_shocks = np.zeros((ages.size, self.n_shocks))
        frontier = np.array([cells.frontier])
        fading_span = min(cells.knot_spacing, _MOST_FADING_STEPS * cells.step)
        is_beyond = ages > cells.frontier
        for node in np.unique(nodes[is_beyond]):
            rows = is_beyond & (nodes == node)
            # The curve leaves the spline without a jump. Their difference fades as the last cubic spline would.
            fading = np.clip(1 - (ages[rows, None] - frontier) / fading_span, 0, 1) ** 3
            terms = self._terms_at(np.minimum(ages[rows], trend_end(cells))) - fading * self._terms_at(frontier)
            on_values = terms @ self._gains[node]
            on_coefficients[rows] = on_values @ self._basis + fading * cells.basis(frontier) - cells.basis(ages[rows])
            on_shocks[rows] = (terms - on_values @ self._terms) * self._sds[node]
        return on_coefficients, on_shocks
