"""An interval for a B-life that assumes no distribution, for the fits that have no interval of their own."""

from bisect import bisect_left

import numpy as np
from scipy import special

from ...data import Lifetimes
from ...text import number, percent
from .events import Events

_CONFIDENCE_LEVEL = 0.9


def b_life_interval(data: Lifetimes, share: float, confidence_level: float) -> tuple[float, float]:
    """Return the failure times between which that share fails; 0 or infinity where the data set no bound.

    The reliability at the j-th failure time is distributed as the product of Beta(n − d + 1, d) over the times so
    far, for d failures among n at risk (Fay, Brittain & Proschan 2013). The product is replaced by the beta with
    its first two moments. Without censoring that is exact, and gives the interval of order statistics.
    """
    times, failed, at_risk = Events.of(data).at_failures()
    survivors = at_risk - failed
    mean = np.cumprod((survivors + 1) / (at_risk + 1))
    # The second moment over the square of the first, less 1, written so that nothing cancels in a large sample.
    relative_variance = np.expm1(np.cumsum(np.log1p(failed / ((survivors + 1) * (at_risk + 2)))))
    size = (1 - mean) / (mean * relative_variance) - 1

    def chance_reached(step: int) -> float:
        """The chance that the share has failed by that failure time."""
        return float(special.betainc(mean[step] * size[step], (1 - mean[step]) * size[step], 1 - share))

    tail = (1 - confidence_level) / 2
    steps = range(times.size)
    too_early = bisect_left(steps, tail, key=chance_reached)
    late_enough = bisect_left(steps, 1 - tail, key=chance_reached)
    bounds = np.concatenate([[0.0], times, [np.inf]])
    return float(bounds[too_early]), float(bounds[late_enough + 1])


def b10_caveat(data: Lifetimes | None) -> str:
    """A parenthesis to follow a B10 life in a sentence. It is empty if there are no data behind the fit."""
    if data is None:
        return ""
    if data.has_intervals or data.has_late_entry:
        return " (this method gives no interval)"
    low, high = b_life_interval(data, 0.1, _CONFIDENCE_LEVEL)
    if low == 0 and high == np.inf:
        return " (the data alone are too few to bound that age)"
    span = f"{number(low, 3)} or more" if high == np.inf else f"{number(low, 3)} to {number(high, 3)}"
    return f" ({percent(_CONFIDENCE_LEVEL)} interval {span}, from the data alone)"
