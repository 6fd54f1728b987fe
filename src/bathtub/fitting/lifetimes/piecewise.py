"""Fitting a piecewise Weibull distribution."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import choice, fraction, normal_quantile, whole_number
from ...arrays import Floats
from ...context import issue_warnings
from ...data import Lifetimes, LifetimesSource, read_lifetimes
from ...data.advice import Advice
from ...distributions.base import parameter_array
from ...errors import DataError, FitError
from ...text import plural, quantity, significant
from ..calls import recorded
from ..families.sample import Sample
from .extrapolation import beyond_the_data
from .intervals import with_distance_from_the_maximum
from .likelihood import Likelihood, Model
from .observation import Caveats, Observation
from .piecewise_result import PiecewiseWeibullFit
from .regression import Regression
from .rounding import rounding_caveats
from .search import Search
from .selection import Rules, Selection, by_likelihood, by_regression, make_search
from .smooth import SmoothRival, smooth_advice, smooth_rival
from .uncertainty import Wald

MOST_SEGMENTS = 20

_REGRESSION_NOTE = (
    "The regression method treats the points of a cumulative hazard as independent, and they are not: its "
    "F test finds a change in about 97% of plain Weibull samples of 40."
)
_REGRESSION_WARNING = Advice(
    _REGRESSION_NOTE,
    in_code='Check its change points with method="likelihood".',
    in_form="Check its change points with “Method” set to “Maximum likelihood”.",
)
_KNOWN_CHANGES_NOTE = (
    "The band and the intervals of the lives take the change points as known, so they are too narrow near a change."
)
_UNOBSERVED_AGES_NOTE = (
    "The cumulative hazard lacks the ages at which no unit was observed. That bends it on the Weibull plot, and the "
    "F test may take the bend for a change. The shapes and scales do allow for those ages."
)


@recorded(read_lifetimes)
def fit_piecewise_weibull(
    data: LifetimesSource,
    segments: int | None = None,
    method: str = "likelihood",
    significance: float = 0.05,
    change_points: ArrayLike | None = None,
    *,
    confidence_level: float = 0.9,
    min_failures: int = 5,
    max_segments: int = 6,
) -> PiecewiseWeibullFit:
    """Fit a hazard that is Weibull in each of one or more segments.

    On (τᵢ₋₁, τᵢ] the hazard is λᵢ mᵢ (t − τᵢ₋₁)^(mᵢ − 1), as in Kim & Yoon (1996). The result
    reports the shape m and the scale λ^(−1/m). One segment is the plain Weibull distribution.

    A unit that entered late, at age e, divides its likelihood by R(e) and is at risk only after e.

    Parameters
    ----------
    data : Lifetimes, or anything that `read_lifetimes` takes
    segments : int, optional
        By default segments are added for as long as a test asks for one more. The fit warns if a smooth family,
        such as the lognormal, would do as well with no change.
    method : {"likelihood", "regression"}
        ``"likelihood"`` is censored maximum likelihood, with a test that allows for the search over
        change points. ``"regression"`` is the paper's least squares fit of log H on log t, whose
        partial F test finds far too many changes.
    significance : float
        The level of the test for one more segment.
    change_points : array_like, optional
        Ages at which to change segment, in place of a search.
    confidence_level : float
        Of all two-sided intervals.
    min_failures : int
        The fewest distinct failure times that the search leaves in a segment; at least 3.
    max_segments : int
        Where the automatic choice stops.

    Returns
    -------
    PiecewiseWeibullFit

    Raises
    ------
    FitError
        If the data cannot identify the model, for example when no unit failed.

    Examples
    --------
    >>> fit = bathtub.fit_piecewise_weibull(bathtub.samples.calvin(), segments=2)
    >>> fit.distribution.change_points.tolist(), fit.distribution.shapes.round(2).tolist()
    ([7540.0], [1.26, 2.36])
    """
    data = read_lifetimes(data)
    choice("method", method, ("likelihood", "regression"))
    confidence_level = fraction("confidence_level", confidence_level)
    rules = Rules(
        None if segments is None else whole_number("segments", segments, 1, MOST_SEGMENTS),
        fraction("significance", significance),
        whole_number("min_failures", min_failures, 3),
        whole_number("max_segments", max_segments, 1, MOST_SEGMENTS),
    )
    given = None if change_points is None else _checked_change_points(change_points, rules.segments, data)
    _require_failures(data)
    notes = list(data.notes)
    doubts = list(data.warnings)
    sample = Sample(data)
    covariance = None
    rival = None
    if method == "regression":
        if data.has_intervals:
            raise FitError(
                Advice(
                    "The regression method needs exact failure times.",
                    in_code='Use method="likelihood" for intervals.',
                    in_form="For intervals, set “Method” to “Maximum likelihood”.",
                )
            )
        regression = Regression(sample.events, rules.least)
        selection = by_regression(data, regression, rules) if given is None else Selection(given)
        doubts += _check_segments(data, regression.times, selection.change_points, 2, rules.least)
        model, covariance = regression.model(selection.change_points)
        covariance = with_distance_from_the_maximum(data, model, covariance)
        log_likelihood = float(Likelihood(data, model.change_points, model.spans)(model.parameters))
        if selection.tests and selection.change_points.size:
            doubts.append(_REGRESSION_WARNING)
            if regression.has_unobserved_ages:
                doubts.append(_UNOBSERVED_AGES_NOTE)
        else:
            notes.append(_REGRESSION_NOTE)
    else:
        search = make_search(data, rules.least, sample.events)
        selection = by_likelihood(data, search, rules) if given is None else Selection(given)
        doubts += _check_segments(data, search.failure_times, selection.change_points, 1, rules.least)
        model, log_likelihood = _maximum(data, search, selection.change_points)
        if given is None and selection.change_points.size:
            rival = smooth_rival(sample, selection, log_likelihood, search.size, rules)
    life = model.distribution()
    notes += selection.notes
    if given is None and selection.change_points.size:
        notes.append(_KNOWN_CHANGES_NOTE)
    of_late_entry = _late_entry_caveats(data, model, covariance, confidence_level)
    caveats = _smooth_caveats(rival, model, rules) + _rounding_caveats(sample) + of_late_entry
    caveats += beyond_the_data(life, data)
    notes += caveats.notes
    doubts += caveats.warnings
    fit = PiecewiseWeibullFit(
        distribution=life,
        log_likelihood=log_likelihood,
        data=data,
        method=method,
        confidence_level=confidence_level,
        notes=(*notes, *doubts),
        warnings=tuple(doubts),
        _data_warnings=of_late_entry.warnings,
        _model=model,
        _covariance=covariance,
        _tests=tuple(selection.tests),
        _searched=given is None,
        _rules=rules,
        _smooth_rival=rival,
    )
    issue_warnings(doubts)
    return fit


def _smooth_caveats(rival: SmoothRival | None, model: Model, rules: Rules) -> Caveats:
    """A number of segments that was given is the user's own assumption, and no finding to warn against."""
    if rival is None:
        return Caveats()
    return Caveats.of(smooth_advice(rival, model.change_points.size), matters=rules.segments is None)


