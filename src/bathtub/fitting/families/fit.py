"""Fitting parametric families to failure times."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ...arguments import choice, fraction, one_or_several, positive
from ...context import issue_warnings
from ...data import Lifetimes, LifetimesSource, read_lifetimes
from ...data.advice import Advice, advice_of
from ...distributions.families import FAMILIES
from ...errors import DataError, FitError
from ...text import number
from ..calls import Call, recorded, with_call
from ..lifetimes.extrapolation import beyond_the_data
from ..priors import given_priors
from ..wording import prefixed
from .checks import late_entry_caveats, model_caveats, pooled_groups, pooled_modes
from .model import ShapePrior
from .result import LifetimesFit
from .sample import Sample
from .selection import USUAL_SHAPES, Selection, can_show_shape, select, with_usual_shapes

METHODS = {"likelihood": "Maximum likelihood", "rank_regression": "Rank regression"}
DEFAULT_PRIORS = {"shape_median": 2.0, "shape_error_factor": 2.0}

_SHAPES = (0.05, 1000)
_PRIOR_LIMITS = {"shape_median": (0.1, 100.0), "shape_error_factor": (1.01, 20.0), "shape_log_sd": (0.005, 2.0)}
_PRIOR_WORDS = {
    "shape_median": "the shape's median",
    "shape_error_factor": "the shape's error factor",
    "shape_log_sd": "the spread of the log shape",
}
_NORMAL_95 = 1.6448536269514722  # an error factor is the 95% point over the median


@recorded(read_lifetimes)
def fit_lifetimes(
    data: LifetimesSource,
    family: str | Iterable[str] | None = None,
    method: str = "likelihood",
    shape: float | None = None,
    priors: Mapping[str, float] | None = None,
    *,
    confidence_level: float = 0.9,
) -> LifetimesFit:
    """Fit a family of distributions to failure times, or compare several and average over them.

    Any kind of censoring and late entry are allowed for. The intervals are quantiles of a posterior under a flat or
    weak prior, which keep their coverage with very few failures. With several families, the estimate is weighted by
    their AICc and their posteriors are mixed, so the intervals allow for not knowing which is right.

    Parameters
    ----------
    data : Lifetimes, or anything that `read_lifetimes` takes
    family : str or list of str, optional
        One of the families of `ParametricLife`, or several to average over. By default, all that the number of failures
        can carry.
    method : {"likelihood", "rank_regression"}
        Median-rank regression fits one family that is straight on a probability paper, by default the Weibull.
    shape : float, optional
        The Weibull's shape, if it is known (Weibayes). That gives a lower bound on the life even if no unit failed.
    priors : mapping, optional
        A lognormal prior on the Weibull's shape: ``shape_median``, and either ``shape_error_factor``, which is its
        95% point over its median, or ``shape_log_sd``. The estimates are then the posterior's medians.
    confidence_level : float
        Coverage of the two-sided intervals. The lower end of a 90% interval is also a one-sided 95% bound.

    Returns
    -------
    LifetimesFit

    Raises
    ------
    FitError
        If the data cannot identify the model, for example when no unit failed and no shape is given.

    Examples
    --------
    >>> fit = bathtub.fit_lifetimes(bathtub.samples.nelson_group6(), "weibull")
    >>> round(fit.parameters["shape"], 2), fit.pattern
    (1.13, 'chance')
    """
    data = read_lifetimes(data)
    confidence_level = fraction("confidence_level", confidence_level)
    fit = result_of(selection_for(data, family, method, shape, priors), method, confidence_level)
    issue_warnings(fit.warnings)
    return fit


def selection_for(data: Lifetimes, family: object, method: str, shape: object, priors: object) -> Selection:
    """Check the arguments of `fit_lifetimes`, and do all of its work that does not depend on the confidence level."""
    names = family_names(family)
    choice("method", method, METHODS)
    given_shape = None if shape is None else _checked_shape(shape)
    prior = _shape_prior(priors)
    if given_shape is not None and prior is not None:
        raise DataError("Give the shape or a prior for it, not both.")
    if given_shape is not None or prior is not None:
        _require_weibull_likelihood(names, method)
    if method == "rank_regression" and names is not None and len(names) > 1:
        raise DataError("Rank regression fits one family at a time, as it has no likelihood by which to weigh them.")
    return select(Sample(data), names, method, given_shape, prior)


def result_of(selection: Selection, method: str, confidence_level: float) -> LifetimesFit:
    data = selection.sample.data
    of_model = model_caveats(selection)
    of_late_entry = late_entry_caveats(selection)
    caveats = of_model + of_late_entry + beyond_the_data(selection.distribution, data)
    caveats += pooled_groups(data) + pooled_modes(data)
    warnings = (*data.warnings, *caveats.warnings)
    return LifetimesFit(
        distribution=selection.distribution,
        data=data,
        method=method,
        confidence_level=confidence_level,
        notes=(*data.notes, *caveats.notes, *warnings),
        warnings=warnings,
        _data_warnings=of_late_entry.warnings,
        _model_warnings=of_model.warnings,
        _selection=selection,
    )


def fit_part(data: Lifetimes, names: list[str] | None, confidence_level: float, whose: str) -> LifetimesFit:
    """Return the fit to one mode or group. With too few failures for a family, it gets a Weibull of usual shape."""
    sample = Sample(data)
    settings: dict[str, object] = {"family": names[0] if names and len(names) == 1 else names}
    try:
        if can_show_shape(sample) or names == ["exponential"]:
            selection = select(sample, names, "likelihood", None, None)
        else:
            selection = with_usual_shapes(sample)
            settings = {"priors": {"shape_median": USUAL_SHAPES.median, "shape_log_sd": USUAL_SHAPES.log_sd}}
    except FitError as error:
        raise FitError(prefixed(f"{whose}:", advice_of(error).problem)) from None
    fit = result_of(selection, "likelihood", confidence_level)
    return with_call(fit, Call.of(fit_lifetimes, data, settings | {"confidence_level": confidence_level}))


def at_level(fit: LifetimesFit, confidence_level: float) -> LifetimesFit:
    """Return the same fit with other intervals. It shares its posterior, so it costs next to nothing."""
    confidence_level = fraction("confidence_level", confidence_level)
    call = fit._call
    if call is not None:
        call = replace(call, settings={**call.settings, "confidence_level": confidence_level})
    return replace(fit, confidence_level=confidence_level, _call=call)


def family_names(family: object) -> list[str] | None:
    if family is None:
        return None
    names = [choice("family", name, FAMILIES) for name in one_or_several(family)]
    if not names:
        raise DataError("family must name at least one family, or be None for the default ones.")
    return names


def error_factor_of(log_sd: float) -> float:
    return float(np.exp(_NORMAL_95 * log_sd))


def _checked_shape(shape: object) -> float:
    value = positive("shape", shape)
    lowest, highest = _SHAPES
    if not lowest <= value <= highest:
        raise DataError(f"shape must be from {number(lowest)} to {number(highest)}, not {number(value)}.")
    return value


def _shape_prior(priors: object) -> ShapePrior | None:
    example = '{"shape_median": 2, "shape_error_factor": 1.5}'
    given = given_priors(priors, _PRIOR_LIMITS, example, _PRIOR_WORDS.__getitem__)
    if not given:
        return None
    if "shape_log_sd" in given and "shape_error_factor" in given:
        raise DataError("Give shape_error_factor or shape_log_sd, not both.")
    complete = DEFAULT_PRIORS | given
    log_sd = given.get("shape_log_sd", np.log(complete["shape_error_factor"]) / _NORMAL_95)
    return ShapePrior(np.log(complete["shape_median"]), log_sd)


def _require_weibull_likelihood(names: list[str] | None, method: str) -> None:
    if names not in (None, ["weibull"]) or method != "likelihood":
        raise DataError(
            Advice(
                "A given shape, or a prior for it, applies only to the Weibull, fitted by likelihood.",
                in_code='Leave out family and method, or use "weibull" and "likelihood".',
                in_form="Set “Family” to “Weibull” and “Method” to “Maximum likelihood”.",
            )
        )
