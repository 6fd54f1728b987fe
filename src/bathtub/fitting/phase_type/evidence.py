"""What a phase-type is fitted to: lifetimes, their histogram, or points that stand for a distribution."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...arguments import whole_number
from ...arrays import Floats
from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions import LifetimeDistribution
from ...distributions.base import log1mexp, parameter_array
from ...errors import DataError, FitError
from ...text import percent
from ..lifetimes.events import Events

MAX_BINS = 10_000


def quadrature(target: LifetimeDistribution) -> Lifetimes:
    """Points with weights that sum to 1, so that their log-likelihood is the expected log density."""
    at_zero = float(target.cdf(0))
    never_failing = float(target.sf(np.inf))
    if never_failing > 0:
        raise FitError(
            f"A phase-type life always ends, but in this distribution {percent(never_failing)} of the units never "
            "fail. A GPH can level off as it does."
        )
    if at_zero == 1:
        raise FitError("A phase-type life always ends at some age above zero, and this distribution's never does.")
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
        rule = f"must be a count, or the increasing edges of 2 to {MAX_BINS} bins from zero or above."
        raise DataError(Advice("", in_code=f"bins {rule}", in_form=f"“Bins” {rule}"))
    return edges


def binned(data: Lifetimes, edges: Floats) -> Lifetimes:
    """Each exact failure as its bin (a, b]; zero is in the first bin. What lies outside the edges is censored."""
    exact = data.lower == data.upper
    bounds = np.concatenate([[0.0] if edges[0] else [], edges, [np.inf]])
    index = np.maximum(np.searchsorted(bounds, data.lower[exact] * (1 - 1e-12)) - 1, 0)
    counts = np.bincount(index, data.count[exact], bounds.size - 1)
    if data.has_late_entry:
        return _life_table(data, bounds[:-1], counts[:-1].astype(float))
    some = counts > 0
    return Lifetimes.from_intervals(
        np.append(bounds[:-1][some], data.lower[~exact]),
        np.append(bounds[1:][some], data.upper[~exact]),
        np.append(counts[some], data.count[~exact]),
        unit=data.unit,
    )


def _life_table(data: Lifetimes, edges: Floats, failures: Floats) -> Lifetimes:
    """Each bin as units that enter at its start, with the bin's own failures and hazard (failures over exposure).

    To widen each failure to its bin would credit the unit with time at risk after its record would have closed.
    That understates the hazard when records are short beside the bins. Rows that are intervals stay as they are.
    """
    assert data.entry is not None
    within = data.failed & (data.lower < data.upper)
    if within.all():
        return data
    events = Events.of(data.subset(~within))
    first_at_risk = events.time[0] if events.at_risk[0] == 0 else 0.0
    edges = np.clip(edges, first_at_risk, events.time[-1])
    widths = np.diff(edges)
    exposure = np.diff(events.exposure(edges))
    observed = exposure > 0
    starts = edges[:-1][observed]
    ends = edges[1:][observed]
    failures = failures[observed]
    mean_at_risk = exposure[observed] / widths[observed]
    # d failures are a share 1 − exp(−d/n) of those who start, which leaves d/(exp(d/n) − 1) survivors.
    survivors = mean_at_risk / special.exprel(failures / mean_at_risk)
    lower = np.concatenate([starts, ends, data.lower[within]])
    upper = np.concatenate([ends, np.full(ends.size, np.inf), data.upper[within]])
    count = np.concatenate([failures, survivors, data.count[within]])
    entry = np.concatenate([starts, starts, data.entry[within]])
    some = count > 0
    if not some.any():
        raise FitError("No unit was under observation within these bins. Give edges that cover the data.")
    return Lifetimes.from_intervals(lower[some], upper[some], count[some], entry=entry[some], unit=data.unit)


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
    if data.entry is not None and data.has_late_entry:
        late = data.entry > 0
        total -= data.count[late] @ life.logsf(data.entry[late])
    return float(total)
