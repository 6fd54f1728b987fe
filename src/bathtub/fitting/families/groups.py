"""Comparing the lives of groups, such as suppliers or designs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType

import numpy as np
import pandas as pd

from ...arguments import choice, fraction
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import Lifetimes, LifetimesSource, read_lifetimes
from ...data.advice import Advice, advice_of
from ...distributions.families import FAMILIES, CompoundFamily, Weibull
from ...errors import DataError, FitError
from ...text import listing, number, plural, quantity
from ..calls import Call, recorded, with_call
from ..result import FitResult
from . import part_charts
from .candidate import Candidate, fit_simple
from .curves import SUMMARY_HAZARDS, holding
from .fit import at_level, family_names, fit_part
from .log_rank import MOST_GROUPS, Test, log_rank
from .model import Model
from .posterior import even_quantiles
from .ratio_tests import Nested, nested_models, ratio_tests
from .result import LifetimesFit, parameters_by
from .selection import can_show_shape
from .wording import interval_words, titles

_SIGNIFICANCE = 0.05
_DRAWS = 8000
_FEW_FAILURES = 10
_UNLIKELY_WEIGHT = 0.02  # of the Weibull among a group's families; on its own data it is seldom lower
_INFLATION = 5  # about how many times too large the Weibull's likelihood ratios are between two equal bathtubs


class GroupFits:
    """The fits and tests of a comparison. Nothing that it computes depends on the confidence level."""

    def __init__(self, data: Lifetimes, family: object) -> None:
        names = family_names(family)
        _require_groups(data)
        self.data = data
        self._is_default = names is None
        self.fits = {label: fit_part(_rows_of(data, label), names, 0.9, f"Group “{label}”") for label in data.groups}
        # The tests need a family of few parameters that is the same for all.
        is_simple = names is not None and len(names) == 1 and not issubclass(FAMILIES[names[0]], CompoundFamily)
        self.tested_family = FAMILIES[names[0]] if names and is_simple else Weibull

    @cached_property
    def apart(self) -> dict[str, Candidate]:
        """The fits of the tested family, for the groups that have enough failures for one."""
        samples = {label: fit._selection.sample for label, fit in self.fits.items()}
        has_shape = len(self.tested_family.parameter_names()) > 1
        fitted = {
            label: each for label, each in samples.items() if (can_show_shape(each) if has_shape else each.failures)
        }
        with np.errstate(all="ignore"):
            fits = {label: fit_simple(Model(self.tested_family, sample)) for label, sample in fitted.items()}
        return {label: fit for label, fit in fits.items() if fit is not None}

    @cached_property
    def models(self) -> list[Nested]:
        with np.errstate(all="ignore"):
            return nested_models(self.data, self.apart) if len(self.apart) > 1 else []

    @cached_property
    def tests(self) -> dict[str, Test]:
        return {"log_rank": log_rank(self.data), **ratio_tests(self.models)}

    @cached_property
    def misfitted(self) -> list[str]:
        """The groups whose own average of families all but rules out the one that the tests assume."""
        if not self._is_default:
            return []
        averages = {label: self.fits[label]._selection.average for label in self.apart}
        weights = {label: average.weight_of("weibull", "exponential") for label, average in averages.items()}
        return [label for label, weight in weights.items() if weight < _UNLIKELY_WEIGHT]

    def shows(self, name: str, significance: float) -> bool:
        """Return whether a likelihood-ratio test is significant, with an allowance if its family does not fit."""
        if name not in self.tests:
            return False
        test = self.tests[name]
        if self.misfitted:
            groups = len(self.apart)
            freedom = 2 * (groups - 1) if name == "same_life" else groups - 1
            test = Test.chi_squared(test.statistic / _INFLATION, freedom)
        return test.p_value < significance

    @cached_property
    def b10_draws(self) -> dict[str, Floats]:
        """The groups are independent, so each has its draws in an order of its own."""
        lives = {}
        for seed, (label, fit) in enumerate(self.fits.items()):
            draws = fit._draws()
            lives[label] = draws.values(lambda each: each.age_at(SUMMARY_HAZARDS[:1]))[draws.resampled(_DRAWS, seed)]
        return lives


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupComparison(FitResult):
    """The result of `compare_groups`.

    Its tables are:

    - ``"summary"``: ``group, units, failures, b10_life, lower, upper, ratio, ratio_lower, ratio_upper``. The ratio is
      that of the group's B10 life to the reference group's.
    - ``"tests"``: ``test, statistic, p_value``. ``log_rank`` assumes no family. The likelihood-ratio tests are
      ``same_life``, ``same_shape``, and ``same_scale``, which takes the shapes to be the same.
    - ``"models"``: ``model, parameters, log_likelihood``, of the groups ``apart``, with the ``same_shape``, and
      ``pooled``
    - ``"parameters"``: ``group, family, parameter, estimate, lower, upper``

    Its charts are ``"probability_plot"``, with the option ``paper``; ``"reliability"``; ``"b10_lives"``; and where the
    data can show a shape, ``"contour"``.

    Attributes
    ----------
    reference : str
    data : Lifetimes
    confidence_level : float
    """

    reference: str
    data: Lifetimes
    confidence_level: float
    _fits: GroupFits

    @property
    def groups(self) -> Mapping[str, LifetimesFit]:
        """Each group's own fit, by its label."""
        return MappingProxyType(self._groups)

    @cached_property
    def _groups(self) -> dict[str, LifetimesFit]:
        return {label: at_level(fit, self.confidence_level) for label, fit in self._fits.fits.items()}

    def describe(self) -> str:
        """Whether the groups differ, and by how much in their B10 lives."""
        return " ".join(filter(None, [self._verdict(), self._b10_sentence(), self._shapes_sentence()]))

    def _verdict(self) -> str:
        tests = self._fits.tests
        name = "log-rank"
        p_value = tests["log_rank"].p_value
        if np.isnan(p_value) and "same_life" in tests:
            name = "likelihood ratio"
            p_value = tests["same_life"].p_value
        if np.isnan(p_value):
            return "These data allow no test of whether the groups differ."
        if p_value < _SIGNIFICANCE:
            return f"The groups' lives differ ({name} {_p_words(p_value)})."
        # Two tests are made, so the second has a stricter level.
        if self._fits.shows("same_life", _SIGNIFICANCE / 10):
            return (
                f"The groups' lives differ (likelihood ratio {_p_words(tests['same_life'].p_value)}), though no group "
                f"is shown to last longer on the whole ({name} {_p_words(p_value)})."
            )
        return f"The data do not show that one group outlasts another ({name} {_p_words(p_value)})."

    def _b10_sentence(self) -> str:
        table = self._summary.set_index("group")
        unit = self.data.unit
        unfailed = table.index[table["failures"] == 0]
        endless = table.index[np.isinf(table["b10_life"])].difference(unfailed)
        known = table.drop([*unfailed, *endless])
        sentences = []
        if len(table) == len(known) == 2:
            sentences.append(self._ratio_sentence(known))
        elif len(known):
            lives = known["b10_life"]
            ends = [f"{quantity(lives[label], unit)} for “{label}”" for label in (lives.idxmin(), lives.idxmax())]
            span = f"lives run from {ends[0]} to {ends[1]}" if len(known) > 1 else f"life is {ends[0]}"
            sentences.append(f"The B10 {span}.")
        if len(unfailed):
            bound = quantity(table["lower"][unfailed].min(), unit)
            sentences.append(f"No unit of {_quoted(unfailed, 'or')} failed, so there it is likely to be above {bound}.")
        if len(endless):
            sentences.append(f"There is no B10 life for {_quoted(endless, 'or')}, as fewer than a tenth seem to fail.")
        return " ".join(sentences)

    def _ratio_sentence(self, table: pd.DataFrame) -> str:
        (label,) = (label for label in table.index if label != self.reference)
        ratio, lower, upper = table.loc[label, ["ratio", "ratio_lower", "ratio_upper"]]
        if not 0 < ratio < np.inf:
            return "A group's B10 life is zero, so there is no ratio of them."
        interval = interval_words((lower, upper), self.confidence_level)
        return f"The B10 life of “{label}” is {number(ratio, 3)} times that of “{self.reference}” ({interval})."

    def _shapes_sentence(self) -> str:
        if not self._fits.shows("same_shape", _SIGNIFICANCE):
            return ""
        test = self._fits.tests["same_shape"]
        return f"Their spreads differ ({_p_words(test.p_value)}), so which is better may depend on the age."

    def _title(self) -> str:
        return f"Comparison of {plural(len(self._groups), 'group')}"

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": lambda: self._summary,
            "tests": self._test_table,
            "models": lambda: pd.DataFrame(self._fits.models, columns=Nested._fields),
            "parameters": partial(parameters_by, "group", self.groups),
        }

    def _test_table(self) -> pd.DataFrame:
        rows = [(name, *test) for name, test in self._fits.tests.items()]
        return pd.DataFrame(rows, columns=["test", "statistic", "p_value"])

    @cached_property
    def _summary(self) -> pd.DataFrame:
        draws = self._fits.b10_draws
        reference = self._groups[self.reference]
        rows = []
        for label, fit in self._groups.items():
            ((life, lower, upper),) = fit.b_lives([10])[["life", "lower", "upper"]].to_numpy()
            with np.errstate(all="ignore"):
                ratio = life / reference.distribution.ppf(0.1)
                bounds = holding(even_quantiles(draws[label] / draws[self.reference], fit._levels)[:, 0], ratio)
            if label == self.reference:
                bounds = np.full(2, np.nan)
            rows.append((label, fit.data.units, fit.data.failures, life, lower, upper, ratio, *bounds))
        columns = ["group", "units", "failures", "b10_life", "lower", "upper", "ratio", "ratio_lower", "ratio_upper"]
        return pd.DataFrame(rows, columns=columns)

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "probability_plot": partial(part_charts.groups_on_paper, self),
            "reliability": partial(part_charts.group_reliabilities, self),
        }
        if np.isfinite(self._summary["b10_life"]).any():
            makers["b10_lives"] = partial(part_charts.group_lives, self)
        if self._fits.apart and len(self._fits.tested_family.parameter_names()) == 2:
            makers["contour"] = partial(part_charts.group_contours, self)
        return makers


