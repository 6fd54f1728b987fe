"""The negative binomial's log probability, on which a fit of counts spends most of its time."""

import numpy as np
from scipy import special

from ...arrays import Floats


def log_negative_binomial(counts: Floats, log_means: Floats, dispersion: Floats) -> Floats:
    """With variance μ + μ²/dispersion. The counts are broadcast against the other two, which have one shape."""
    total, odds = counts + dispersion, log_means - np.log(dispersion)
    logs = _log_gamma(total)
    logs -= _log_gamma(dispersion)
    logs += counts * odds - special.gammaln(counts + 1)
    total *= np.log1p(np.exp(np.minimum(odds, 600, out=odds), out=odds), out=odds)
    logs -= total
    return logs


def _log_gamma(x: Floats) -> Floats:
    """Up to a constant, within 4e-8: Stirling's series at x + 4, whose whole-array steps beat ``gammaln``."""
    shifted = x + 4
    inverse = 1 / shifted
    square = inverse * inverse
    logs = square * (1 / 1260)
    logs -= 1 / 360
    logs *= square
    logs += 1 / 12
    logs *= inverse
    logs -= shifted
    logs += np.multiply(np.log(shifted, out=square), np.add(x, 3.5, out=inverse), out=square)
    pair = np.multiply(x, np.add(x, 3, out=shifted), out=shifted)
    pair *= np.add(pair, 2, out=inverse)  # x (x + 1) (x + 2) (x + 3)
    logs -= np.log(pair, out=pair)
    return logs
