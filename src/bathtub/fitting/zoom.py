"""Closing in on the peaks of many functions at once, by ever narrower scans."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers


class Scan(NamedTuple):
    """By (row, place). In each row, the peak reaches from ``first`` to ``last``."""

    places: Floats
    values: Floats
    first: Integers
    last: Integers


def zoom(
    function: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    floor: Callable[[Floats], Floats],
    *,
    count: int,
    resolved: int,
    narrowest: float,
) -> Scan:
    """Narrow each row's range until its peak is ``resolved`` steps of the scan wide, or the range is the narrowest.

    ``function`` takes and returns an array by (row, place). A peak is what lies above the ``floor`` of its top.
    """
    rows = np.arange(low.size)
    for _ in range(25):
        places = np.linspace(low, high, count, axis=1)
        values = function(places)
        inside = values >= floor(values.max(axis=1, keepdims=True))
        first, last = inside.argmax(axis=1), count - 1 - inside[:, ::-1].argmax(axis=1)
        if ((last - first >= resolved) | (high - low < narrowest)).all():
            break
        low, high = places[rows, np.maximum(first - 1, 0)], places[rows, np.minimum(last + 1, count - 1)]
    return Scan(places, values, first, last)
