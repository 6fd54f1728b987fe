"""Replacing many rows by a few that give almost the same sum of any smooth function of log age.

So a search or a posterior costs as much for a million rows as for two hundred.
"""

import numpy as np

from ...arrays import Floats, Integers

MOST_AGES = 200
_MOST_INTERVALS = 800
_EVEN_BINS = 28  # of equal numbers of rows, and as many again of equal widths
_END_RANKS = 2 ** np.arange(24)  # bins double in size from each end, where a threshold or a steep tail looks closely
_END_CELLS = 32
_WIDTH_CELLS = 6


def sketch_ages(ages: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Return two points for each bin of the increasing ages. They keep its first three moments (Gauss's rule)."""
    if ages.size <= MOST_AGES:
        return ages, counts
    logs = np.log(ages)
    firsts = _bin_starts(logs)
    totals = np.add.reduceat(counts, firsts)
    means = np.add.reduceat(counts * logs, firsts) / totals
    offsets = logs - np.repeat(means, np.diff(firsts, append=logs.size))
    squares = counts * offsets**2
    variances = np.add.reduceat(squares, firsts) / totals + 1e-40  # a bin of one row is split into equal halves
    half_skews = np.add.reduceat(squares * offsets, firsts) / totals / variances / 2
    reaches = np.sqrt(variances + half_skews**2)
    places = np.column_stack([means + half_skews - reaches, means + half_skews + reaches])
    lower_shares = (1 + half_skews / reaches) / 2
    weights = totals[:, None] * np.column_stack([lower_shares, 1 - lower_shares])
    return np.clip(np.exp(places.ravel()), ages[0], ages[-1]), weights.ravel()


def _bin_starts(logs: Floats) -> Integers:
    size = logs.size
    from_ends = _END_RANKS[size / _EVEN_BINS > _END_RANKS]
    by_rank = np.arange(_EVEN_BINS) * size // _EVEN_BINS
    by_width = np.searchsorted(logs, logs[0] + np.arange(_EVEN_BINS) * (logs[-1] - logs[0]) / _EVEN_BINS)
    return np.unique(np.concatenate([from_ends, size - from_ends, by_rank, by_width]))


def sketch_intervals(starts: Floats, ends: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """Return four intervals for each cell of alike ones. They keep its means, variances and covariance."""
    if counts.size <= _MOST_INTERVALS:
        return starts, ends, counts
    log_ends = np.log(ends)
    log_widths = np.log(np.log(ends / starts))  # so that every new interval has a width above zero
    _, cells = np.unique(_cells(log_ends, _END_CELLS) * 99 + _cells(log_widths, _WIDTH_CELLS), return_inverse=True)
    totals = np.bincount(cells, counts)

    def mean(values: Floats) -> Floats:
        return np.bincount(cells, counts * values) / totals

    end_means = mean(log_ends)
    width_means = mean(log_widths)
    end_offsets = log_ends - end_means[cells]
    width_offsets = log_widths - width_means[cells]
    end_sds = np.sqrt(mean(end_offsets**2))
    shared_sds = mean(end_offsets * width_offsets) / np.maximum(end_sds, 1e-12)
    own_sds = np.sqrt(np.maximum(mean(width_offsets**2) - shared_sds**2, 0))
    first_signs, second_signs = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])[:, :, None]
    new_ends = np.exp(end_means + first_signs * end_sds).ravel()
    new_widths = np.exp(width_means + first_signs * shared_sds + second_signs * own_sds).ravel()
    return new_ends * np.exp(-new_widths), new_ends, np.tile(totals / 4, 4)


def _cells(values: Floats, count: int) -> Integers:
    """Half of the borders are at even ranks, and half at even steps."""
    shares = np.linspace(0, 1, count // 2 + 1)[1:-1]
    borders = np.union1d(np.quantile(values, shares), values.min() + shares * np.ptp(values))
    return np.searchsorted(borders, values)
