"""What is usual for parts that wear out, which settles a plan where the data leave the wear-out in doubt.

Ten failures cannot tell a mild wear-out from none. A plain average over the fit's uncertainty then gives much weight to
falling hazards, so it replaces too late, and costs more than taking the estimate as known. So once the data give
replacing a fair chance of paying, each plausible life is weighted by how usual its slope on Weibull paper is. With many
failures the lives all have about the same slope, and the weights change nothing.
"""

import numpy as np

from ...arrays import Floats
from ..plausible import PlausibleLives

# These were set by the costs in tests/trust/decisions.py.
FAIR_CHANCE = 0.3
_MEDIAN_SLOPE = 2.7
_LOG_SD = 0.55
USUAL_SLOPES = "1.1 to 6.7"  # nine in ten of that lognormal
_WEIGHED_SLOPES = (0.7, 10)  # those beyond count no less, or data that show one clearly would be overruled
_SHARES = np.array([0.1, 0.9])  # of the failures by the highest age observed; the slope is taken between them


def weights_by_slope(lives: PlausibleLives) -> Floats | None:
    """Return a weight for each life, or None if the life is known or its shape already has a prior."""
    if lives.is_known or lives.data is None or lives.has_shape_prior:
        return None
    life = lives.estimate
    ages = life.ppf(_SHARES * life.cdf(lives.data.last_time))
    hazards = lives.cumulative_hazards(ages)
    with np.errstate(all="ignore"):
        slopes = np.log(hazards[:, 1] / hazards[:, 0]) / np.log(ages[1] / ages[0])
    slopes = np.clip(np.nan_to_num(slopes, nan=_MEDIAN_SLOPE), *_WEIGHED_SLOPES)
    deviations = np.log(slopes / _MEDIAN_SLOPE) / _LOG_SD
    return np.asarray(np.exp(-(deviations**2) / 2))
