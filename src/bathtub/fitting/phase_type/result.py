"""The result of a phase-type fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...charts import Chart, Inset
from ...data import Lifetimes
from ...distributions import EmpiricalDistribution, LifetimeDistribution, PhaseType
from ...distributions.approximation import has_endless_tail
from ...text import number, plural, quantity
from ..lifetimes.free_interval import b10_caveat
from ..lifetimes.observation import first_entry
from ..lifetimes.overlay import Overlay, overlay
from ..result import FitResult, curve_times, summary_table
from . import charts

METHODS = {"likelihood": "maximum likelihood", "em": "EM", "moments": "three moments"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PhaseTypeFit(FitResult):
    """The result of `fit_phase_type`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with no bounds
    - ``"parameters"``: ``phase, initial, rate, exit_rate``; ``initial`` is π
    - ``"generator"``: T, as ``phase, to_1, to_2, …``
    - ``"curve"``: see `curve`
    - ``"trace"``, for EM only: ``iteration, log_likelihood``

    Its charts are ``"density"``, whose option ``bins`` sets the histogram, ``"distribution"`` and ``"hazard"``.

    Attributes
    ----------
    distribution : PhaseType
    log_likelihood : float
        Of what was fitted: the histogram if there are bins, and the expected log density for a distribution.
    data : Lifetimes or None
    target : LifetimeDistribution or None
        The distribution that was fitted, if it was one.
    method, structure : str
    """

    distribution: PhaseType
    log_likelihood: float
    data: Lifetimes | None
    target: LifetimeDistribution | None
    method: str
    structure: str
    _edges: Floats | None
    _trace: tuple[float, ...]

    @property
    def phases(self) -> int:
        """The number of phases."""
        return self.distribution.phases

    @property
    def bin_edges(self) -> Floats | None:
        """The edges of the histogram that was fitted, if there was one."""
        return None if self._edges is None else self._edges.copy()

    @property
    def parameter_count(self) -> int:
        """2n − 1 for n phases of either structure, as that many fix the distribution; one more for a point mass."""
        return 3 if self.method == "moments" else 2 * self.phases - 1 + bool(self.distribution.atom)

    @property
    def aic(self) -> float:
        """2k − 2 log L; NaN for a fit to a distribution."""
        return 2 * self.parameter_count - 2 * self.log_likelihood if self.data else np.nan

    @property
    def bic(self) -> float:
        """k log n − 2 log L, for n units; NaN for a fit to a distribution."""
        return float(self.parameter_count * np.log(self.data.units) - 2 * self.log_likelihood) if self.data else np.nan

    @cached_property
    def _overlay(self) -> Overlay | None:
        return None if self.data is None else overlay(self.data, self.distribution)

    @property
    def reference(self) -> LifetimeDistribution | None:
        """What the fit is held against: the data's Kaplan–Meier or Turnbull estimate, or the target.

        At the ages at which no unit was observed, the estimate has the fit's own hazard.
        It is None for intervals with late entry, and if the fit lets no unit reach the first entry age.
        """
        return self.target if self._overlay is None else self._overlay.steps

    def _last_age(self, share: float) -> float:
        """The data's last time, or the age by which this share of the target has failed."""
        if self.data is not None:
            return self.data.last_time
        assert self.target is not None
        return float(self.target.ppf(share))

    @property
    def horizon(self) -> float:
        """The age at which the default `curve` ends."""
        return 1.15 * self._last_age(0.99)

    @cached_property
    def largest_gap(self) -> float:
        """The largest vertical distance between the fitted cdf and the `reference`, within the data; NaN with none.

        If no unit was observed from new, both are taken for the units that reach the first entry age.
        """
        steps = self.reference
        if steps is None:
            return np.nan
        if isinstance(steps, EmpiricalDistribution):
            ages = steps.upper[:: 1 + steps.upper.size // 2000]
        else:
            ages = steps.ppf(np.linspace(0, 1, 1001)[1:-1])
        ages = np.append(ages, ages * (1 - 1e-12))
        if self._overlay is not None and (start := self._overlay.start):
            ages = np.maximum(ages, start)
            return float(np.abs(self.distribution.sf(ages) - steps.sf(ages)).max() / steps.sf(start))
        return float(np.abs(self.distribution.cdf(ages) - steps.cdf(ages)).max())

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """``time, cdf, reliability, density, hazard``, by default at 200 even steps."""
        ages = curve_times(times, self.horizon)
        life = self.distribution
        log_survival = life.logsf(ages)
        curves = {"cdf": 0.0 - np.expm1(log_survival), "reliability": np.exp(log_survival)}
        return pd.DataFrame({"time": ages, **curves, "density": life.pdf(ages), "hazard": life.hazard(ages)})

    def describe(self) -> str:
        """The lives that the fit gives, and how close it is."""
        unit = self.data.unit if self.data else None
        phases = plural(self.phases, "phase")
        b10 = self._quantiles[0]
        lives = f"a tenth of the units fail by {quantity(b10, unit)}{b10_caveat(self.data)}"
        if self.target is None or not has_endless_tail(self.target):
            lives = f"the mean life is {quantity(self.distribution.mean(), unit)}, and {lives}"
        if self.data is not None and b10 < first_entry(self.data):
            lives += ", but no unit was observed that young"
        if self.reference is None:
            return f"With {phases}, {lives}."
        reference = "empirical one" if self.data else "target"
        return f"With {phases}, {lives}. The cdf is within {number(self.largest_gap, 2)} of the {reference}."

    @cached_property
    def _quantiles(self) -> Floats:
        return np.asarray(self.distribution.ppf([0.1, 0.5]))

    def _title(self) -> str:
        histogram = "" if self._edges is None else f" on {self._edges.size - 1} bins"
        structure = "CF1" if self.structure == "cf1" else "general"
        return f"Phase-type ({structure}), {plural(self.phases, 'phase')}, by {METHODS[self.method]}{histogram}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "density": partial(charts.density, self),
            "distribution": lambda: charts.distribution(self),
            "hazard": lambda: charts.hazard(self),
        }

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        return {"chain": lambda: charts.chain(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        life, phase = self.distribution, np.arange(1, self.phases + 1)
        rates = {"initial": life.initial, "rate": -life.generator.diagonal(), "exit_rate": life.exit_rates}
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": self._summary,
            "parameters": lambda: pd.DataFrame({"phase": phase, **rates}),
            "generator": lambda: pd.DataFrame({"phase": phase} | {f"to_{j}": life.generator[:, j - 1] for j in phase}),
            "curve": self.curve,
        }
        if self._trace:
            tables["trace"] = lambda: pd.DataFrame(enumerate(self._trace), columns=["iteration", "log_likelihood"])
        return tables

    def _summary(self) -> pd.DataFrame:
        life = self.distribution
        rows = {
            "phases": self.phases,
            "mean_life": life.mean(),
            "standard_deviation": life.std(),
            "b10_life": self._quantiles[0],
            "median_life": self._quantiles[1],
            "largest_gap": self.largest_gap,
            "log_likelihood": self.log_likelihood,
        }
        return summary_table(rows | ({"aic": self.aic, "bic": self.bic} if self.data else {}))
