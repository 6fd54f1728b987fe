"""The negative binomial's log probability, on which a fit of counts spends most of its time.

For a count y with mean μ and variance μ + μ²/φ, and with the odds ω = μ/φ,

    log p = log Γ(y + φ) − log Γ(φ) − log y! + y log ω − (y + φ) log(1 + ω).
"""

import numpy as np
from scipy import special

from ...arrays import Floats

_MOST_LOG_ODDS = 600  # so that the odds do not overflow


def log_negative_binomial(counts: Floats, log_means: Floats, dispersion: Floats) -> Floats:
    """With variance μ + μ²/dispersion. The counts are broadcast against the other two, which have one shape."""
    return log_kernel(counts, log_means - np.log(dispersion), dispersion) + log_constant(counts)


def log_constant(counts: Floats) -> Floats:
    """Return the part of the log probability that depends on the count alone."""
    return np.asarray(-counts - special.gammaln(counts + 1))


def log_kernel(counts: Floats, log_odds: Floats, dispersion: Floats) -> Floats:
    """Return the log probability less `log_constant`."""
    total = counts + dispersion
    logs = _log_gamma_plus_x(total)
    logs -= _log_gamma_plus_x(dispersion)
    work = counts * log_odds
    logs += work
    if log_odds.max(initial=0) > _MOST_LOG_ODDS:
        log_odds = np.minimum(log_odds, _MOST_LOG_ODDS)
    total *= np.log1p(np.exp(log_odds, out=work), out=work)
    logs -= total
    return logs


def _log_gamma_plus_x(x: Floats) -> Floats:
    """Up to a constant, within 4e-8: Stirling's series at x + 4, whose whole-array steps beat ``gammaln``."""
    shifted = x + 4
    inverse = 1 / shifted
    square = inverse * inverse
    logs = square * (1 / 1260)
    logs -= 1 / 360
    logs *= square
    logs += 1 / 12
    logs *= inverse
    leading = np.log(shifted, out=square)
    shifted -= 0.5
    leading *= shifted
    logs += leading
    pair = np.multiply(x, np.add(x, 3, out=shifted), out=shifted)
    pair *= np.add(pair, 2, out=inverse)  # x (x + 1) (x + 2) (x + 3)
    logs -= np.log(pair, out=pair)
    return logs
