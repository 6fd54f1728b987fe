"""The chance of surviving a further mission, for any fit that can bound the hazard gained between two ages."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import not_negative
from ...arrays import Floats
from ...distributions import LifetimeDistribution
from ...distributions.base import parameter_array
from ...errors import DataError
from ...text import number


def mission_table(
    life: LifetimeDistribution, hazard_bounds: Callable[[Floats, Floats], Floats], durations: ArrayLike, age: float
) -> pd.DataFrame:
    """Return the chance that a unit which has reached ``age`` survives each further duration.

    ``hazard_bounds(starts, ends)`` gives a row of lower and a row of upper bounds of H(end) − H(start). It is called
    at most once, and only with ends that lie after their starts.

    Returns
    -------
    DataFrame
        ``age, duration, reliability, lower, upper``
    """
    age = not_negative("age", age)
    lengths = parameter_array("durations", durations)
    if (lengths < 0).any():
        raise DataError("durations must not be negative.")
    reached = life.cumulative_hazard(age)
    if not np.isfinite(reached):
        raise DataError(f"age must be one that some units reach, but by this fit all have failed at {number(age)}.")

    starts = np.full(lengths.size, age)
    ends = starts + lengths
    # A difference of hazards stays accurate at ages where a ratio of reliabilities would be 0/0.
    gained = np.maximum(life.cumulative_hazard(ends) - reached, 0)
    bounds = np.zeros((2, lengths.size))
    lasting = ends > starts
    if lasting.any():
        bounds[:, lasting] = hazard_bounds(starts[lasting], ends[lasting])
    upper, lower = np.exp(-bounds)
    return pd.DataFrame(
        {"age": starts, "duration": lengths, "reliability": np.exp(-gained), "lower": lower, "upper": upper}
    )
