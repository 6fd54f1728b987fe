"""Canonical form 1 (Cumani 1982): a chain of phases with rates that never fall, entered anywhere."""

import numpy as np

from ...arrays import Floats


def in_order(initial: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The same distribution with its rates sorted. Each swap of neighbours moves some entry probability."""
    if (rates[1:] >= rates[:-1]).all():
        return initial, rates
    entry, speed = initial.tolist(), rates.tolist()
    for end in range(1, len(speed)):
        i = end
        while i and speed[i - 1] > speed[i]:
            kept = entry[i] * speed[i] / speed[i - 1]
            entry[i - 1] += entry[i] - kept
            entry[i], speed[i - 1], speed[i] = kept, speed[i], speed[i - 1]
            i -= 1
    return np.array(entry), np.array(speed)


def with_ties(initial: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """In order, and with rates that are equal but for the search's tolerance made exactly equal.

    A maximum usually has tied rates, and ``scipy.linalg.expm`` loses its digits on ties that are only near.
    """
    initial, rates = in_order(initial, rates)
    group = np.cumsum(np.diff(rates, prepend=rates[0]) > 1e-5 * rates)
    return initial, (np.bincount(group) / np.bincount(group, 1 / rates))[group]
