"""Fitting each failure mode on its own, and the life that they leave together."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from types import MappingProxyType

import numpy as np
import pandas as pd

from ...arguments import choice, fraction, one_or_several
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import Lifetimes, LifetimesSource, read_lifetimes
from ...data.advice import Advice, advice_of
from ...distributions import CompetingLives
from ...errors import DataError
from ...text import listing, number, plural
from ..calls import Call, recorded, with_call
from ..lifetimes.extrapolation import beyond_the_data
from ..lifetimes.observation import Caveats, Observation
from ..lifetimes.overlay import Overlay, overlay
from ..result import summary_table
from . import charts, part_charts
from .checks import pooled_groups
from .curves import SUMMARY_HAZARDS, BoundedLife, holding, lives_within
from .fit import at_level, family_names, fit_part
from .posterior import Figures, even_quantiles, gained_hazard, hazard_at
from .result import LifetimesFit, parameters_by
from .series_posterior import SeriesPosterior
from .wording import interval_words

UNKNOWN = "(unknown)"
_MOST_MODES = 40
_MOST_DESCRIBED = 4
_ABOUT_AS_MUCH = 1.1  # the factor between two gains
_TRENDS = {
    "early_failures": "gives early failures",
    "chance": "shows no clear trend",
    "wear_out": "wears out",
    "bathtub": "has a bathtub hazard",
    "weak_subpopulation": "strikes a weak sub-population",
    "two_populations": "seems to have two populations",
    "hump": "has a hazard that rises and then falls",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FailureModesFit(BoundedLife):
    """The result of `fit_failure_modes`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, of the unit's life
    - ``"modes"``: ``mode, failures, family, b10_life, b10_without, gain, gain_lower, gain_upper, mean_without``. The
      first life is that under the mode alone. The gain is the factor by which the unit's B10 life grows without it.
    - ``"parameters"``: ``mode, family, parameter, estimate, lower, upper``
    - ``"curve"``: see `curve`
    - ``"b_lives"``: see `b_lives`

    Its charts are ``"probability_plot"``, with the option ``paper``; ``"reliability"``; ``"hazard"``; and with two
    modes or more, ``"gains"``.

    Attributes
    ----------
    distribution : CompetingLives
        The unit's life under the modes that remain.
    removed : tuple of str
        The modes that are taken to have been designed out.
    data : Lifetimes
    confidence_level : float
    """

    removed: tuple[str, ...]
    _every_mode: dict[str, LifetimesFit]
    _posterior: SeriesPosterior

    @property
    def modes(self) -> Mapping[str, LifetimesFit]:
        """The fit of each mode that remains, by its label. The other modes' failures are its suspensions."""
        return MappingProxyType({label: fit for label, fit in self._every_mode.items() if label not in self.removed})

    def without(self, *modes: str) -> "FailureModesFit":
        """Return the life that the unit would have if these modes were designed out too."""
        fit = combined(self.data, self._every_mode, self._posterior, [*self.removed, *modes], self.confidence_level)
        if self._call is not None:
            with_call(fit, replace(self._call, settings={**self._call.settings, "without": fit.removed}))
        return fit

    def describe(self) -> str:
        """Each mode's trend, the B10 life, and the mode whose removal would gain most."""
        commonest = sorted(self.modes.items(), key=lambda pair: -pair[1].data.failures)[:_MOST_DESCRIBED]
        trends = [f"“{label}” {_TRENDS[fit.pattern]}" for label, fit in commonest if fit.pattern in _TRENDS]
        sentences = [f"The mode {listing(trends)}." if trends else "", self._b10_sentence()]
        if self.removed:
            sentences.insert(1, f"The figures are without {listing(f'“{label}”' for label in self.removed)}.")
        gains = self._mode_table.dropna(subset="gain")
        if not gains.empty:
            best = gains.loc[gains["gain"].idxmax()]
            interval = interval_words((best["gain_lower"], best["gain_upper"]), self.confidence_level)
            outcome = f"make that {number(best['gain'], 2)} times as long ({interval})"
            if np.isinf(best["gain"]):
                outcome = "leave fewer than a tenth that ever fail"
            caveat = ", which is beyond the ages observed" if self.data.last_time < best["b10_without"] < np.inf else ""
            rivals = gains["mode"][(gains["gain"] >= best["gain"] / _ABOUT_AS_MUCH) & (gains["mode"] != best["mode"])]
            if rivals.empty:
                sentences.append(f"Removing “{best['mode']}” would gain most: it would {outcome}{caveat}.")
            else:
                others = listing((f"“{label}”" for label in rivals), "or", _MOST_DESCRIBED)
                sentences.append(f"Removing “{best['mode']}” would {outcome}{caveat}, and {others} about as much.")
        return " ".join(filter(None, sentences))

    def _gained_hazard_bounds(self, starts: Floats, ends: Floats) -> Floats:
        return self._posterior.total_quantiles(Figures.of(gained_hazard, starts, ends), self.modes, self._levels)

    def _hazard_bounds(self, ages: Floats) -> Floats:
        return self._posterior.total_quantiles(Figures.of(hazard_at, ages), self.modes, self._levels)

    def _life_bounds(self, hazards: Floats) -> Floats:
        return even_quantiles(self._posterior.ages_at(hazards, self.modes), self._levels)

    @cached_property
    def _lives(self) -> dict[str, tuple[float, float, float]]:
        means = self._posterior.means(self.modes, levels_off=self.distribution.cdf(np.inf) < 1)
        bounds = np.hstack([self._life_bounds(SUMMARY_HAZARDS), even_quantiles(means, self._levels)])
        return lives_within(self._posterior.estimates(self.modes), bounds)

    @cached_property
    def _overlay(self) -> Overlay | None:
        return overlay(self._remaining_data, self.distribution)

    @cached_property
    def _remaining_data(self) -> Lifetimes:
        """The data, with the removed modes' failures as suspensions."""
        return _failing_by(self.data, [*self.modes]) if self.removed else self.data

    def _title(self) -> str:
        without = f", without {listing(self.removed)}" if self.removed else ""
        return f"{plural(len(self._every_mode), 'failure mode')}{without}"

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": lambda: summary_table(self._lives),
            "modes": lambda: self._mode_table,
            "parameters": partial(parameters_by, "mode", self.modes),
            "curve": self.curve,
            "b_lives": self.b_lives,
        }

    def _headings_of(self, table: str) -> Mapping[str, str]:
        if table == "modes":
            return {
                "b10_life": "B10 of the mode alone",
                "b10_without": "B10 without it",
                "mean_without": "Mean without it",
            }
        return self._life_headings() if table == "summary" else {}

    @cached_property
    def _mode_table(self) -> pd.DataFrame:
        b10_hazard = SUMMARY_HAZARDS[:1]
        present = self._posterior.ages_at(b10_hazard, self.modes)
        rows = []
        for label, fit in self.modes.items():
            row = {
                "mode": label,
                "failures": fit.data.failures,
                "family": fit.family,
                "b10_life": fit.distribution.ppf(0.1),
            }
            if others := [other for other in self.modes if other != label]:
                b10_without, _, row["mean_without"] = self._posterior.estimates(others)
                with np.errstate(all="ignore"):
                    gain = b10_without / self._lives["b10_life"][0]
                    gains = self._posterior.ages_at(b10_hazard, others) / present
                lower, upper = holding(even_quantiles(gains, self._levels)[:, 0], gain)
                row |= {"b10_without": b10_without, "gain": gain, "gain_lower": lower, "gain_upper": upper}
            rows.append(row)
        columns = ["mode", "failures", "family", "b10_life", "b10_without", "gain", "gain_lower", "gain_upper"]
        return pd.DataFrame(rows, columns=[*columns, "mean_without"])

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "probability_plot": partial(part_charts.modes_on_paper, self),
            "reliability": partial(charts.reliability, self),
            "hazard": partial(part_charts.mode_hazards, self),
        }
        if np.isfinite(self._mode_table["gain"]).any():
            makers["gains"] = partial(part_charts.gains, self)
        return makers