@recorded(read_lifetimes)
def compare_groups(
    data: LifetimesSource,
    family: str | Iterable[str] | None = None,
    *,
    reference: str | None = None,
    confidence_level: float = 0.9,
) -> GroupComparison:
    """Fit each group, test whether their lives differ, and give the ratios of their B10 lives.

    A group with fewer than two failures gets a Weibull of usual shape, and counts only in the log-rank test.

    Parameters
    ----------
    data : Lifetimes with a ``group``, or anything that `read_lifetimes` takes
    family : str or list of str, optional
        As for `fit_lifetimes`, for every group: by default an average over the families. Unless it is one family of
        one or two parameters, the likelihood-ratio tests and the contours are the Weibull's.
    reference : str, optional
        The group with which the others are compared, by default the first.
    confidence_level : float
        Coverage of the two-sided intervals.

    Returns
    -------
    GroupComparison

    Examples
    --------
    >>> times = [110, 160, 220, 260, 330, 300, 420, 510, 640, 700]
    >>> comparison = bathtub.compare_groups(bathtub.Lifetimes(times, group=["Acme"] * 5 + ["Borg"] * 5))
    >>> comparison.to_dataframe("tests").set_index("test")["p_value"].round(3)["log_rank"].item()
    0.006
    """
    data = read_lifetimes(data)
    confidence_level = fraction("confidence_level", confidence_level)
    comparison = compared(GroupFits(data, family), reference, confidence_level)
    issue_warnings(comparison.warnings)
    return comparison


