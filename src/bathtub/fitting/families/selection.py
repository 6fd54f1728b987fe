"""Which families are fitted to some data, and which of those count in the answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.advice import Advice
from ...distributions import LifetimeDistribution
from ...distributions.families import FAMILIES, CompoundFamily, DefectiveWeibull, Family, Normal, Weibull
from ...distributions.families.compound import LOG_SHAPE_SD, USUAL_LOG_SHAPE
from ...errors import DataError, FitError
from ...text import listing, number, percent, plural, quantity
from ..lifetimes.observation import Caveats
from .average import Average, life_through
from .candidate import Candidate, fit_compound, fit_simple, from_posterior
from .model import Model, ShapePrior
from .regression import regression_line
from .sample import Sample
from .wording import titles

USUAL_SHAPES = ShapePrior(USUAL_LOG_SHAPE, LOG_SHAPE_SD)
# The failures that it takes to carry a family, by its number of parameters.
_FAILURES_NEEDED = {1: 1, 2: 2, 3: 8, 4: 12, 5: 15}
_NEGATIVE_LIVES = 1e-3  # a normal fit with more than this below zero is no model of a life
_SHOWN_BY_DATA = 2.0  # the gain in log-likelihood over the plain Weibull below which a compound family is a guess
_MEDIAN_HAZARDS = np.exp(np.concatenate([np.arange(-30, -8, 2.0), np.arange(-8, 3.7, 0.25)]))


@dataclass(frozen=True, eq=False)
class Selection:
    """The fits to one sample. Nothing in it depends on the confidence level.

    Attributes
    ----------
    compared : tuple of Candidate
        Every family that was fitted.
    average : Average
        Those that count.
    """

    sample: Sample
    compared: tuple[Candidate, ...]
    average: Average
    caveats: Caveats

    @classmethod
    def of_one(cls, candidate: Candidate, caveats: Caveats | None = None) -> "Selection":
        return cls(candidate.model.sample, (candidate,), Average([candidate]), caveats or Caveats())

    def candidate(self, name: str) -> Candidate | None:
        return next((candidate for candidate in self.compared if candidate.name == name), None)

    @cached_property
    def free_weibull(self) -> Candidate | None:
        """The plain Weibull with neither a given shape nor a prior, which tells the trend of the hazard."""
        own = self.candidate("weibull")
        if own is not None and own.model.shape is None and own.model.prior is None:
            return own
        return fit_simple(Model(Weibull, self.sample)) if can_show_shape(self.sample) else None

    @cached_property
    def distribution(self) -> LifetimeDistribution:
        best = self.average.best
        if best.source != "posterior":
            return self.average.distribution
        level = np.array([0.5 if self.sample.failures else np.exp(-1)])
        (ages,) = best.posterior.quantiles(lambda lives: lives.age_at(_MEDIAN_HAZARDS), level)
        return life_through(ages, _MEDIAN_HAZARDS)


def can_show_shape(sample: Sample) -> bool:
    """With one failure, or with none before the last age, the data alone leave the spread of the lives open."""
    data = sample.data
    return sample.failures >= 2 and data.lower.max() > data.upper.min() * (1 + 1e-12)


def select(
    sample: Sample, names: Sequence[str] | None, method: str, shape: float | None, prior: ShapePrior | None
) -> Selection:
    """Fit what the checked arguments of `fit_lifetimes` ask for. ``names`` is None for the default families."""
    _require_lives(sample)
    with np.errstate(all="ignore"):
        if shape is not None or prior is not None:
            return _with_knowledge(Model(Weibull, sample, shape, prior))
        if names == ["exponential"] and method == "likelihood":
            return _with_knowledge(Model(FAMILIES["exponential"], sample))
        _require_failures(sample)
        if method == "rank_regression":
            return _by_regression(FAMILIES[names[0] if names else "weibull"], sample)
        if names is None and not can_show_shape(sample):
            return with_usual_shapes(sample)
        if names is not None and len(names) == 1:
            return _one_family(FAMILIES[names[0]], sample)
        return _several_families(names, sample)


def with_usual_shapes(sample: Sample) -> Selection:
    """Return the Weibull for data that cannot show its shape."""
    _require_lives(sample)
    low, high = np.exp(USUAL_LOG_SHAPE + 1.645 * LOG_SHAPE_SD * np.array([-1, 1]))
    cause = "Failures at so few ages" if sample.failures > 1 else f"With {plural(sample.failures, 'failure')} the data"
    warning = Advice(
        f"{cause} cannot show how the hazard moves. A Weibull is fitted, "
        f"with the assumption that its shape is a usual one, from {number(low, 1)} to {number(high, 2)}.",
        in_code="If you know more of the shape, give shape or priors.",
        in_form="If you know more of the shape, set “Weibull shape” to “Given” or “Has a prior”.",
    )
    with np.errstate(all="ignore"):
        selection = _with_knowledge(Model(Weibull, sample, prior=USUAL_SHAPES))
    return replace(selection, caveats=Caveats(warnings=(warning,)) + selection.caveats)


def _with_knowledge(model: Model) -> Selection:
    """Return the fit of a Weibull whose shape is given or has a prior, or of an exponential."""
    sample = model.sample
    candidate = fit_simple(model) if model.prior is None else from_posterior(model)
    if candidate is None:
        raise _no_maximum(model.family, sample)
    if sample.failures:
        return Selection.of_one(candidate)
    warning = (
        "No unit failed, so only the lower bounds of the lives mean anything, and they rest wholly on the shape. The "
        "estimates take the first failure as imminent, which makes them 63% lower bounds."
    )
    return Selection.of_one(candidate, Caveats(warnings=(warning,)))


def _by_regression(family: type[Family], sample: Sample) -> Selection:
    line = regression_line(family, sample.data)
    selection = _one_family(family, sample)
    by_likelihood = selection.average.best
    candidate = Candidate.at(by_likelihood.model, line, "regression", *by_likelihood.peaks)
    note = "The line is that of rank regression. Its intervals come from the likelihood, as regression has none."
    return Selection.of_one(candidate, selection.caveats + Caveats(notes=(note,)))


def _one_family(family: type[Family], sample: Sample) -> Selection:
    count = len(family.parameter_names())
    if count > 1 and not can_show_shape(sample):
        raise FitError(_asking_for_shape(f"{_too_few(sample)}, so they cannot show how far the lives spread."))
    if not issubclass(family, CompoundFamily):
        candidate = fit_simple(Model(family, sample))
        if candidate is None:
            raise _no_maximum(family, sample)
        return Selection.of_one(candidate, _negative_lives(candidate))
    if _distinct_ages(sample) < count:
        found = plural(_distinct_ages(sample), "distinct failure time")
        raise FitError(f"The {titles([family.name])} has {count} parameters, and the data have only {found}.")
    weibull = fit_simple(Model(Weibull, sample))
    candidate = fit_compound(Model(family, sample), weibull, thorough=True)
    if candidate is None:
        raise FitError(
            f"The {titles([family.name])} has no sound fit to these data: its density shrinks to a spike on a few "
            "tied or nearly tied failures. Choose a simpler family, or give tied times as intervals."
        )
    return Selection.of_one(candidate, _compound_caveats(candidate, weibull))


def _several_families(names: Sequence[str] | None, sample: Sample) -> Selection:
    asked = [FAMILIES[name] for name in names or FAMILIES]
    carried = [family for family in asked if _can_carry(sample, family)]
    weibull = fit_simple(Model(Weibull, sample)) if can_show_shape(sample) else None
    fits = {family.name: _fit(family, sample, weibull) for family in carried}
    compared = tuple(candidate for candidate in fits.values() if candidate is not None)
    if names is None and weibull is None:
        return with_usual_shapes(sample)
    if not compared:
        raise _no_maximum(Weibull, sample)

    remarks = []
    if too_rich := [family.name for family in asked if family not in carried]:
        remarks.append(f"The data have too few failures or distinct times for the {titles(too_rich, 'or')}.")
    if unfitted := [name for name, candidate in fits.items() if candidate is None]:
        remarks.append(f"Left out, for want of a sound fit: the {titles(unfitted)}.")
    caveats = Caveats(warnings=tuple(remarks)) if names else Caveats(notes=tuple(remarks))
    counted = list(compared)
    for candidate in compared:
        reason = _reason_not_to_count(candidate) if names is None else ""
        if reason:
            counted.remove(candidate)
            caveats += Caveats(notes=(f"The {titles([candidate.name])} has no weight, as {reason}.",))
        elif names:
            caveats += _negative_lives(candidate)
    return Selection(sample, compared, Average(counted), caveats)


def counted_fits(sample: Sample, families: Sequence[type[Family]]) -> dict[str, Candidate]:
    """Return, by name, the fits of those of the families that would count in the default average."""
    with np.errstate(all="ignore"):
        weibull = fit_simple(Model(Weibull, sample))
        fits = [_fit(family, sample, weibull) for family in families if _can_carry(sample, family)]
        return {fit.name: fit for fit in fits if fit is not None and not _reason_not_to_count(fit)}


def _fit(family: type[Family], sample: Sample, weibull: Candidate | None) -> Candidate | None:
    if family is Weibull:
        return weibull
    if issubclass(family, CompoundFamily):
        return fit_compound(Model(family, sample), weibull, thorough=False)
    return fit_simple(Model(family, sample))


def _distinct_ages(sample: Sample) -> int:
    return sample.failed.ages.size


def _can_carry(sample: Sample, family: type[Family]) -> bool:
    count = len(family.parameter_names())
    if count <= 2:
        return count == 1 or can_show_shape(sample)
    # Inspections give few distinct ages however many fail, and each tells of one more point of the curve.
    ages_needed = count + 1 if sample.has_intervals else 2 * count
    return sample.failures >= _FAILURES_NEEDED[count] and _distinct_ages(sample) >= ages_needed


def _share_below_zero(candidate: Candidate) -> float:
    return float(-np.expm1(-candidate.life.cumulative_hazard(0.0))) if isinstance(candidate.life, Normal) else 0.0


def _reason_not_to_count(candidate: Candidate) -> str:
    if (share := _share_below_zero(candidate)) > _NEGATIVE_LIVES:
        return f"it puts {percent(share, 2)} of the lives below zero"
    sample = candidate.model.sample
    if isinstance(candidate.life, DefectiveWeibull) and sample.failures == sample.data.units:
        return "every unit failed"
    return ""


def _negative_lives(candidate: Candidate) -> Caveats:
    share = _share_below_zero(candidate)
    if share <= _NEGATIVE_LIVES:
        return Caveats()
    warning = (
        f"The normal fit puts {percent(share, 2)} of the lives below zero. They count as failures at age zero, so its "
        "early B-lives say little."
    )
    return Caveats(warnings=(warning,))


def _compound_caveats(candidate: Candidate, weibull: Candidate | None) -> Caveats:
    life = candidate.life
    sample = candidate.model.sample
    assert isinstance(life, CompoundFamily)
    warnings = []
    if candidate.source == "weibull":
        warnings.append(
            f"The data do not show {life.finding}: no sound fit is better than the plain Weibull, which is given."
        )
    elif weibull is not None and candidate.log_likelihood < weibull.log_likelihood + _SHOWN_BY_DATA:
        warnings.append(f"The data do not show {life.finding}: the plain Weibull fits them about as well.")
    if candidate.source == "mode":
        warnings.append(
            "The likelihood has no sound maximum, as it grows without limit towards a degenerate fit. The estimate is "
            "the likeliest under a weak prior, which keeps the shapes near usual ones."
        )
    if sample.failures < (needed := _FAILURES_NEEDED[candidate.model.parameter_count]):
        found = plural(sample.failures, "failure")
        warnings.append(f"This family needs about {needed} failures. With {found}, its intervals rest on a prior.")
    return Caveats(warnings=tuple(warnings))


def _require_lives(sample: Sample) -> None:
    data = sample.data
    if (data.upper == 0).any():
        raise DataError(
            Advice(
                f"Row {np.argmax(data.upper == 0) + 1} of the data, column 'time': a failure at time zero has no "
                "likelihood in these families. Leave it out as dead on arrival, or give it as an interval from 0 to "
                "the first inspection.",
                in_code="Lifetimes.from_intervals takes such rows.",
            )
        )
    if not sample.events.time[-1] > 0:
        raise FitError("No unit was observed for any length of time, so the data say nothing of a life.")
    if not (data.lower > (0 if data.entry is None else data.entry)).any():
        raise FitError(
            "The likelihood has no maximum: every unit had failed by its first inspection, so the lives may be as "
            "short as you like. It takes some unit that is known to have worked for a time."
        )


def _require_failures(sample: Sample) -> None:
    data = sample.data
    if not sample.failures:
        age = quantity(data.last_time, data.unit)
        problem = f"None of the {plural(data.units, 'unit')} failed by {age}, so the data cannot choose a distribution."
        raise FitError(_asking_for_shape(problem))


def _too_few(sample: Sample) -> str:
    if sample.failures < 2:
        return "The data have fewer than two failures"
    age = quantity(sample.data.upper.min(), sample.data.unit)
    return f"In these data every failure may be at {age}, and no unit is known to have lasted longer"


def _asking_for_shape(problem: str) -> Advice:
    return Advice(
        f"{problem} What you know of a Weibull's shape from similar parts would still give bounds on the life.",
        in_code="Give shape, or priors for it.",
        in_form="Set “Weibull shape” to “Given” or “Has a prior”.",
    )


def _no_maximum(family: type[Family], sample: Sample) -> FitError:
    causes = ["the failures leave the spread of the lives open"]
    if sample.has_intervals:
        causes.append("the share of failed units does not rise with age")
    if sample.data.has_late_entry:
        causes.append("the hazard falls faster at the observed ages than this family allows")
    problem = f"The likelihood of the {titles([family.name])} has no maximum: {listing(causes, 'or')}."
    return FitError(problem if len(family.parameter_names()) == 1 else _asking_for_shape(problem))