@recorded(read_lifetimes)
def fit_failure_modes(
    data: LifetimesSource,
    family: str | Iterable[str] | None = "weibull",
    *,
    without: str | Iterable[str] = (),
    confidence_level: float = 0.9,
) -> FailureModesFit:
    """Fit each failure mode, with the other modes' failures as suspensions, and combine them in series.

    The modes are taken to be independent, which no such data can check. Failures with no mode are fitted as one more,
    ``"(unknown)"``. A mode with a single failure gets a Weibull of usual shape.

    Parameters
    ----------
    data : Lifetimes with a ``mode``, or anything that `read_lifetimes` takes
    family : str, list of str or None
        As for `fit_lifetimes`, for every mode. None averages over the families.
    without : str or list of str, optional
        Modes that are taken to have been designed out.
    confidence_level : float
        Coverage of the two-sided intervals.

    Returns
    -------
    FailureModesFit

    Examples
    --------
    >>> times = [5, 20, 60, 150, 190, 230, 260, 300]
    >>> data = bathtub.Lifetimes(times, mode=["seal"] * 3 + ["wear", "seal", "wear", "wear", "wear"])
    >>> fit = bathtub.fit_failure_modes(data)
    >>> print(f"{fit.distribution.mean():.0f}, {fit.without('seal').distribution.mean():.0f}")
    154, 240
    """
    data = read_lifetimes(data)
    confidence_level = fraction("confidence_level", confidence_level)
    fits = fit_each_mode(data, family, confidence_level)
    fit = combined(data, fits, SeriesPosterior(fits), one_or_several(without), confidence_level)
    issue_warnings(fit.warnings)
    return fit


