"""Fitting a generalised phase-type distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import positive
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import Lifetimes
from ...distributions import GPH, LifetimeDistribution
from ...text import number, percent, plural, quantity
from ..calls import read_life, recorded
from ..result import FitResult, curve_times, summary_table
from . import gph_charts
from .estimates import HEADINGS, at_risk_table
from .gph_accuracy import misses_in_words
from .gph_target import Target, make_target
from .observation import first_entry


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GPHFit(FitResult):
    """The result of `fit_gph`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with no bounds
    - ``"convergence"``: ``rate, terms, largest_gap, mean_error, chosen``. The error is relative, and
      blank where the target's mean is infinite.
    - ``"curve"``: see `curve`
    - ``"weights"``: ``stages, weight``, leaving out weights of zero
    - ``"at_risk"``: as `EmpiricalFit` has it, if there are data and they have no intervals

    Its charts are ``"distribution"``, ``"density"`` and ``"convergence"``. With ``estimates=True``, the first adds the
    reduced-sample, Nelson–Aalen and piecewise Weibull estimates.

    Attributes
    ----------
    distribution : GPH
    is_exact : bool
        Whether the GPH is the target itself, and no approximation of it.
    """

    distribution: GPH
    is_exact: bool = False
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
        if self.is_exact:
            return 0.0
        return self._target.approximation.largest_gap(self.distribution)

    @property
    def mean_error(self) -> float:
        """The relative error of the mean; NaN where the target's mean is infinite."""
        if self.is_exact and not self.distribution.defect:
            return 0.0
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
        cost = f"With λ = {number(life.rate, 3)} and {plural(life.weights.size, 'term')}"
        if self.is_exact:
            return f"{answer}. {cost}, the GPH is exactly {self.target_name}."
        text = f"{answer}. {cost}, the cdf is within {number(self.largest_gap, 2)} of {self.target_name}"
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
            "distribution": partial(gph_charts.distribution, self),
            "density": lambda: gph_charts.density(self),
            "convergence": lambda: gph_charts.convergence(self),
        }

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": self._summary,
            "convergence": self._convergence,
            "curve": self.curve,
            "weights": self._weights,
        }
        if isinstance(self.data, Lifetimes) and not self.data.has_intervals:
            tables["at_risk"] = partial(at_risk_table, self.data)
        return tables

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return HEADINGS if table == "at_risk" else {}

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
        An exponential, Erlang, phase-type or GPH target needs none of this: by default its GPH is exact.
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
    exact = target.exact if rate is None else None
    if exact is not None:
        gph = exact
        doubts = target.doubts
    else:
        gph = target.approximation.at(target.default_rate if rate is None else positive("rate", rate))
        doubts = (*target.doubts, *_shortfalls(target, gph, is_default=rate is None))
    return GPHFit(
        distribution=gph,
        notes=(*target.notes, *doubts),
        warnings=doubts,
        _data_warnings=target.data_warnings,
        _target=target,
        is_exact=exact is not None,
    )


def _shortfalls(target: Target, gph: GPH, is_default: bool) -> list[str]:
    """Return the warnings of an approximation that is off its target."""
    approximation = target.approximation
    doubts = []
    if misses := target.misses(gph):
        problem = misses_in_words(misses, target.name, target.data.unit if target.data else None)
        doubts.append(f"{problem} A higher rate, up to {number(0.99 * approximation.highest_rate, 3)}, comes closer.")
    if is_default and (gap := approximation.largest_gap(gph)) > 2 * approximation.tolerable_gap:
        doubts.append(
            f"The default rate leaves a gap of {number(gap, 2)} to the target, as a closer fit takes very many "
            f"terms. A higher rate, up to {number(0.99 * approximation.highest_rate, 3)}, narrows it."
        )
    return doubts