def _rounding_caveats(sample: Sample) -> Caveats:
    if not sample.has_intervals and sample.events.failed.max() < 2:  # nothing is tied
        return Caveats()
    with np.errstate(all="ignore"):
        return rounding_caveats(*sample.terms.exact, sample.failures) or Caveats()


def _late_entry_caveats(data: Lifetimes, model: Model, covariance: Floats | None, confidence_level: float) -> Caveats:
    """``covariance`` is the regression's, or None for a fit by likelihood."""
    if not data.has_late_entry:
        return Caveats()
    observation = Observation(data)
    has_changes = model.change_points.size > 0
    caveats = observation.model_caveats(model.distribution(), flexible=has_changes)
    if not has_changes:  # the intervals of one segment allow for early failures
        return caveats
    if covariance is None:
        covariance = Likelihood(data, model.change_points, model.spans).covariance(model.parameters)
    lowest_first_shape = Wald(model, covariance, normal_quantile(confidence_level)).shapes()[0, 0]
    if lowest_first_shape < 1:
        caveats += observation.early_failure_caveats()
    return caveats


def _checked_change_points(change_points: ArrayLike, segments: int | None, data: Lifetimes) -> Floats:
    points = np.sort(parameter_array("change_points", change_points))
    if (np.diff(points, prepend=0.0) <= 0).any() or points.size >= MOST_SEGMENTS:
        rule = f"must be at most {MOST_SEGMENTS - 1} different ages above zero."
        raise DataError(Advice("", in_code=f"change_points {rule}", in_form=f"“Change points” {rule}"))
    if segments not in (None, points.size + 1):
        conflict = f"does not agree with {plural(points.size, 'change point')}. Give only one of the two."
        raise DataError(Advice("", in_code=f"segments={segments} {conflict}", in_form=f"“Segments” {conflict}"))
    if points.size and points[-1] >= data.last_time:
        raise FitError(
            f"The change point at {significant(points[-1])} is not before the last observed time, "
            f"{quantity(data.last_time, data.unit)}. Move it earlier or remove it."
        )
    # A change point that misses a failure time only through rounding, as after a change of unit, is on it.
    for index, point in enumerate(points):
        close = data.upper[np.abs(data.upper - point) <= 1e-12 * point]
        points[index] = close.max(initial=point)
    return points


