"""The sentence, the warnings and the notes of a fit to a repair log."""

from typing import TYPE_CHECKING

import numpy as np

from ...data.advice import Advice
from ...text import listing, number, percent, plural, quantity, significant, singular
from ..families.wording import interval_words
from .checks import rounding_shift
from .model import RepairModel

if TYPE_CHECKING:
    from .result import RepairFit

_FAR = 0.5  # of the observed span of ages; a longer horizon gets a warning
_STEEP = 3  # times the rate at the oldest age; a forecast that goes beyond it gets a warning
_SECOND_TEST = 0.01  # its significance is stricter, so that sound data seldom get a warning from a test of fit
_MUCH_CLUSTERING = 2.0  # above it the intervals were found to cover less than they state
_NOTABLE_CLUSTERING = 1.2  # it widens the intervals by a tenth
_NOTABLE_SHIFT = 0.5  # of the Laplace statistic; it takes the false alarms from 5% to 8%
_WIDE_SPREAD = 0.5  # of the units' rates over their mean, as for a threefold difference between two halves of a fleet
_FEW_FAILURES = 10
_LATELY = 31  # days; a unit that reports once a month may be silent for so long
_MOSTLY = 0.5  # of the information about the shape; beyond it, the test of the same ageing has little power


def sentence(fit: "RepairFit") -> str:
    return " ".join([_trend(fit), _mtbf(fit), _forecast(fit)])


def types_sentence(fit: "RepairFit") -> str:
    """Name the types that fail most and least often at present."""
    ranked = sorted(fit.groups.items(), key=lambda item: item[1].mtbf)
    figures = [
        f"{quantity(group.mtbf, fit.data.time_unit)} for “{label}” "
        f"({interval_words(group.mtbf_interval, fit.confidence_level)})"
        for label, group in (ranked[0], ranked[-1])
    ]
    reach = f"runs from {figures[0]} to {figures[1]}" if len(ranked) > 1 else f"is {figures[0]}"
    words = f"The present MTBF of a unit {reach}."
    if unfailed := [f"“{label}”" for label in fit._model.types if label not in fit._model.by_type]:
        words += f" No unit of {listing(unfailed, 'or')} has failed."
    if doubtful := [f"“{label}”" for label in fit.groups if fit._is_doubtful(label)]:
        words += f" Take care with {listing(doubtful)}: the warnings are with each type's own answer."
    return words


def _p_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def _trend(fit: "RepairFit") -> str:
    model = fit._model
    test = model.tests["trend"]
    if not model.law.has_shape:
        return "These failures cannot show a trend."
    if np.isnan(test.p_value):
        return "Every failure ends its unit's record, so there is no test for a trend."
    evidence = f"trend test {_p_words(test.p_value)}"
    change = f"becoming {'more' if test.statistic > 0 else 'less'} frequent"
    if model.has_trend and model.fits_badly:
        return (
            f"Failures are {change} on the whole ({evidence}), but the power law does not fit, so the latest trend "
            "may differ and the figures that follow may be far off."
        )
    if model.has_trend:
        return f"Failures are {change} ({evidence})."
    if model.hints_at_trend:
        return f"Failures may be {change}, but that could still be chance ({evidence})."
    if model.has_sloping_law:
        direction = "more" if model.law.shape > 1 else "less"
        return (
            f"The power law has failures {direction} frequent with age, but the trend within each unit's own record "
            f"could be chance ({evidence})."
        )
    if model.fits_badly:
        return f"The failure rate changes with age, but not steadily in one direction ({evidence})."
    return f"The data do not show that failures are becoming more or less frequent ({evidence})."


def _mtbf(fit: "RepairFit") -> str:
    whose = "" if fit._model.histories.units == 1 else " of a unit"
    interval = interval_words(fit.mtbf_interval, fit.confidence_level)
    return f"The present MTBF{whose} is {quantity(fit.mtbf, fit.data.time_unit)} ({interval})."


