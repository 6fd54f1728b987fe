"""Where the search for the most likely chain starts. Its likelihood has many local maxima."""

from itertools import permutations

import numpy as np

from ...arrays import Floats
from .canonical import put_in_order
from .contour import Contour
from .sample import Sample

_EM_STEPS = 6
_EVEN_SHARE = 0.02  # of a start's entry probability is spread over all the phases, so that each can grow
_BENDS = np.array([1, 1, 1, 4, 0.3, 2, 1, 6])  # above 1 the log rates crowd at the slow end, and below 1 at the fast
_SPREADS = (1.2, 4, 16, 16, 16, 100)  # the fastest rate over the slowest; the last two bends take the data's own range
_NEARNESS = 8  # rates count as neighbours with the weight exp(−8 log²(ratio)), which halves at a ratio of 4/3


def _quantiles(sample: Sample, shares: Floats) -> Floats:
    ages = np.where(sample.upper < np.inf, (sample.lower + sample.upper) / 2, 1.5 * sample.lower)
    order = np.argsort(ages)
    reached = (np.cumsum(sample.weight[order]) - sample.weight[order] / 2) / sample.total
    return np.exp(np.interp(shares, reached, np.log(ages[order])))


def starting_rates(sample: Sample, phases: int) -> Floats:
    """Chains (rows) whose rates are equal, or spread evenly over decades, or set by the data's own quantiles."""
    even_shares = np.arange(1, phases + 1) / (phases + 1)
    quantiles = _quantiles(sample, np.concatenate([[0, 0.02, 0.25, 0.5, 0.9, 1], even_shares]))
    least, very_low, low, middle, high, most = quantiles[:6].tolist()

    spreads = np.array([*_SPREADS, most / least, most / least])
    places = np.arange(phases) / max(phases - 1, 1)
    shapes = spreads[:, None] ** (places ** _BENDS[:, None])
    shapes *= (1 / shapes).sum(axis=1, keepdims=True)
    lengths = np.array([middle, high, most])
    chains = list((shapes[:, None] / lengths[:, None]).reshape(-1, phases))

    for slow in sorted({1, phases // 5, phases // 3} - {0, phases}):  # a few slow phases, then a fast block
        slow_rates = 2 / most * (slow * most / high) ** (np.arange(slow) / max(slow - 1, 1))
        for block in (very_low, low):
            fast_rates = np.full(phases - slow, (phases - slow) / block)
            chains.append(np.concatenate([slow_rates, fast_rates]))

    ages = quantiles[6:]
    gaps = ages.copy()
    gaps[1:] -= ages[:-1]
    chains.append(1 / np.maximum(gaps, ages / phases))
    return np.sort(chains)


def starts(sample: Sample, contour: Contour, phases: int) -> tuple[Floats, Floats, Floats]:
    """Return the entry probabilities, the rates and the observations' chances of each start (rows).

    The entry probabilities come from a few EM steps with the rates held.
    """
    rates = starting_rates(sample, phases)
    chances = contour.by_entry(rates)
    of_exits = chances[..., : sample.weight.size]
    of_entries = chances[..., sample.weight.size :]
    shares = sample.weight / sample.total
    initial = np.full((len(rates), 1, phases), 1 / phases)
    for _ in range(_EM_STEPS):
        gain = _by_initial(initial, of_exits, shares)
        if sample.entry.size:  # each phase is held to the entries that it explains, in place of to all the units
            from_new = max(sample.signed.total, 0.0)
            gain *= sample.total / (from_new + _by_initial(initial, of_entries, sample.entry_weight))
            gain /= (initial * gain).sum(axis=2, keepdims=True)
        initial *= gain
    initial = _spread(initial)
    return initial[:, 0], rates, (initial @ chances)[:, 0]


def _spread(initial: Floats) -> Floats:
    return np.asarray((1 - _EVEN_SHARE) * initial + _EVEN_SHARE / initial.shape[-1])


def _by_initial(initial: Floats, chances: Floats, weight: Floats) -> Floats:
    """For each chain, the derivative of the weighted log chances in each entry probability."""
    return (weight / (initial @ chances)) @ chances.transpose(0, 2, 1)


def reshuffled(initial: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Return chains (rows) with a phase taken from one part and added to another. Newton's steps cannot do that."""
    size = rates.size
    taken, added = np.transpose(list(permutations(sorted({0, size // 4, 2 * size // 3, size - 1}), 2)))
    chains = np.arange(taken.size)

    # The phases round about make up for the change, so that the mean times to failure hardly move.
    near = np.exp(-_NEARNESS * np.log(rates / rates[:, None]) ** 2)
    neighbours = near.sum(axis=1, keepdims=True)
    lengthened = 1 + near / np.maximum(neighbours - 1, 1)
    lengthened[0] = 1
    shortened = 1 + near / neighbours
    new_rates = rates * shortened[added] / lengthened[taken]

    entry = np.tile(initial, (taken.size, 1))
    heirs = np.where(taken + 1 < size, taken + 1, taken - 1)
    entry[chains, heirs] += initial[taken]
    order = np.tile(np.arange(size), (taken.size, 1))
    order[chains, taken] = added
    order.sort()
    entry = np.take_along_axis(entry, order, axis=1)
    entry[:, 1:][order[:, 1:] == order[:, :-1]] = 0  # only the first of the twin phases is entered
    entry = _spread(entry)
    new_rates = np.take_along_axis(new_rates, order, axis=1)
    put_in_order(entry, new_rates)
    return entry, new_rates
