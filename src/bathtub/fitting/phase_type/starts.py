"""Where the search for the most likely chain starts. Its likelihood has many local maxima."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ...arrays import Floats
from .canonical import in_order
from .contour import Contour
from .sample import Sample


def _quantiles(sample: Sample, shares: Floats) -> Floats:
    ages = np.where(sample.upper < np.inf, (sample.lower + sample.upper) / 2, 1.5 * sample.lower)
    order = np.argsort(ages)
    reached = (np.cumsum(sample.weight[order]) - sample.weight[order] / 2) / sample.total
    return np.exp(np.interp(shares, reached, np.log(ages[order])))


def starting_rates(sample: Sample, phases: int) -> Iterator[Floats]:
    """Chains whose rates are equal, or spread evenly over decades, or set by the data's own quantiles."""
    least, middle, high, most = _quantiles(sample, np.array([0, 0.5, 0.9, 1]))
    places = np.linspace(0, 1, phases)
    for spread, bend in ((1.2, 1), (4, 1), (16, 1), (16, 4), (16, 0.3), (100, 2), (most / least, 1), (most / least, 6)):
        shape = spread ** (places**bend)
        for length in (middle, high, most):
            yield shape * (1 / shape).sum() / length
    for slow in sorted({1, phases // 5, phases // 3} - {0, phases}):  # a few slow phases, then a fast block
        for block in _quantiles(sample, np.array([0.02, 0.25])):
            yield np.sort(
                np.append(
                    np.geomspace(2 / most, 2 * slow / high, slow), np.full(phases - slow, (phases - slow) / block)
                )
            )
    ages = _quantiles(sample, np.linspace(0, 1, phases + 2)[1:-1])
    yield np.sort(1 / np.maximum(np.diff(ages, prepend=0), ages / phases))


def starts(sample: Sample, contour: Contour, phases: int) -> list[tuple[Floats, Floats]]:
    """Entry probabilities for each set of starting rates, from a few EM steps with the rates held."""
    rates = np.array([*starting_rates(sample, phases)])
    chances = contour.by_entry(rates)
    initial = np.full((len(rates), 1, phases), 1 / phases)
    of_exits, of_entries = np.split(chances, [sample.weight.size], axis=2)
    for _ in range(6):
        gain = _by_initial(initial, of_exits, sample.weight / sample.total)
        if sample.entry.size:  # each phase is held to the entries that it explains, in place of to all the units
            from_new = max(contour.observed_from_new, 0.0)
            gain *= sample.total / (from_new + _by_initial(initial, of_entries, sample.entry_weight))
            gain /= (initial * gain).sum(axis=2, keepdims=True)
        initial *= gain
    return list(zip(0.98 * initial[:, 0] + 0.02 / phases, rates, strict=True))


def _by_initial(initial: Floats, chances: Floats, weight: Floats) -> Floats:
    """For each chain, the derivative of the weighted log chances in each entry probability."""
    return (weight / (initial @ chances)) @ chances.transpose(0, 2, 1)


def reshuffled(initial: Floats, rates: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Take a phase from one part of a chain and add one to another. Newton's steps cannot do that."""
    size = rates.size
    for taken, added in permutations(sorted({0, size // 4, 2 * size // 3, size - 1}), 2):
        entry, means = initial.copy(), 1 / rates
        # The phases round about make up for the change, so that the mean times to failure hardly move.
        for place, sign in ((taken, 1), (added, -1)):
            near = np.exp(-8 * np.log(rates / rates[place]) ** 2)
            if place or sign < 0:
                means = means * (1 + near / max(near.sum() - 1, 1)) if sign > 0 else means / (1 + near / near.sum())
        entry[taken + 1 if taken + 1 < size else taken - 1] += entry[taken]
        order = np.sort(np.append(np.delete(np.arange(size), taken), added))
        entry = np.where(np.diff(order, prepend=-1) > 0, entry[order], 0)
        yield in_order(0.98 * entry + 0.02 / size, 1 / means[order])