def mode_labels(data: Lifetimes) -> list[str]:
    """Return the labels of the data's modes, and last that of any failures which have none."""
    has_unknown = data.mode is not None and bool((data.failed & (data.mode == "")).any())
    return [*data.modes, *([UNKNOWN] if has_unknown and UNKNOWN not in data.modes else [])]


def fit_each_mode(data: Lifetimes, family: object, confidence_level: float) -> dict[str, LifetimesFit]:
    names = family_names(family)
    if not data.modes:
        raise DataError(
            Advice(
                "The data do not say by which mode any unit failed.",
                in_code='Give Lifetimes a mode, or tell the reader its column: columns={"mode": ...}.',
            )
        )
    labels = mode_labels(data)
    if len(labels) > _MOST_MODES:
        raise DataError(
            f"The data have {len(labels)} failure modes, and the limit is {_MOST_MODES}. Merge the rare ones."
        )
    return {label: fit_part(_failing_by(data, [label]), names, confidence_level, f"Mode “{label}”") for label in labels}


def combined(
    data: Lifetimes,
    fits: Mapping[str, LifetimesFit],
    posterior: SeriesPosterior,
    without: Iterable[object],
    confidence_level: float,
) -> FailureModesFit:
    removed = tuple(dict.fromkeys(choice("A mode to remove", str(label), fits) for label in without))
    remaining = {label: fit for label, fit in fits.items() if label not in removed}
    if not remaining:
        raise DataError("With every mode removed, nothing would fail. Keep at least one.")
    life = CompetingLives(remaining.values())
    of_late_entry = Observation(data).model_caveats(life, flexible=False) if data.has_late_entry else Caveats()
    caveats = _mode_caveats(data, remaining) + of_late_entry + beyond_the_data(life, data) + pooled_groups(data)
    warnings = (*data.warnings, *caveats.warnings)
    return FailureModesFit(
        distribution=life,
        data=data,
        removed=removed,
        confidence_level=confidence_level,
        notes=(*data.notes, *caveats.notes, *warnings),
        warnings=warnings,
        _data_warnings=of_late_entry.warnings,
        _every_mode={label: at_level(fit, confidence_level) for label, fit in fits.items()},
        _posterior=posterior,
    )


def recorded_modes(fit: FailureModesFit, family: object) -> FailureModesFit:
    """Return a fit that was put together from kept parts, with the call that would make it."""
    settings = {"family": family, "without": fit.removed, "confidence_level": fit.confidence_level}
    return with_call(fit, Call.of(fit_failure_modes, fit.data, settings))


def _failing_by(data: Lifetimes, labels: list[str]) -> Lifetimes:
    """Return the data in which a unit that failed by another mode is suspended, in the middle of any interval."""
    is_own = data.failed & np.isin(data.mode, [*labels, *([""] if UNKNOWN in labels else [])])
    is_other = data.failed & ~is_own
    lower = np.where(is_other, (data.lower + data.upper) / 2, data.lower)
    upper = np.where(is_own, data.upper, np.inf)
    return Lifetimes.from_intervals(lower, upper, data.count, entry=data.entry, unit=data.unit)


def _mode_caveats(data: Lifetimes, fits: Mapping[str, LifetimesFit]) -> Caveats:
    warnings = [
        f"Mode “{label}”: {advice_of(text).problem}" for label, fit in fits.items() for text in fit._model_warnings
    ]
    if UNKNOWN in mode_labels(data):
        count = plural(data.count @ (data.failed & (data.mode == "")), "failure")
        warnings.append(
            f"No mode is given for {count}, so the fit has a further mode, “{UNKNOWN}”. If the known modes are the "
            "true causes, they are more frequent than they seem, and removing one would gain more."
        )
    if data.has_intervals:
        warnings.append(
            "A unit that failed within an interval is taken to have survived the other modes until its middle. With "
            "wide intervals the modes' lives are then only approximate."
        )
    return Caveats(("The modes are taken to be independent, which these data cannot check.",), tuple(warnings))