def _require_failures(data: Lifetimes) -> None:
    if not data.failed.any():
        raise FitError(
            f"None of the {plural(data.units, 'unit')} failed, so the data only say that life tends to exceed "
            f"{quantity(data.last_time, data.unit)}. A Weibull fit needs at least one failure."
        )
    if (data.upper == 0).any():
        raise DataError(
            Advice(
                f"Row {np.argmax(data.upper == 0) + 1} of the data, column 'time': a failure at time zero has no "
                "Weibull likelihood. Leave it out as dead on arrival, or give it as an interval from 0 to the first "
                "inspection.",
                in_code="Lifetimes.from_intervals takes such rows.",
            )
        )
    if data.lower.max() <= data.upper.min() * (1 + 1e-12):
        age = quantity(data.upper.min(), data.unit)
        raise FitError(
            f"Every failure is at or just before {age}, or may be, and no unit is known to have lasted longer, so "
            "the shape is not identified. It takes a second failure time, or a suspension after the failure."
        )


def _check_segments(data: Lifetimes, times: Floats, change_points: Floats, needed: int, least: int) -> list[str]:
    """Raise if a segment has too few failure times to be fitted, and list the doubts about the others."""
    starts = [0.0, *change_points]
    ranks = [*times.searchsorted(starts, side="right").tolist(), times.size]
    sizes = [end - first for first, end in pairwise(ranks)]
    enough = least if change_points.size else 3
    doubts = []
    for start, size in zip(starts, sizes, strict=True):
        if size >= max(needed, enough):
            continue
        where = f"The segment from {quantity(start, data.unit)} has" if change_points.size else "The data have"
        found = f"{where} {plural(size, 'distinct failure time')}"
        if size < needed:
            problem = f"{found}, and this method needs {needed}."
            if change_points.size:
                raise FitError(f"{problem} Move or remove a change point.")
            raise FitError(
                Advice(
                    problem,
                    in_code='Use method="likelihood".',
                    in_form="Set “Method” to “Maximum likelihood”.",
                )
            )
        doubts.append(f"{found} only, so the shape is poorly determined and its interval is rough.")
    return doubts


def _maximum(data: Lifetimes, search: Search, change_points: Floats) -> tuple[Model, float]:
    found = search.model(change_points)
    if found:
        return found
    if change_points.size:
        causes = "too few, or all at its end"
        if data.has_late_entry:
            causes += ", or thin out faster after the first entry than any Weibull's"
        raise FitError(
            f"The likelihood has no maximum with these segments: in one of them the failures are {causes}. "
            "Move a change point, or use fewer segments."
        )
    if data.has_late_entry:
        raise FitError(
            "The likelihood has no maximum: at the ages observed, the hazard falls faster than any Weibull's, or the "
            "failures leave the shape open. Units observed from a younger age would settle it. A phase-type fit "
            "with one phase gives the mean hazard at these ages."
        )
    raise FitError(
        Advice(
            "The likelihood has no maximum: the share of failed units does not rise with age, or the intervals leave "
            "the shape open. Inspections at more ages would settle it.",
            in_code="fit_empirical shows what these data do say.",
            in_form="The “Generalised phase-type (GPH)” estimator, with “Target” set to “Empirical estimate”, shows "
            "what these data do say.",
        )
    )
