"""The warnings of a phase-type fit. Each is rare where nothing is wrong."""

from itertools import pairwise
from typing import cast

import numpy as np

from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions import LifetimeDistribution, PhaseType
from ...distributions.approximation import has_endless_tail
from ...distributions.families import Family, Lognormal, Weibull
from ...text import listing, number, percent, plural, quantity
from ..families.candidate import fit_simple
from ..families.goodness import agreement
from ..families.model import Model
from ..families.sample import Sample
from ..families.selection import can_show_shape
from ..lifetimes.free_interval import b_life_interval
from ..lifetimes.gph_accuracy import SHARES, TargetLives, missed_moment, misses_in_words
from .evidence import log_likelihood

_TESTED_SHARE = 0.9  # of the failures
_MOST_PARAMETERS = 3  # to charge the test for all of a long chain's would leave no test; fewer err on the safe side
_CLEAR_GAIN = 3.0  # in log-likelihood; against one phase, a Weibull gains as much by chance about once in 70
_GAIN_A_FAILURE = 0.01  # less than this moves no figure by much, however many units there are
_FIGURE_CONFIDENCE = 0.99


def remedy(problem: str, by_moments: bool, has_bins: bool) -> Advice:
    if by_moments:
        return Advice(
            f"{problem} Three moments do not fix a life's shape.",
            in_code='Use method="likelihood".',
            in_form="Set “Method” to “Maximum likelihood”.",
        )
    return Advice(
        f"{problem} More phases{' or more bins' if has_bins else ''} may come closer.",
        in_code="fit_gph follows a sharp life more closely.",
        in_form="The “Generalised phase-type (GPH)” estimator follows a sharp life more closely.",
    )


def off_target(life: PhaseType, target: LifetimeDistribution) -> str:
    """Return which figures are off those of the distribution that was fitted, if any are."""
    misses = TargetLives.of(target).missed_by(life)
    if not has_endless_tail(target):  # that has a warning of its own
        misses += missed_moment("mean life", life.mean(), target.mean())
        misses += missed_moment("standard deviation", life.std(), target.std())
    return misses_in_words(misses, "its target", None) if misses else ""


def off_the_data(life: PhaseType, data: Lifetimes, empirical: LifetimeDistribution | None) -> str:
    """Return which B-lives are both off the data's own and outside their sampling error, if any are."""
    if empirical is None or data.has_intervals or data.has_late_entry:
        return ""
    own = TargetLives.of(empirical)
    earliest, latest = np.transpose([b_life_interval(data, share, _FIGURE_CONFIDENCE) for share in SHARES])
    widened = TargetLives(own.ages, np.minimum(own.earliest, earliest), np.maximum(own.latest, latest))
    misses = widened.missed_by(life)
    return misses_in_words(misses, "the data, and by more than chance", data.unit) if misses else ""


def misfit(life: PhaseType, data: Lifetimes, value: float, parameter_count: int, is_likeliest: bool) -> str:
    """Return the evidence that the fit is poor, if there is any. It holds under any censoring and late entry.

    ``value`` is the life's log-likelihood on these data.
    """
    if not data.upper.all():
        # A point mass fits the failures at age zero exactly, so the rest of the life is held against the other units.
        data = data.subset(data.upper > 0)
        life = PhaseType(life.initial / life.initial.sum(), life.generator)
        with np.errstate(all="ignore"):
            value = log_likelihood(life, data)
    with np.errstate(all="ignore"):
        body = Sample(_without_the_tail(data))
        # The test asks a life only for its cumulative hazard, so it serves for one of no family too.
        test = agreement(cast(Family, life), body, min(parameter_count, _MOST_PARAMETERS))
        if test is not None and test.is_poor:
            return (
                f"The fit is poor: it expects {number(test.expected, 2)} failures from {number(test.start, 3)} to "
                f"{quantity(test.end, data.unit)}, where {number(test.seen, 3)} were seen."
            )
        return _simpler_and_better(value, Sample(data)) if is_likeliest else ""


def _without_the_tail(data: Lifetimes) -> Lifetimes:
    """Return the data as if the records had closed before the last failures.

    A phase-type's tail is exponential, so it can never follow a life that ends abruptly. The B-lives do not need that.
    """
    ages = data.upper[data.failed]
    end = np.quantile(ages, _TESTED_SHARE, weights=data.count[data.failed], method="inverted_cdf")
    if data.entry is not None:
        data = data.subset(data.entry < end)
    upper = np.where((data.upper > end) & (data.lower >= end), np.inf, data.upper)
    return Lifetimes.from_intervals(np.minimum(data.lower, end), upper, data.count, entry=data.entry)


def _simpler_and_better(value: float, sample: Sample) -> str:
    """This needs far fewer failures than a test of counts does to show that the phases are too few."""
    if not can_show_shape(sample):
        return ""
    needed = value + max(_CLEAR_GAIN, _GAIN_A_FAILURE * sample.failures)
    for name, family in (("Weibull", Weibull), ("lognormal", Lognormal)):
        rival = fit_simple(Model(family, sample))
        if rival is not None and rival.log_likelihood > needed:
            return f"The fit is poor: a plain {name} follows these data clearly better."
    return ""


def too_few_failures(data: Lifetimes, parameter_count: int, by_moments: bool) -> list[str]:
    failures = max(data.failures, data.failed.sum())  # counts may be weights that sum to 1
    if parameter_count <= failures:
        return []
    problem = (
        f"The fit has {plural(parameter_count, 'parameter')} and the data have only {plural(failures, 'failure')}, so "
        "they do not determine its shape."
    )
    return [problem if by_moments else f"{problem} Use at most {plural((failures + 1) // 2, 'phase')}."]


def spikes(life: PhaseType, data: Lifetimes) -> list[str]:
    """A doubt if the density in log time has a clear peak that rests on a single distinct time."""
    times = data.lower[(data.lower == data.upper) & (data.lower > 0)]
    if not times.size or life.phases == 1:
        return []
    low, high = times.min() / 3, times.max() * 3
    ages = np.geomspace(low, high, int(3 * np.sqrt(life.phases) * np.log(high / low)) + 3)
    height = life.logpdf(ages) + np.log(ages)
    valleys = np.r_[0, np.flatnonzero((height[1:-1] < height[:-2]) & (height[1:-1] <= height[2:])) + 1, ages.size - 1]
    lonely = []
    for start, end in pairwise(valleys):
        inside = times[(times > ages[start]) & (times <= ages[end])]
        prominent = height[start:end].max() > max(height[start], height[end]) + np.log(1.5)
        if inside.size and inside.min() == inside.max() and (prominent or valleys.size == 2):
            lonely.append(quantity(inside[0], data.unit))
    if not lonely:
        return []
    return [
        f"The density spikes on the single time{'s' * (len(lonely) > 1)} {listing(lonely)}, so its shape there comes "
        "from the number of phases and not from the data. Use fewer phases, or bins."
    ]


def endless(life: PhaseType, data: Lifetimes) -> list[str]:
    """A doubt if most of the mean life lies far beyond the data, as when a rate has run off to zero."""
    if data.failed.all():
        return []
    left, far = life.sf(data.last_time * np.array([1, 20]))
    if far < 0.5 * left or left < 1e-3:
        return []
    return [
        f"The fit lets {percent(far)} of the units outlast the data twentyfold. "
        f"The data do not determine the mean life, or anything after {quantity(data.last_time, data.unit)}."
    ]
