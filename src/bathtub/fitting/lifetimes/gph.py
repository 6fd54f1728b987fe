"""Fitting a generalised phase-type distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import choice, positive
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings, muted
from ...data import Lifetimes, read_lifetimes
from ...distributions import GPH, EmpiricalDistribution, LifetimeDistribution, as_lifetime_distribution
from ...distributions.approximation import USUAL_TERMS, Approximation
from ...distributions.gph import MAX_TERMS
from ...errors import FitError
from ...text import number, percent, plural, quantity
from ..calls import read_life, recorded
from ..result import FitResult, curve_times, data_warnings, summary_table
from . import gph_charts
from .empirical import ESTIMATES, EmpiricalFit, estimate_empirical
from .free_interval import b10_caveat
from .gph_accuracy import Miss, TargetLives, lives_beyond_the_data, missed_moment, misses_in_words
from .observation import first_entry, largest_risk_set, last_exit
from .piecewise import fit_piecewise_weibull


@dataclass(frozen=True, eq=False)
class Target:
    """What a GPH is fitted to. It keeps what does not depend on the rate, for the next fit."""

    name: str
    approximation: Approximation
    data: Lifetimes | None
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    data_warnings: tuple[str, ...]
    lives: TargetLives
    _rows: dict[float, tuple[float, int, float, float]] = field(default_factory=dict)

    @cached_property
    def b10_caveat(self) -> str:
        return b10_caveat(self.data)

    def misses(self, gph: GPH) -> list[Miss]:
        return self.lives.missed_by(gph) + missed_moment("mean life", gph.mean(), self.approximation.mean)

    @cached_property
    def default_rate(self) -> float:
        """The rate at which the cdf is close, doubled until the figures are too or the terms become many."""
        gph = self.approximation.at(self.approximation.default_rate)
        while self.misses(gph) and 2 * gph.rate * self._reach <= USUAL_TERMS:
            gph = self.approximation.at(2 * gph.rate)
        return gph.rate

    @property
    def _reach(self) -> float:
        """The age that the terms must reach."""
        return MAX_TERMS / self.approximation.highest_rate

    def row(self, gph: GPH) -> tuple[float, int, float, float]:
        return (
            gph.rate,
            gph.weights.size,
            self.approximation.largest_gap(gph),
            self.approximation.mean_error(gph),
        )

    def ladder_rows(self) -> list[tuple[float, int, float, float]]:
        for rate in self.approximation.ladder():
            if rate not in self._rows:
                self._rows[rate] = self.row(self.approximation.at(rate))
        return list(self._rows.values())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GPHFit(FitResult):
    """The result of `fit_gph`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with no bounds
    - ``"convergence"``: ``rate, terms, largest_gap, mean_error, chosen``. The error is relative, and
      blank where the target's mean is infinite.
    - ``"curve"``: see `curve`
    - ``"weights"``: ``stages, weight``, leaving out weights of zero

    Its charts are ``"distribution"``, ``"density"`` and ``"convergence"``.

    Attributes
    ----------
    distribution : GPH
    """

    distribution: GPH
    _target: Target

    @property
    def target(self) -> LifetimeDistribution:
        """The distribution that the GPH approximates."""
        return self._target.approximation.target

    @property
    def target_name(self) -> str:
        """What the target is, in words."""
        return self._target.name

    @property
    def data(self) -> Lifetimes | None:
        """The data behind the target, if there are any."""
        return self._target.data

    @cached_property
    def largest_gap(self) -> float:
        """The largest vertical distance between the GPH's cdf and the target's."""
        return self._target.approximation.largest_gap(self.distribution)

    @property
    def mean_error(self) -> float:
        """The relative error of the mean; NaN where the target's mean is infinite."""
        return self._target.approximation.mean_error(self.distribution)

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """``time, cdf, target_cdf, reliability, density, hazard``, by default at 200 even steps."""
        ages = curve_times(times, self.horizon)
        life = self.distribution
        log_survival, log_density = life.logsf(ages), life.logpdf(ages)
        return pd.DataFrame(
            {
                "time": ages,
                "cdf": 0.0 - np.expm1(log_survival),
                "target_cdf": self.target.cdf(ages),
                "reliability": np.exp(log_survival),
                "density": np.exp(log_density),
                "hazard": np.exp(log_density - log_survival),
            }
        )

    @property
    def horizon(self) -> float:
        """The age at which the default `curve` ends."""
        if self.data is not None:
            return 1.25 * self.data.last_time
        return 1.1 * float(self._target.approximation.ages(np.array([0.99]))[0])

    def describe(self) -> str:
        """The B10 life; then how close the GPH is to its target, and what that costs."""
        life = self.distribution
        unit = self.data.unit if self.data else None
        b10 = self._quantiles[0]
        answer = f"A tenth of the units fail by {quantity(b10, unit)}{self._target.b10_caveat}"
        if b10 == np.inf:
            answer = "Fewer than a tenth of the units fail within the data"
        elif self.data is not None and (start := first_entry(self.data)):
            answer += f", though no unit was observed before {quantity(start, unit)}"
        text = (
            f"{answer}. "
            f"With λ = {number(life.rate, 3)} and {plural(life.weights.size, 'term')}, the cdf is within "
            f"{number(self.largest_gap, 2)} of {self.target_name}"
        )
        if np.isnan(self.mean_error):
            return f"{text}."
        side = "above" if self.mean_error >= 0 else "below"
        return (
            f"{text}, and the mean life of {quantity(life.mean(), unit)} is "
            f"{percent(abs(self.mean_error), 2)} {side} the target's."
        )

    @cached_property
    def _quantiles(self) -> Floats:
        return np.asarray(self.distribution.ppf([0.1, 0.5]))

    def _title(self) -> str:
        return f"GPH with {plural(self.distribution.weights.size, 'term')}, fitted to {self._target.name}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "distribution": lambda: gph_charts.distribution(self),
            "density": lambda: gph_charts.density(self),
            "convergence": lambda: gph_charts.convergence(self),
        }

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": self._summary,
            "convergence": self._convergence,
            "curve": self.curve,
            "weights": self._weights,
        }

    def _summary(self) -> pd.DataFrame:
        life = self.distribution
        b10, median = self._quantiles
        return summary_table(
            {
                "rate": life.rate,
                "terms": life.weights.size,
                "largest_gap": self.largest_gap,
                "mean_life": life.mean(),
                "target_mean_life": self._target.approximation.mean,
                "mean_error": self.mean_error,
                "b10_life": b10,
                "median_life": median,
            }
        )

    def _convergence(self) -> pd.DataFrame:
        life = self.distribution
        rows = [row for row in self._target.ladder_rows() if abs(row[0] / life.rate - 1) > 1e-9]
        rows.append((life.rate, life.weights.size, self.largest_gap, self.mean_error))
        table = pd.DataFrame(sorted(rows), columns=["rate", "terms", "largest_gap", "mean_error"])
        return table.assign(chosen=table["rate"] == life.rate)

    def _weights(self) -> pd.DataFrame:
        stages = np.flatnonzero(self.distribution.weights)
        return pd.DataFrame({"stages": stages, "weight": self.distribution.weights[stages]})


