"""Canonical form 1 (Cumani 1982): a chain of phases with rates that never fall, entered anywhere."""

import numpy as np

from ...arrays import Floats

_TIE = 1e-5  # the relative gap below which two rates count as equal


def put_in_order(initial: Floats, rates: Floats) -> None:
    """Sort the rates of each chain (row) in place, and keep its distribution.

    When a phase of rate λ moves ahead of a faster one of rate μ, a share 1 − λ/μ of its entry probability goes with it.
    """
    for row, speed in enumerate(rates.tolist()):
        if speed == sorted(speed):
            continue
        entry = initial[row].tolist()
        for place, rate in enumerate(speed):
            if not place or speed[place - 1] <= rate:
                continue
            moving = entry[place]
            while place and (faster := speed[place - 1]) > rate:
                kept = moving * rate / faster
                entry[place] = kept
                speed[place] = faster
                place -= 1
                moving = entry[place] + (moving - kept)
            entry[place] = moving
            speed[place] = rate
        initial[row] = entry
        rates[row] = speed


def in_order(initial: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Return the same distribution with its rates sorted."""
    initial = initial.copy()
    rates = rates.copy()
    put_in_order(initial[None], rates[None])
    return initial, rates


def with_ties(initial: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """In order, and with rates that are equal but for the search's tolerance made exactly equal.

    A maximum usually has tied rates, and ``scipy.linalg.expm`` loses its digits on ties that are only near.
    """
    initial, rates = in_order(initial, rates)
    group = np.zeros(rates.size, dtype=int)
    np.cumsum(rates[1:] - rates[:-1] > _TIE * rates[1:], out=group[1:])
    return initial, (np.bincount(group) / np.bincount(group, 1 / rates))[group]
