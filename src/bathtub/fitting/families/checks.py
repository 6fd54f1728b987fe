"""The warnings of a parametric fit. Each is rare where nothing is wrong."""

import numpy as np

from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions.families import CompoundFamily, Exponential
from ...text import number, quantity
from ..lifetimes.observation import Caveats, Observation
from ..lifetimes.rounding import rounding_caveats
from .goodness import MISFIT_FACTOR, MISFIT_P_VALUE, agreement
from .log_rank import MOST_GROUPS, log_rank
from .selection import Selection
from .wording import titles

_SHAPE_CONFLICT = 4.0  # in log-likelihood; by chance about once in 200, or once in 50 with a handful of failures


def model_caveats(selection: Selection) -> Caveats:
    sample = selection.sample
    with np.errstate(all="ignore"):
        rounding = rounding_caveats(*sample.terms.exact, sample.failures)
        # The test of fit takes the times as exact, and would only repeat either of the other two warnings.
        return selection.caveats + (rounding or _shape_conflict(selection) or _misfit(selection))


def late_entry_caveats(selection: Selection) -> Caveats:
    data = selection.sample.data
    if not data.has_late_entry:
        return Caveats()
    flexible = isinstance(selection.average.best.life, CompoundFamily)
    return Observation(data).model_caveats(selection.distribution, flexible)


def pooled_groups(data: Lifetimes) -> Caveats:
    """Say that any groups are not told apart. That is a warning if they plainly differ."""
    count = len(data.groups)
    if count < 2:
        return Caveats()
    is_testable = count <= MOST_GROUPS and not data.has_intervals and data.failures > 0
    differ = is_testable and log_rank(data).p_value < MISFIT_P_VALUE
    problem = f"The {count} groups are fitted as one{', though their lives differ' if differ else ''}."
    advice = Advice(problem, in_code="compare_groups tells them apart.", in_form="See the tab “Groups”.")
    return Caveats.of(advice, matters=differ)


def pooled_modes(data: Lifetimes) -> Caveats:
    count = len(data.modes)
    if count < 2:
        return Caveats()
    problem = f"The {count} failure modes are fitted as one, which can hide a trend in each."
    advice = Advice(problem, in_code="fit_failure_modes tells them apart.", in_form="See the tab “Modes”.")
    return Caveats(notes=(advice,))


def _misfit(selection: Selection) -> Caveats:
    best = selection.average.best
    data = selection.sample.data
    test = agreement(best.life, selection.sample, best.model.parameter_count) if data.failures else None
    if test is None or not test.is_poor:
        return Caveats()
    span = f"up to {quantity(test.end, data.unit)}"
    if test.start:
        span = f"from {number(test.start, 3)} to {quantity(test.end, data.unit)}"
    evidence = f"expects {number(test.expected, 2)} failures {span}, where {number(test.seen, 3)} were seen"
    if len(selection.compared) > 1:
        warning = Advice(
            f"No family fits these data. The best, the {titles([best.name])}, {evidence}. The intervals do not allow "
            "for that. Look for groups or failure modes that are mixed, or for errors in the times.",
            in_code="fit_empirical and fit_phase_type assume no family.",
            in_form="The “Phase-type” estimator assumes no family.",
        )
    else:
        warning = Advice(
            f"The {titles([best.name])} does not fit these data: it {evidence}. The intervals do not allow for that.",
            in_code="With no family named, fit_lifetimes compares them all.",
            in_form="Set “Family” to “Average of all” to compare the others.",
        )
    return Caveats(warnings=(warning,))


def _shape_conflict(selection: Selection) -> Caveats | None:
    best = selection.average.best
    model = best.model
    is_assumed = model.shape is not None or model.prior is not None or model.family is Exponential
    free = selection.free_weibull if is_assumed and len(selection.compared) == 1 else None
    if free is None:
        return None
    loss = free.log_likelihood - best.log_likelihood
    if model.prior is not None:  # the estimate is a compromise, which has strained the prior too
        loss -= model.prior.log_density(np.log(best.life.parameters["shape"]))
    own_shape = free.life.parameters["shape"]
    assumed_shape = model.prior.median if model.prior else model.shape or 1.0
    if loss < _SHAPE_CONFLICT or abs(np.log(own_shape / assumed_shape)) < np.log(MISFIT_FACTOR) / 2:
        return None
    assumption = "a constant hazard" if model.family is Exponential else f"a shape of {number(assumed_shape, 3)}"
    warning = (
        f"The data contradict {assumption}: on their own they give a Weibull shape of {number(own_shape, 3)}. The "
        "intervals do not allow for that."
    )
    return Caveats(warnings=(warning,))
