"""What a fit says of the course of the hazard, and of which families the data can tell apart."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...distributions.families import Anchors, DefectiveWeibull, Exponential, TwoWeibulls, WeibullMixture
from ...text import number, percent, quantity
from .average import DECISIVE
from .candidate import Candidate
from .selection import Selection, can_show_shape
from .wording import interval_words, titles

_PLAUSIBLE = 4  # a family within this much of the best AICc has substantial support (Burnham & Anderson)
_RULED_OUT = 10
_CLEAR_WEIGHT = 0.9
_WAVE = 2  # the factor by which a hazard falls after a population of its own
_PLATEAU = 0.9  # of the units that can fail; with fewer failed, the levelling off has not been seen
_MOST_NAMED = 4
_SHARES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 1)  # of the failures: the ages at which the hazard is compared


class _Turns(NamedTuple):
    """The chances that the hazard at some age in mid life is below that at both ends of the data, above both, or below
    the last; and that it rises from the median failure to the last.
    """

    dip: float
    hump: float
    late_rise: float
    later_half_rises: float


def pattern_of(selection: Selection, levels: Floats) -> tuple[str, str]:
    """Return the pattern's name and its sentence. ``levels`` are those of the two ends of an interval.

    A pattern is named only if the data show it as surely as the upper level says.
    """
    best = selection.average.best
    if len(selection.compared) == 1 and (assumed := _assumed(best)):
        return "assumed", assumed
    if not can_show_shape(selection.sample):
        return "unknown", "The data alone cannot show how the hazard moves."
    if selection.average.levels_off and _beats_simple_families(selection):
        return _limited_population(selection, levels)
    turns = _turns(selection)
    has_two_parts = isinstance(best.life, TwoWeibulls) and _beats_simple_families(selection)
    is_mixture = has_two_parts and selection.average.weight_of("weibull_mixture") > _CLEAR_WEIGHT
    if is_mixture and not _has_two_waves(best):  # a mixture can imitate any smooth life
        has_two_parts = is_mixture = False
    if turns.dip >= levels[1] and not (is_mixture and _is_distinct_population(best)):
        return "bathtub", "The hazard is a bathtub: it falls after early failures, and then rises with wear-out."
    if is_mixture:
        return _two_populations(best)
    if has_two_parts and turns.late_rise >= levels[1]:
        return "wear_out", "Wear-out sets in late, and the failures before it are of another kind: early or by chance."
    if has_two_parts:
        return "unknown", "The failures are of two kinds, but the data cannot tell two causes from two populations."
    if turns.hump >= levels[1] and len(selection.compared) > 1:
        return "hump", "The hazard rises at first and then falls, so it is not plain wear-out."
    weibull = selection.free_weibull
    if len(selection.compared) > 1 and weibull is not None and weibull.aicc > best.aicc + _RULED_OUT:
        return _later_trend(turns, selection.sample.anchors, levels)
    return _trend(selection, levels)


def _assumed(best: Candidate) -> str:
    model = best.model
    if model.family is Exponential:
        return "The hazard is taken to be constant."
    if model.shape is not None:
        return f"The Weibull shape is taken to be {number(model.shape)}."
    if model.prior is not None and not model.sample.failures:
        return f"The Weibull shape is taken to be about {number(model.prior.median, 3)}."
    return ""


def _beats_simple_families(selection: Selection) -> bool:
    simple = [candidate.aicc for candidate in selection.compared if candidate.model.parameter_count <= 2]
    if selection.free_weibull is not None:
        simple.append(selection.free_weibull.aicc)
    return selection.average.best.aicc < min(simple, default=np.inf) - DECISIVE


def _turns(selection: Selection) -> _Turns:
    if selection.average.best.model.parameter_count <= 2 and len(selection.compared) == 1:
        return _Turns(0.0, 0.0, 0.0, 0.5)
    ages = np.array([selection.sample.anchors.age(share) for share in _SHARES])
    draws = selection.average.evidence
    hazards = draws.values(lambda lives: lives.hazard(ages))
    middle = hazards[:, 1:-1]
    ends = hazards[:, [0, -1]]
    dips = draws.weights @ (middle < ends.min(axis=1, keepdims=True))
    humps = draws.weights @ (middle > ends.max(axis=1, keepdims=True))
    rises = draws.weights @ (middle < hazards[:, -1:])
    return _Turns(dips.max(), humps.max(), rises.max(), rises[_SHARES.index(0.5) - 1])


def _has_two_waves(best: Candidate) -> bool:
    """Whether the hazard falls well back from a first wave of failures, within the data."""
    anchors = best.model.sample.anchors
    hazards = best.life.hazard(np.geomspace(anchors.age(0), anchors.age(1), 200))
    return bool((np.maximum.accumulate(hazards) > _WAVE * hazards).any())


def _is_distinct_population(best: Candidate) -> bool:
    """A mixture whose early component has a falling hazard is one more way to draw a bathtub."""
    life = best.life
    assert isinstance(life, WeibullMixture)
    early = min(life.components, key=lambda component: component.age_at(np.log(2)))
    return bool(early.shape > 1)


def _limited_population(selection: Selection, levels: Floats) -> tuple[str, str]:
    defective = selection.candidate("defective_weibull")
    assert defective is not None
    assert isinstance(defective.life, DefectiveWeibull)
    fraction = float(defective.life.fraction)
    failed = float(selection.distribution.cdf(selection.sample.data.last_time))
    if failed < _PLATEAU * fraction:
        return "unknown", (
            f"The failures come as if only {percent(fraction, 2)} of the units could fail. But only "
            f"{percent(failed, 2)} have failed, so the data cannot confirm that."
        )
    lower, upper = defective.posterior.quantiles(lambda lives: lives.parameters["fraction"], levels)[:, 0]
    return "weak_subpopulation", (
        f"A weak sub-population of {percent(fraction, 2)} of the units fails "
        f"({percent(levels[1] - levels[0])} interval {percent(lower, 2)} to {percent(upper, 2)}), and the rest show no "
        "sign of failing."
    )


def _two_populations(best: Candidate) -> tuple[str, str]:
    life = best.life
    assert isinstance(life, WeibullMixture)
    unit = best.model.sample.data.unit
    major, minor = (float(component.age_at(np.log(2))) for component in life.components)
    share = percent(float(1 - life.weight), 2)
    if minor < major / 2:
        sentence = (
            f"A weak sub-population of about {share} of the units fails early, around {quantity(minor, unit, 2)}."
        )
        return "weak_subpopulation", sentence
    return "two_populations", f"The units seem to be of two populations, of which the smaller has about {share}."


def _later_trend(turns: _Turns, anchors: Anchors, levels: Floats) -> tuple[str, str]:
    """Where the data rule out the Weibull, its shape is no evidence.

    Another family may fix the trend by its form, so the plain rates of failure must agree with it.
    """
    middle, last = (
        (anchors.hazard(end) - anchors.hazard(start)) / np.float64(anchors.age(end) - anchors.age(start))
        for start, end in ((0.25, 0.6), (0.6, 1))
    )
    if turns.later_half_rises >= levels[1] and last > middle:
        return "wear_out", "The hazard rises with age, which is wear-out."
    if turns.later_half_rises <= levels[0] and last < middle:
        return "early_failures", "The hazard falls with age, which means early failures."
    return "unknown", "The hazard changes at the young ages, and shows no clear trend at the later ones."


def _trend(selection: Selection, levels: Floats) -> tuple[str, str]:
    """Most families fix the trend by their form, so it is read from the Weibull, which allows either."""
    best = selection.average.best
    weibull = best if best.model.prior is not None else selection.free_weibull
    if weibull is None:
        return "unknown", "The data cannot show how the hazard moves."
    bounds = weibull.posterior.quantiles(lambda lives: lives.parameters["shape"], levels)[:, 0]
    shape = number(float(weibull.life.parameters["shape"]), 3)
    evidence = f"Weibull shape {shape}, {interval_words(bounds.tolist(), levels[1] - levels[0])}"
    if weibull.model.prior is not None:
        evidence += ", with the prior"
    if bounds[0] > 1:
        return "wear_out", f"The hazard rises with age, which is wear-out ({evidence})."
    if bounds[1] < 1:
        return "early_failures", f"The hazard falls with age, which means early failures ({evidence})."
    return "chance", f"The hazard shows no clear trend, so the failures may be chance ones ({evidence})."


def families_sentence(selection: Selection) -> str:
    """Return what the data can and cannot tell apart; nothing, if only one family was fitted."""
    if len(selection.compared) == 1:
        return ""
    best, *others = selection.average.candidates
    close = [other.name for other in others if other.aicc < best.aicc + _PLAUSIBLE]
    simple = [candidate for candidate in selection.compared if candidate.model.parameter_count <= 2]
    rejected = [candidate.name for candidate in simple if candidate.aicc > best.aicc + _RULED_OUT]
    ruled_out = f"the {titles(rejected, most=_MOST_NAMED)}"
    if len(rejected) == len(simple) > 2:
        ruled_out = "every simple family"
    if not close:
        return f"The {titles([best.name])} fits clearly best" + (
            f", and the data rule out {ruled_out}." if rejected else "."
        )
    alike = f"cannot tell the {titles([best.name])} from the {titles(close, 'or', _MOST_NAMED)}"
    if rejected:
        alike = f"rule out {ruled_out}, but {alike}"
    return f"The data {alike}, so the figures average over the families."
