"""How a fit marks, and warns of, the figures that lie beyond its data."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Booleans
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from ...text import listing, quantity
from ..display import heading
from .observation import Caveats


def is_unobserved(ages: ArrayLike, observed: tuple[float, float]) -> Booleans:
    """``observed`` holds the first and the last age at which units were seen."""
    first, last = observed
    return np.asarray(np.less(ages, first) | np.greater(ages, last))


def life_headings(lives: Mapping[str, tuple[float, float, float]], observed: tuple[float, float]) -> dict[str, str]:
    """Return words for those of a summary's lives that do not exist, or lie beyond the data."""
    headings = {}
    for name, (life, _, _) in lives.items():
        if np.isinf(life):
            headings[name] = f"{heading(name)} (there is none)"
        elif is_unobserved(life, observed):
            headings[name] = f"{heading(name)} (extrapolated)"
    return headings


def beyond_the_data(life: LifetimeDistribution, data: Lifetimes) -> Caveats:
    """Say which of the summary's figures lie beyond the oldest unit."""
    last_time = data.last_time
    failed, ever_failed = life.cdf([last_time, np.inf])
    age = quantity(last_time, data.unit)
    if ever_failed < 1:
        warning = (
            f"The fit has the failures die out, but no unit was observed beyond {age}. A wear-out that begins later "
            "would not show in these data."
        )
        return Caveats(warnings=(warning,))
    if failed >= 0.9 or not data.failures:
        return Caveats()
    if failed >= 0.5:
        return Caveats(notes=(f"The mean life rests in part on ages beyond {age}, at which no unit was observed.",))
    figures = listing([*(["B10"] if failed < 0.1 else []), "median", "mean life"])
    warning = (
        f"The {figures} lie beyond the oldest unit, at {age}. They only continue the fitted curve, and their intervals "
        "cannot allow for a change that has not begun."
    )
    return Caveats(warnings=(warning,))
