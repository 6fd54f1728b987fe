"""What a phase-type is fitted to: lifetimes, their histogram, or points that stand for a distribution."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...arguments import whole_number
from ...arrays import Floats
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from ...distributions.base import log1mexp, parameter_array
from ...errors import DataError, FitError

MAX_BINS = 10_000


def quadrature(target: LifetimeDistribution) -> Lifetimes:
    """Points with weights that sum to 1, so that their log-likelihood is the expected log density."""
    at_zero = float(target.cdf(0))
    if target.sf(np.inf) > 0 or at_zero == 1:
        raise FitError("A phase-type life always ends, at some age above zero, and this distribution's may not.")
    odds = np.linspace(-16, 16, 1601)
    weight = special.expit(odds) * special.expit(-odds)
    ages = target.isf((1 - at_zero) * special.expit(-odds))
    first, last = ages[800] * 1e-6, ages[800] * 1e8  # tails beyond these are censored
    return Lifetimes.from_intervals(
        np.append(np.where(ages < first, 0, np.minimum(ages, last)), 0),
        np.append(np.where(ages > last, np.inf, np.maximum(ages, first)), 0),
        np.append((1 - at_zero) * weight / weight.sum(), at_zero),
    )


def bin_edges(bins: int | ArrayLike, end: float) -> Floats:
    """Equal bins from zero to the end, or the given edges."""
    if np.ndim(bins) == 0:
        return np.linspace(0, end, whole_number("bins", bins, 2, MAX_BINS) + 1)
    edges = parameter_array("bins", bins)
    if not 3 <= edges.size <= MAX_BINS + 1 or edges[0] < 0 or (np.diff(edges) <= 0).any():
        raise DataError(f"bins must be a count, or the increasing edges of 2 to {MAX_BINS} bins from zero or above.")
    return edges


def binned(data: Lifetimes, edges: Floats) -> Lifetimes:
    """Each exact failure as its bin (a, b]; zero is in the first bin. What lies outside the edges is censored."""
    exact = data.lower == data.upper
    bounds = np.concatenate([[0.0] if edges[0] else [], edges, [np.inf]])
    index = np.maximum(np.searchsorted(bounds, data.lower[exact] * (1 - 1e-12)) - 1, 0)
    counts = np.bincount(index, data.count[exact], bounds.size - 1)
    some = counts > 0
    return Lifetimes.from_intervals(
        np.append(bounds[:-1][some], data.lower[~exact]),
        np.append(bounds[1:][some], data.upper[~exact]),
        np.append(counts[some], data.count[~exact]),
        unit=data.unit,
    )


def log_likelihood(life: Any, data: Lifetimes) -> float:
    """A failure at exactly zero counts by the chance of one, as it has no density."""
    zero, exact = data.upper == 0, (data.lower == data.upper) & (data.upper > 0)
    rest = ~zero & ~exact
    with np.errstate(divide="ignore"):
        total = data.count[exact] @ life.logpdf(data.lower[exact])
        if zero.any():
            total += data.count[zero].sum() * np.log(life.cdf(0))
    if rest.any():
        before, after = life.logsf([data.lower[rest], data.upper[rest]])
        total += data.count[rest] @ (before + log1mexp(np.minimum(after - before, -1e-300)))
    return float(total)