@recorded(read_life)
def fit_gph(
    data: Any,
    rate: float | None = None,
    empirical: str = "kaplan_meier",
    tail: str = "exponential",
    *,
    target: str = "empirical",
) -> GPHFit:
    """Approximate data or a distribution by a generalised phase-type distribution.

    For a target F the GPH is Σₙ F(n/λ) Poisson(n; λt), which tends to F as λ grows (Kim & Yoon
    1996). It blurs the target by about √(t/λ) at age t, and adds about 1/(2λ) to the mean.

    Late entry is allowed for by the target. An empirical one is conditional on surviving to the first entry age.

    Parameters
    ----------
    data : Lifetimes or anything that `read_lifetimes` takes; a fit; or a distribution, ours or scipy's
    rate : float, optional
        λ. The default starts at 50 stages to the median life, and doubles until the largest gap to the
        target is within 0.005 or, for data, within a quarter of their sampling error. It doubles on until the B1,
        B10, median and mean lives are within 10% of the target's. Where one is not, the fit warns.
    empirical : {"kaplan_meier", "nelson_aalen", "reduced_sample"}
        The estimate that is made from data; see `fit_empirical`.
    tail : {"exponential", "none"}
        Where an empirical estimate stops short of 1: continue it beyond the last observed time at its
        mean hazard so far, or leave it defective, with an infinite mean.
    target : {"empirical", "piecewise_weibull"}
        For data: the empirical estimate, or the default `fit_piecewise_weibull`, which is the paper's
        PWF-GPH route. For other settings of that fit, pass its result as ``data``.

    Returns
    -------
    GPHFit

    Examples
    --------
    >>> fit = bathtub.fit_gph(bathtub.samples.calvin(), rate=0.01)
    >>> fit.distribution.cdf([1000, 5000, 9000]).round(6).tolist()
    [0.106738, 0.448267, 0.858042]
    """
    fit = fit_to_target(make_target(data, empirical, tail, target), rate)
    issue_warnings(fit.warnings)
    return fit