def _forecast(fit: "RepairFit") -> str:
    histories = fit._model.histories
    running = int(histories.in_service.sum())
    whose = "" if histories.units == 1 else f" among the {plural(running, 'unit')}"
    lower, upper = fit.forecast_interval
    span = f"{significant(lower)} to {significant(upper)}"
    if np.isinf(upper):
        span = f"from {significant(lower)}, with no upper limit"
    expected = significant(fit.forecast, 2)
    return (
        f"In the next {horizon_words(fit)}, expect {expected} {'failure' if expected == '1' else 'failures'}{whose} "
        f"({percent(fit.confidence_level)} prediction interval {span})."
    )


def horizon_words(fit: "RepairFit") -> str:
    unit = fit.data.time_unit
    if fit.horizon == 1:
        return f"1 {singular(unit) if unit else 'time unit'}"
    return f"{fit.horizon:.15g} {unit or 'time units'}"


def warnings_of(model: RepairModel, horizon: float) -> list[str]:
    warnings = [*_about_ages(model), *_about_the_law(model)]
    histories = model.histories
    unit = model.log.time_unit
    span = histories.oldest - histories.start.min()
    if horizon > _FAR * span:
        warnings.append(
            f"The forecast reaches {quantity(horizon, unit)} ahead, and the records span only {quantity(span, unit)}. "
            "Its interval takes for granted that the power law goes on, which the data cannot show."
        )
    elif _is_steep_ahead(model, horizon):
        warnings.append(
            f"The forecast has the failure rate rise more than {_STEEP}-fold within the horizon. It takes for granted "
            "that the power law goes on, which the data cannot show."
        )
    if model.variation.clustering > _MUCH_CLUSTERING and not model.fits_badly:
        warnings.append(
            "The failures come in clusters, as when a repair does not hold or one fault is logged several times, or "
            "their rate changes in a way that the power law cannot follow. The intervals are widened for that, but "
            "may still be too narrow."
        )
    if lately := int((~histories.in_service & (histories.days_absent <= _LATELY)).sum()):
        warnings.append(
            f"The forecast leaves out, as retired, {plural(lately, 'unit')} last seen within {_LATELY} days of the "
            "log's end. If that is only the date of a last report, the forecast is too low."
        )
    step, shift = rounding_shift(histories)
    if shift > _NOTABLE_SHIFT:
        warnings.append(
            f"The ages seem rounded to steps of {quantity(step, unit)}. If they were all rounded up, or all down, "
            "that alone can pass for a trend."
        )
    return warnings


def _is_steep_ahead(model: RepairModel, horizon: float) -> bool:
    """Whether the forecast reaches rates far above that at the oldest age which was observed."""
    histories = model.histories
    reached = histories.end[histories.in_service].max() + horizon
    log_reach = max(np.log(reached / histories.oldest), 0)
    return bool((model.law.shape - 1) * log_reach > np.log(_STEEP))


def _about_ages(model: RepairModel) -> list[str]:
    warnings = []
    if not model.log.from_new:
        warnings.append(
            "With no in-service dates, time is counted from the start of the records. A trend is then one over the "
            "calendar, and the shape does not say how a unit ages."
        )
    starts, ends = model.histories.spans
    stretches = zip(np.append(0, ends[:-1]), starts, strict=True)
    unit = model.log.time_unit
    unseen = [f"from {quantity(low, None)} to {quantity(high, unit)}" for low, high in stretches if high > low]
    if unseen:
        warnings.append(
            f"No unit was observed at ages {listing(unseen, most=4)}. The mean cumulative function leaves out the "
            "failures at those ages."
        )
    return warnings