def compared(fits: GroupFits, reference: object, confidence_level: float) -> GroupComparison:
    data = fits.data
    label = data.groups[0] if reference is None else choice("reference", str(reference), data.groups)
    warnings = (*data.warnings, *_warnings(fits))
    return GroupComparison(
        reference=label,
        data=data,
        confidence_level=confidence_level,
        notes=(*data.notes, *_notes(fits), *warnings),
        warnings=warnings,
        _fits=fits,
    )


def recorded_comparison(comparison: GroupComparison, family: object) -> GroupComparison:
    """Return a comparison that was put together from kept parts, with the call that would make it."""
    settings = {"family": family, "reference": comparison.reference, "confidence_level": comparison.confidence_level}
    return with_call(comparison, Call.of(compare_groups, comparison.data, settings))


def _rows_of(data: Lifetimes, label: str) -> Lifetimes:
    return data.subset(data.group == label)


def _require_groups(data: Lifetimes) -> None:
    count = len(data.groups)
    if count < 2:
        raise DataError(
            Advice(
                f"A comparison takes at least two groups, and the data have {count or 'none'}.",
                in_code='Give Lifetimes a group, or tell the reader its column: columns={"group": ...}.',
            )
        )
    if count > MOST_GROUPS:
        raise DataError(
            f"The data have {count} groups, and the limit is {MOST_GROUPS}. Merge some, or filter the rows."
        )
    if not data.count @ (data.failed & (data.group != "")):
        raise FitError("No unit of any group failed, so the data cannot say that one group is better.")


