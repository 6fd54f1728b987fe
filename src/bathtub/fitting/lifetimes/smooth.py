"""Whether the changes of a piecewise fit hold up against the families that have no change.

The search compares only Weibulls. A smooth life that is no Weibull, such as a lognormal, bends on Weibull paper, and
the search takes the bend for a change.
"""

from typing import NamedTuple

import numpy as np

from ...data.advice import Advice
from ...distributions.families import FAMILIES
from ...text import number
from ..families.sample import Sample
from ..families.selection import counted_fits
from ..families.wording import titles
from .calibration import p_value
from .selection import Rules, Selection

# Two competing Weibulls and a mixture of two are left out. They are other ways to draw a change of regime.
SMOOTH_FAMILIES = ("weibull", "lognormal", "loglogistic", "gamma", "normal", "threshold_weibull", "defective_weibull")


class SmoothRival(NamedTuple):
    """The smooth family with the lowest AIC, and the chance that a search gains so much on it where it is true."""

    family: str
    p_value: float


def smooth_rival(
    sample: Sample, selection: Selection, log_likelihood: float, size: int, rules: Rules
) -> SmoothRival | None:
    """Return the best smooth family, or None if the data rule it out.

    The test is that of the search over ``size`` failure times, with this family in the place of the one Weibull. With
    several changes, it is applied to their mean gain.
    """
    fits = counted_fits(sample, [FAMILIES[name] for name in SMOOTH_FAMILIES])
    if not fits:
        return None
    best = min(fits.values(), key=lambda candidate: candidate.aic)
    changes = selection.change_points.size
    if selection.tests and "weibull" in fits:  # unlike the fit itself, its tests gain nothing from tied times
        log_likelihood = fits["weibull"].log_likelihood + sum(test.statistic for test in selection.tests[:changes]) / 2
    gain = 2 * (log_likelihood - best.log_likelihood)
    chance = p_value(gain / changes, np.array([size]), rules.least)
    return SmoothRival(best.name, chance) if chance >= rules.significance else None


def smooth_advice(rival: SmoothRival, changes: int) -> Advice:
    subject = "The change point" if changes == 1 else "The change points"
    return Advice(
        f"{subject} may not be real: the data do not rule out a {titles([rival.family])} life with no change "
        f"(p = {number(rival.p_value, 2)}). Segments also appear where a smooth hazard is not that of a Weibull.",
        in_code="fit_lifetimes compares the smooth families.",
        in_form="The “Life data analysis” estimator compares the smooth families.",
    )
