"""The ages at which the plausible lives are tabulated."""

import numpy as np

from ..arrays import Floats
from ..data import Lifetimes
from ..distributions import LifetimeDistribution

# The estimate's own ages at these cumulative hazards follow it closely, however steep it is.
_HAZARDS = np.exp(np.concatenate([np.arange(-18, -7, 0.5), np.arange(-7, -2, 0.15), np.arange(-2, 3.3, 0.08)]))
_EVEN_STEPS = 70  # in log age; these fill its gaps, and serve the lives that differ from it
_TAIL = 0.05 * (1.2 ** np.arange(1, 31) - 1) / 0.2  # steps in log age that grow away from those, to about 60


def ages_across(life: LifetimeDistribution, data: Lifetimes | None = None) -> Floats:
    """Return increasing ages from next to zero to where nearly every life that ends has ended."""
    at_once, ever = life.cdf([0, np.inf])
    own = life.ppf(at_once + (ever - at_once) * -np.expm1(-_HAZARDS))
    if data is not None:
        own = np.append(own, data.last_time)
    own = own[(own > 1e-200) & (own < 1e200)]
    if not own.size:
        own = np.ones(1)
    logs = np.log(own)
    # Below a millionth of the highest age, the estimate's own ages are close enough.
    low = max(min(logs.min(), np.median(logs) - 3), logs.max() - 14)
    even = np.linspace(low, logs.max(), _EVEN_STEPS)
    every = np.concatenate([min(logs.min(), low) - _TAIL[9::3], logs, even, logs.max() + _TAIL])
    return np.exp(np.unique(every.round(9)))