def _warnings(fits: GroupFits) -> list[str]:
    warnings = []
    beyond = []
    dying_out = []
    for label, fit in fits.fits.items():
        warnings += [
            f"Group “{label}”: {advice_of(text).problem}" for text in (*fit._model_warnings, *fit._data_warnings)
        ]
        failed, ever_failed = fit.distribution.cdf([fit.data.last_time, np.inf])
        if ever_failed < 1:
            dying_out.append(label)
        elif failed < 0.1:
            beyond.append(label)
    if beyond:
        warnings.append(
            f"For {_quoted(beyond)}, the B10 life lies beyond the oldest unit and only continues the curve."
        )
    if dying_out:
        warnings.append(f"For {_quoted(dying_out)}, the fit has the failures die out. A later wear-out would not show.")
    significant = [name for name, test in fits.tests.items() if name != "log_rank" and test.p_value < _SIGNIFICANCE]
    if fits.tests["log_rank"].p_value < _SIGNIFICANCE:  # that the lives differ is then not in doubt
        significant = [name for name in significant if name == "same_shape"]
    if not all(fits.shows(name, _SIGNIFICANCE) for name in significant):
        warnings.append(
            f"The Weibull does not suit {_quoted(fits.misfitted)}, so the p-values of the likelihood-ratio tests may "
            "be far too small. Rely on the log-rank test and on the ratio's interval."
        )
    data = fits.data
    if unlabelled := data.count @ (data.group == ""):
        warnings.append(f"Left out {plural(unlabelled, 'unit')} with no group.")
    return warnings


def _notes(fits: GroupFits) -> list[str]:
    notes = []
    if len(fits.apart) > 1:
        notes.append(f"The likelihood-ratio tests assume the {titles([fits.tested_family.name])}.")
        if left_out := [f"“{label}”" for label in fits.fits if label not in fits.apart]:
            notes.append(f"They leave out {listing(left_out)}, for want of failures.")
        if min(fit.model.sample.failures for fit in fits.apart.values()) < _FEW_FAILURES:
            notes.append(f"With under {_FEW_FAILURES} failures in a group, their p-values tend to be too small.")
    if fits.data.has_intervals and not fits.data.has_late_entry:
        notes.append("The log-rank test of intervals assumes that the groups were inspected alike.")
    return notes


def _p_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def _quoted(labels: Iterable[str], last: str = "and") -> str:
    return listing((f"“{label}”" for label in labels), last)
