"""The smallest acyclic phase-type with three given moments."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import Polynomial

from ...arguments import positive
from ...arrays import Floats
from ...distributions import PhaseType
from ...distributions.phase_type import MAX_ORDER
from ...errors import DataError
from ...text import number
from .canonical import in_order
from .expectations import Chain

_MATCH = 1e-9  # the relative error in a moment that counts as rounding


def match_moments(m1: float, m2: float, m3: float) -> PhaseType:
    """The acyclic phase-type of fewest phases that has the given first three raw moments.

    Whatever n phases can match, an Erlang of n − 1 phases can too, with one exponential phase before
    or after it (Bobbio, Horváth & Telek 2005). The result is in canonical form 1.

    Parameters
    ----------
    m1, m2, m3 : float
        E[X], E[X²] and E[X³]. They must satisfy m2 > m1² and m3 > m2²/m1.

    Returns
    -------
    PhaseType

    Raises
    ------
    DataError
        If no phase-type of up to 500 phases has these moments. The message states the bound.

    Examples
    --------
    >>> erlang = bathtub.match_moments(3, 12, 60)
    >>> erlang.initial.tolist(), erlang.generator.diagonal().tolist()
    ([1.0, 0.0, 0.0], [-1.0, -1.0, -1.0])
    """
    m1, m2, m3 = positive("m1", m1), positive("m2", m2), positive("m3", m3)
    moments = np.array([1.0, m2 / m1 / m1, m3 / m1 / m1 / m1])
    if moments[1] <= 1:
        raise DataError(
            f"m2 must exceed m1² = {number(m1 * m1, 7)}, so that the variance is above zero; it is {m2:.7g}."
        )
    if moments[2] <= moments[1] ** 2:
        raise DataError(f"m3 must exceed m2²/m1 = {number(m2 / m1 * m2, 7)}, as it does for any life; it is {m3:.7g}.")
    fewest = max(int(np.ceil(1 / (moments[1] - 1) - 1e-6)), 1)
    for phases in range(fewest, MAX_ORDER + 1):
        for initial, means in _candidates(moments, phases):
            if means.min() > 0 and np.allclose(_moments(initial, means), moments, rtol=_MATCH, atol=0):
                chain = Chain.canonical(*in_order(initial, 1 / (m1 * means)))
                return PhaseType(chain.initial, chain.generator)
    if fewest > MAX_ORDER:
        bound = f"n phases need m2 ≥ m1²(n + 1)/n, so these moments take at least {fewest}"
    else:
        bound = f"m3 is too close to its lower bound, m2²/m1 = {number(m2 / m1 * m2, 7)}"
    raise DataError(f"No phase-type of up to {MAX_ORDER} phases has these moments: {bound}.")


def _moments(initial: Floats, means: Floats) -> list[float]:
    """Of a chain whose phases last for the given mean times."""
    vector, moments = np.ones(means.size), []
    for order in (1, 2, 3):
        vector = order * np.cumsum((means * vector)[::-1])[::-1]
        moments.append(float(initial @ vector))
    return moments


def _candidates(moments: Floats, phases: int) -> Iterator[tuple[Floats, Floats]]:
    """Entry probabilities and mean times that may match.

    Dividing the moment generating function by that of the part which is always passed leaves the series
    1 + c₁z + c₂z² + c₃z³ of the part which is passed with chance p. That fixes c₁c₃/c₂².
    """
    first, last = np.eye(phases)[0], np.eye(phases)[-1]
    yield first, np.full(phases, 1 / phases)
    if phases == 1:
        return
    k, x = phases - 1, Polynomial([0, 1])
    r1, r2, r3 = moments / [1, 2, 6]
    pairs, triples = k * (k - 1) / 2, k * (k - 1) * (k - 2) / 6
    c1, c2, c3 = r1 - k * x, r2 - k * r1 * x + pairs * x**2, r3 - k * r2 * x + pairs * r1 * x**2 - triples * x**3
    for mean in _roots(c1 * c3 - c2**2):  # an optional exponential, then the Erlang
        if c1(mean) > 0 and c2(mean) > 0:
            chance = min(c1(mean) ** 2 / c2(mean), 1)
            yield chance * first + (1 - chance) * np.roll(first, 1), np.append(c2(mean) / c1(mean), np.full(k, mean))
    c1, c2, c3 = r1 - x, r2 - r1 * x, r3 - r2 * x
    for mean in _roots(3 * (k + 1) * c1 * c3 - 2 * (k + 2) * c2**2):  # an optional Erlang, then the exponential
        if c1(mean) > 0 and c2(mean) > 0:
            stage = 2 * c2(mean) / c1(mean) / (k + 1)
            chance = min(c1(mean) / k / stage, 1)
            yield chance * first + (1 - chance) * last, np.append(np.full(k, stage), mean)


def _roots(polynomial: Polynomial) -> Floats:
    """Real parts too, as rounding can make a double root complex; each is then refined by a Newton step."""
    roots = polynomial.trim().roots().real
    slopes = polynomial.deriv()(roots)
    refined = roots - polynomial(roots) / np.where(slopes == 0, np.inf, slopes)
    return np.append(refined, roots)
