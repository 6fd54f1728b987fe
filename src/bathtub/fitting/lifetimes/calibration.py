"""How large a gain in likelihood the search for one more change point finds by chance.

The gain is a maximum over many places, so it is far from χ². Its quantiles are tabulated from
simulated exponential lives by ``tools/calibrate.py``. That is the least favourable Weibull: only with
shape 1 does restarting the clock cost nothing.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from ...arrays import Floats, Integers

LEVELS = np.array([0.9, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01])


@cache
def _table() -> Floats:
    """Rows of: the fewest failure times a segment, the places tried, the gain exceeded at each level."""
    return np.loadtxt(files(__package__).joinpath("calibration.csv").read_text().splitlines(), delimiter=",")


def _quantiles(places: int, least: int) -> Floats:
    table = _table()
    # A smaller minimum allows larger chance gains, so rounding it down errs on the safe side.
    rows = table[table[:, 0] == table[table[:, 0] <= least, 0].max()]
    growth = np.log(np.log(np.append(rows[:, 1], places) + 2.0))
    quantiles = np.array([np.interp(growth[-1], growth[:-1], column) for column in rows[:, 2:].T])
    return quantiles + 3 * max(growth[-1] - growth[-2], 0)  # such maxima grow as log log n, slope 2 in the limit


def p_value(gain: float, sizes: Integers, least: int) -> float:
    """The chance of such a gain in twice the log-likelihood if segments of these sizes have no change."""
    expected_exceedances = 0.0
    log_rates = np.log(-np.log1p(-LEVELS))
    for size in sizes[sizes >= 2 * least]:
        quantiles = _quantiles(int(size) - 2 * least + 1, least)
        # Beyond the table the tail is exponential, and never lighter than that of χ² with two degrees.
        decay = min(0.5, (log_rates[-4] - log_rates[-1]) / (quantiles[-1] - quantiles[-4]))
        outside = 0.5 * min(gain - quantiles[0], 0) + decay * max(gain - quantiles[-1], 0)
        expected_exceedances += np.exp(min(np.interp(gain, quantiles, log_rates) - outside, 50))
    return float(-np.expm1(-expected_exceedances))
