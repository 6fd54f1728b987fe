"""The cumulants of the number of failures under each plausible life: in each period, and up to its end."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...context import checkpoint
from ...data.advice import Advice
from ...errors import DataError
from ...text import number
from ..plausible import PlausibleLives, chances_between
from .counts import Cumulants
from .service import Service

_FEWEST_STEPS = 10
_MOST_STEPS_BY_MATRIX = 60
_MOST_STEPS = 1200
_STEPS_IN_A_QUARTILE_RANGE = 5  # rounding each life to a step then adds under 1% to its variance
_CELLS_AT_ONCE = 1 << 20


class ByPeriod(NamedTuple):
    within: Cumulants
    so_far: Cumulants


def first_failures(lives: PlausibleLives, service: Service) -> ByPeriod:
    """Each unit can fail once."""
    ages, counts = service.cohorts
    at_start = lives.cumulative_hazards(ages)
    earlier = np.zeros_like(at_start)
    within = []
    so_far = []
    for gain in np.linspace(0, service.span, service.periods + 1)[1:]:
        checkpoint()
        failed = chances_between(at_start, lives.cumulative_hazards(np.minimum(ages + gain, service.warranty)))
        within.append(Cumulants.of_chances(np.maximum(failed - earlier, 0), counts))
        so_far.append(Cumulants.of_chances(failed, counts))
        earlier = failed
    return ByPeriod(*(Cumulants(*np.moveaxis(np.array(each), 0, -1)) for each in (within, so_far)))


def with_replacements(lives: PlausibleLives, service: Service) -> ByPeriod:
    """A unit that fails is replaced at once by a new one, which takes over what is left of its warranty.

    Each place then sees a delayed renewal process, which is solved on a grid of steps. Its count N has the variance
    E N + 2 E (pairs of failures) − (E N)², and each failure pairs with those of the new units that follow it.
    """
    ages, counts = service.cohorts
    steps = _step_count(lives, service)
    step = service.span / steps
    renewals = _renewals(lives, step, steps)
    # The means and variances, within and so far.
    totals = np.zeros((2, 2, len(renewals), service.periods))
    block = max(_CELLS_AT_ONCE // renewals.size, 1)
    for first in range(0, ages.size, block):
        checkpoint()
        reached = ages[first : first + block, None] + step * np.arange(steps + 1)
        totals += np.einsum("abdjp,j->abdp", _moments(lives, service, reached, renewals), counts[first : first + block])
    return ByPeriod(*(_with_thirds(means, np.maximum(variances, 0)) for means, variances in totals))


def _step_count(lives: PlausibleLives, service: Service) -> int:
    life = lives.estimate
    early, late = life.ppf(np.array([0.25, 0.75]) * life.cdf(np.inf))
    wanted = _STEPS_IN_A_QUARTILE_RANGE * service.span / max(late - early, late / 100, 1e-300)
    if life.cdf(np.inf) < 0.5:  # few are replaced, so the grid need not follow the life
        wanted = min(wanted, _MOST_STEPS / 4)
    if wanted > _MOST_STEPS:
        raise DataError(
            Advice(
                "With the replacements' failures, a unit may run for at most "
                f"{number(service.span * _MOST_STEPS / wanted, 2)} more. Shorten the horizon. In the long run each "
                "unit in service brings one failure for each mean life."
            )
        )
    return service.periods * int(np.ceil(max(wanted, _FEWEST_STEPS) / service.periods))


def _renewals(lives: PlausibleLives, step: float, steps: int) -> Floats:
    """Return, for each life, the failures that follow one in the middle of a step, by how many steps later."""
    failed = -np.expm1(-lives.cumulative_hazards(step * (np.arange(steps) + 0.5)))
    chances = np.diff(failed, prepend=0)
    lasting = np.maximum(1 - chances[:, 0], 0.01)
    # These include the failure itself.
    failures = np.zeros_like(chances)
    failures[:, 0] = 1 / lasting
    for later in range(1, steps):
        failures[:, later] = np.einsum("ij,ij->i", chances[:, later:0:-1], failures[:, :later]) / lasting
    failures[:, 0] -= 1
    return failures


def _moments(lives: PlausibleLives, service: Service, reached: Floats, renewals: Floats) -> Floats:
    """Return one place's mean and variance, within and so far, by life, cohort and period.

    ``reached`` has a row for each cohort, of the ages that its first unit would have at the edges of the steps.
    """
    hazards = lives.cumulative_hazards(reached.ravel()).reshape(-1, *reached.shape)
    first = np.diff(chances_between(hazards[:, :, :1], hazards[:, :, 1:]), prepend=0)
    following = renewals[:, None, :]
    failures = first + _convolved(first, following)
    covered = np.clip((service.warranty - reached[:, :-1]) / np.diff(reached), 0, 1)

    def by_period(values: Floats) -> Floats:
        return values.reshape(*values.shape[:-1], service.periods, -1)

    means = by_period(failures * covered).sum(axis=-1)
    pairs_within = _convolved(by_period(failures), by_period(following)[:, :, :1]) * by_period(covered)
    pairs = by_period(_convolved(failures, following) * covered).sum(axis=-1)
    means_so_far = np.cumsum(means, axis=-1)
    return np.array(
        [
            [means, means + 2 * pairs_within.sum(axis=-1) - means**2],
            [means_so_far, means_so_far + 2 * np.cumsum(pairs, axis=-1) - means_so_far**2],
        ]
    )


def _convolved(values: Floats, kernel: Floats) -> Floats:
    """Along the last axis, and as far as the values go. Each life has one kernel."""
    size = values.shape[-1]
    if size > _MOST_STEPS_BY_MATRIX:
        from scipy.signal import fftconvolve  # it is slow to load, so not with the package

        return np.maximum(fftconvolve(values, kernel, axes=-1)[..., :size], 0)
    lags = np.arange(size) - np.arange(size)[:, None]
    matrices = kernel.reshape(-1, size)[:, lags] * (lags >= 0)
    return (values.reshape(len(values), -1, size) @ matrices).reshape(values.shape)


def _with_thirds(means: Floats, variances: Floats) -> Cumulants:
    """The third cumulant is taken as a binomial's, but not below zero: a renewal count has no upper limit."""
    dispersions = variances / np.maximum(means, 1e-300)
    return Cumulants(means, variances, variances * np.maximum(2 * dispersions - 1, 0))