def fit_to_target(target: Target, rate: float | None) -> GPHFit:
    approximation, doubts = target.approximation, list(target.doubts)
    gph = approximation.at(target.default_rate if rate is None else positive("rate", rate))
    if misses := target.misses(gph):
        problem = misses_in_words(misses, target.name, target.data.unit if target.data else None)
        doubts.append(f"{problem} A higher rate, up to {number(0.99 * approximation.highest_rate, 3)}, comes closer.")
    if rate is None and (gap := approximation.largest_gap(gph)) > 2 * approximation.tolerable_gap:
        doubts.append(
            f"The default rate leaves a gap of {number(gap, 2)} to the target, as a closer fit takes very many "
            f"terms. A higher rate, up to {number(0.99 * approximation.highest_rate, 3)}, narrows it."
        )
    return GPHFit(
        distribution=gph,
        notes=(*target.notes, *doubts),
        warnings=tuple(doubts),
        _data_warnings=target.data_warnings,
        _target=target,
    )


def make_target(source: Any, empirical: str, tail: str, route: str) -> Target:
    choice("empirical", empirical, ESTIMATES)
    choice("tail", tail, ("exponential", "none"))
    choice("target", route, ("empirical", "piecewise_weibull"))
    if as_lifetime_distribution(source) is None:
        lifetimes = read_lifetimes(source)
        with muted():
            source = (
                estimate_empirical(lifetimes, empirical) if route == "empirical" else fit_piecewise_weibull(lifetimes)
            )
    distribution = as_lifetime_distribution(source)
    assert distribution is not None
    data, doubts = getattr(source, "data", None), getattr(source, "warnings", ())
    notes = [note for note in getattr(source, "notes", ()) if note not in doubts]
    if isinstance(source, EmpiricalFit):
        steps = with_tail(source, tail, notes)
        name = f"the {ESTIMATES[source.method].replace('Red', 'red')} estimate"
        doubts = (*doubts, *lives_beyond_the_data(steps, source.data))
        sample_size = largest_risk_set(source.data)
        approximation = Approximation(steps, sample_size)
    else:
        name = "the piecewise Weibull fit" if hasattr(source, "segments") else "the given distribution"
        sample_size = np.inf
        approximation = Approximation(distribution)
    lives = TargetLives.of(approximation.target, sample_size)
    return Target(name, approximation, data, tuple(notes), doubts, data_warnings(source), lives)


def with_tail(estimate: EmpiricalFit, tail: str, notes: list[str]) -> EmpiricalDistribution:
    steps, data = estimate.distribution, estimate.data
    if not data.failures:
        raise FitError(f"None of the {plural(data.units, 'unit')} failed, so there is no distribution to approximate.")
    last_time = last_exit(data)
    if steps.reliability[-1] == 0 or last_time == 0:
        return steps
    left = f"The estimate leaves {percent(steps.reliability[-1])} working at {quantity(last_time, data.unit)}"
    if tail == "none":
        notes.append(f"{left}. With no tail these never fail, so the mean life is infinite.")
        return steps
    notes.append(f"{left}. An exponential tail continues it; the mean life rests on that assumption.")
    return EmpiricalDistribution(steps.lower, steps.upper, steps.reliability, last_time, first_entry(data))
