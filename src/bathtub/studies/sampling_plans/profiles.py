"""The true reliability that a plan is simulated from, and the other curves that it is tried against."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ...arguments import choice, fraction
from ...arrays import Floats
from ...data.advice import Advice
from ...errors import DataError

# Son & Ryu's Table 1.
DECLINES = {"slow": 0.005, "medium": 0.015, "fast": 0.025}
FIRST_RELIABILITY = 0.8
YEARS = 20

OTHER_CURVES = {
    "slower": "a slower decline",
    "faster": "a faster decline",
    "later": "a decline that comes late",
    "earlier": "a decline that comes early",
    "sudden_early": "a sudden decline early on",
    "sudden": "a sudden decline halfway",
    "sudden_late": "a sudden decline late on",
    "higher": "a higher reliability",
}
# The middle of each of these declines, as a share of the horizon. With "sudden", they leave no long gap unpunished.
OFF_CENTRE = {"sudden_early": 0.3, "sudden_late": 0.7}
_STEEPNESS = 12  # of their logistic clock, which is as steep as that of "sudden"
_MOST_AGES = 1000
_PACE = 1.5  # the faster decline is this many times the assumed one, and the slower one as many times less
_GREATEST_LIFT = 0.1  # of the higher curve
_FALL_FROM_LEVEL = 0.1  # the share that a faster decline loses over the horizon, if the assumed curve has none
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Profile:
    """A reliability at some ages, and straight between them. The ages are the horizon."""

    ages: tuple[float, ...]
    reliability: tuple[float, ...]
    unit: str | None = None

    def at(self, ages: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(ages), self.ages, self.reliability))

    def to_series(self) -> pd.Series:
        return pd.Series(self.reliability, pd.Index(self.ages, name="age"), name="reliability")

    def even_ages(self, count: int) -> tuple[float, ...]:
        """Return that many of the ages, spread evenly and ending at the last."""
        places = np.ceil(np.arange(1, count + 1) * len(self.ages) / count).astype(int) - 1
        return tuple(self.ages[place] for place in places)

    def storage_life(self, requirement: float) -> float:
        """Return the age at which it first falls below the requirement; NaN unless that is inside the horizon."""
        after = int(np.argmax(np.array(self.reliability) < requirement - _ROUNDING))
        if after == 0:
            return np.nan
        pair = [after, after - 1]
        return float(np.interp(requirement, np.take(self.reliability, pair), np.take(self.ages, pair)))

    def others(self) -> dict[str, "Profile"]:
        """Return the curves of `OTHER_CURVES`, less any that is the same as this one."""
        ages = np.array(self.ages)
        assumed = np.array(self.reliability)
        length = np.ptp(ages)
        elapsed = (ages - ages[0]) / (length or 1)
        fall = assumed[0] - assumed
        faster_fall = _PACE * fall if fall.any() else _FALL_FROM_LEVEL * assumed * elapsed
        curves = {
            "slower": assumed[0] - fall / _PACE,
            "faster": assumed[0] - faster_fall,
            # These five have the same ends and the same course, on a clock that runs unevenly.
            "later": self.at(ages[0] + length * elapsed**2),
            "earlier": self.at(ages[-1] - length * (1 - elapsed) ** 2),
            "sudden_early": self.at(ages[0] + length * _rushing_at(OFF_CENTRE["sudden_early"], elapsed)),
            "sudden": self.at(ages[0] + length * elapsed**3 / (elapsed**3 + (1 - elapsed) ** 3)),
            "sudden_late": self.at(ages[0] + length * _rushing_at(OFF_CENTRE["sudden_late"], elapsed)),
            # It shows up a prior that happens to sit on the assumed curve.
            "higher": assumed + min(_GREATEST_LIFT, (1 - assumed.max()) / 2),
        }
        return {
            name: replace(self, reliability=tuple(np.clip(curve, 0, 1).tolist()))
            for name, curve in curves.items()
            if np.abs(curve - assumed).max() > _ROUNDING
        }


def _rushing_at(middle: float, elapsed: Floats) -> Floats:
    """Return a clock that also runs from 0 to 1, but does most of that about the ``middle``."""
    start, end = special.expit(_STEEPNESS * (np.array([0, 1]) - middle))
    return np.asarray((special.expit(_STEEPNESS * (elapsed - middle)) - start) / (end - start))


def as_profile(profile: Any, first_reliability: float = FIRST_RELIABILITY) -> Profile:
    """Check a Series or a mapping of reliabilities by age, or make one from a yearly decline or its name."""
    first = 1.0 if first_reliability == 1 else fraction("first_reliability", first_reliability)
    unit = None
    if isinstance(profile, str):
        profile = DECLINES[choice("profile", profile, DECLINES)]
    if isinstance(profile, Real):
        profile = pd.Series(first - float(profile) * np.arange(YEARS), np.arange(1, YEARS + 1))
        unit = "years"
    try:
        series = pd.Series(profile, dtype=float)
        series = series.set_axis(series.index.astype(float)).sort_index()
    except (TypeError, ValueError):
        raise DataError("profile must be a Series of reliabilities indexed by age, or a yearly decline.") from None
    if not (
        0 < len(series) <= _MOST_AGES
        and series.between(0, 1).all()
        and series.index.is_unique
        and 0 < series.index[0] <= series.index[-1] < np.inf
    ):
        raise DataError(
            Advice(
                "",
                in_code=f"profile needs reliabilities from 0 to 1, at up to {_MOST_AGES} different ages above zero.",
                in_form="The true reliability must stay between 0 and 1 at every age. Choose a “Yearly decline” "
                "nearer to zero.",
            )
        )
    return Profile(tuple(series.index.tolist()), tuple(series.tolist()), unit)