def _about_the_law(model: RepairModel) -> list[str]:
    law = model.law
    failures = model.histories.failures
    if not law.has_shape:
        cause = plural(failures, "failure") if np.ptp(law.log_time) or failures == 1 else "one age of failure"
        return [f"With only {cause}, the rate is assumed to be constant. If it rises, the forecast is too low."]
    warnings: list[str] = []
    if failures < _FEW_FAILURES:
        doubt = "the size of the trend is very uncertain" if model.has_trend else "even a strong trend can go unseen"
        warnings.append(f"With only {plural(failures, 'failure')}, {doubt}.")
    if law.shape <= 0:
        warnings.append("The rate falls faster than any power law that begins at age zero, so there is no scale.")
    if model.bands is not None and model.fits_badly:
        bands = model.bands
        worst = int(np.argmax((bands.observed - bands.expected) ** 2 / np.maximum(bands.expected, 1)))
        ages = f"{quantity(bands.edges[worst], None)} to {quantity(bands.edges[worst + 1], model.log.time_unit)}"
        warnings.append(
            f"The power law does not fit ({_p_words(bands.test.p_value)}): at ages {ages} it expects "
            f"{significant(bands.expected[worst], 2)} failures, and the log has {number(bands.observed[worst])}. The "
            "MTBF and the forecast rest on it, so go by the mean cumulative function."
        )
    ageing = model.tests["same_ageing"]
    if ageing.p_value < _SECOND_TEST:
        warnings.append(
            f"The old units differ from the young ones in more than their age ({_p_words(ageing.p_value)}), perhaps "
            "in make or duty. That distorts the shape and the forecast, but not the trend test. Fit each kind apart."
        )
    elif law.share_between_units > _MOSTLY:
        warnings.append(
            "The records are short beside the units' differences in age, so the shape rests mostly on comparing old "
            "units with young ones. If they also differ in make or duty, the MTBF and the forecast can be far off."
        )
    shapes = model.tests["same_shape"]
    if shapes.p_value < _SECOND_TEST:
        warnings.append(
            Advice(
                f"The types age differently ({_p_words(shapes.p_value)}), and one power law for all blurs that.",
                in_code="Each has its own fit in fit.groups.",
                in_form="Choose a “Type” for its own answer.",
            )
        )
    return warnings


def notes_of(model: RepairModel) -> list[str]:
    histories = model.histories
    notes: list[str] = []
    if retired := int((~histories.in_service).sum()):
        notes.append(
            f"The MTBF and the forecast leave out {plural(retired, 'unit')} whose record ends before the log does, "
            "as retired."
        )
    elif histories.units > 1:
        notes.append("The MTBF and the forecast take every unit to go on from the end of its record.")
    if model.variation.spread_quantiles(np.array([0.05]))[0] > _WIDE_SPREAD:
        notes.append(
            "The units' rates differ widely, so the MTBF is an average that may suit none of them. Pooled, their "
            "times between failures can pass for early failures. The table of units ranks them."
        )
    if model.variation.clustering > _NOTABLE_CLUSTERING:
        notes.append(
            f"The failures are less evenly spread than the power law implies, so every variance that rests on it is "
            f"multiplied by {number(model.variation.clustering, 2)} or more."
        )
    if at_zero := histories.weight @ (histories.time == 0):
        notes.append(f"The power law takes {plural(at_zero, 'failure')} at age zero to have come a little later.")
    if model.log.planned.any():
        notes.append("Planned work is not counted as a failure, and is taken to leave the rate as it was.")
    return [*notes, *_next_steps(model)]


def _next_steps(model: RepairModel) -> list[str]:
    steps: list[str] = []
    if model.seems_steady:
        steps.append(
            Advice(
                "With no trend in sight, the times between failures can be analysed as the lives of parts.",
                in_code="Use fit_lifetimes(fit.data.gaps()).",
            )
        )
    if model.histories.type_index.any():
        steps.append(
            Advice(
                "The fleet model lets the types borrow from one another, and its curves may have any shape.",
                in_code="Use fit_fleet(fit.data).",
            )
        )
    return steps
