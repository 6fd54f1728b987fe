"""The result of two-stage Bayes, with the paper's tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...charts import Chart, Inset
from ...data import RateEvidence
from ...distributions.rates import Z95, Mixture, RateDistribution, interval_of
from ...errors import DataError
from ...text import number, percent
from ..exact import two_sided
from ..result import FitResult, summary_table
from . import two_stage_charts as charts
from .grid import lay_grid
from .hyperprior import Hyperprior
from .model import FAMILIES, Model, rate_unit, source_in_words

_LEVELS = np.r_[0.01, np.arange(1, 20) / 20, 0.99]


class Stage:
    """Stage one: the posterior of the population's parameters, and the population averaged over it."""

    def __init__(self, model: Model, prior: Hyperprior, count: int) -> None:
        self.model, self.prior, self.count = model, prior, count
        self.grid = lay_grid(self.log_density, prior.spread_limits, prior.level_limits, count)
        # A population narrower than the gap between two nodes stands for all those in the gap.
        spreads, levels, least = self.grid.spreads, self.grid.levels, np.log(0.55 * self.grid.spacings)
        if model.family == "lognormal":
            spreads = np.maximum(spreads, np.minimum(least, -1))
        else:
            excess = np.maximum(spreads + 2 * np.minimum(least, -1), 0)
            spreads, levels = spreads - excess, levels - excess
        self.population = Mixture(
            model.family, *model.natural(spreads, levels), self.grid.weights, model.per_demand, prior.rate_bounds
        )

    def log_density(self, spreads: Floats, levels: Floats, rough: bool) -> Floats:
        return self.prior.log_density(spreads, levels) + self.model.log_likelihood(spreads, levels, rough)

    def on(self, data: RateEvidence) -> "Stage":
        """The same hyperprior, with other evidence."""
        return Stage(Model(data, self.model.family, self.model.nodes), self.prior, self.count)

    def posterior(self, row: int) -> RateDistribution:
        """Stage two: that source's rate. Its record counts once, and in full whatever its weight."""
        data = self.model.data
        stage = self.on(data.with_weight(data.source[row], 1)) if data.weight[row] < 1 else self
        return stage.model.updated(row, stage.population)

    def parameter(self, name: str) -> Floats:
        values = dict(
            zip(FAMILIES[self.model.family], self.model.natural(self.grid.spreads, self.grid.levels), strict=True)
        )
        return np.asarray(np.exp(Z95 * values["sigma"]) if name == "error_factor" else values[name])

    def interval(self, name: str, level: float) -> Floats:
        values, which = np.unique(self.parameter(name), return_inverse=True)
        weights = np.bincount(which.ravel(), self.grid.weights.ravel())
        return np.asarray(np.interp(two_sided(level), np.cumsum(weights) - weights / 2, values))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TwoStageBayesFit(FitResult):
    """The result of `fit_two_stage_bayes`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``
    - ``"report"``: the headings and ``source``, then the columns of `RateDistribution.statistics`, for the population
      (whose source is blank) and for each source
    - ``"distribution"``: the population's `percentiles`
    - ``"densities"``: the population's `densities`

    Its charts are ``"rate"``, whose option ``source`` is by default a new plant, and ``"population_parameters"``.

    Attributes
    ----------
    data : RateEvidence
    family : str
    confidence_level : float
    error : float
        The largest relative change in the population's mean and 5, 50 and 95% points on a coarser grid.
    """

    data: RateEvidence
    family: str
    confidence_level: float
    error: float
    _stage: Stage
    _headings: Mapping[str, str]

    _DIAGNOSTICS = ("integration_error",)

    @property
    def parameters(self) -> dict[str, float]:
        """The posterior means of ``alpha, beta`` or of ``mu, sigma``."""
        return {
            name: float((self._stage.grid.weights * self._stage.parameter(name)).sum())
            for name in FAMILIES[self.family]
        }

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The bounds on the population's parameters, with those that ``"uniform"`` has filled in."""
        return dict(self._stage.prior.box)

    @property
    def population(self) -> RateDistribution:
        """The rate of a plant drawn from the population, given all the evidence."""
        return self._stage.population

    def prior(self, source: Any) -> RateDistribution:
        """The population as the other sources alone show it: what stage two starts from."""
        return self._stage.on(self.data.with_weight(source, 0)).population

    def posterior(self, source: Any) -> RateDistribution:
        """That source's own rate. Its record counts once, and in full whatever its weight."""
        if (row := self.data.position(source)) not in self._posteriors:
            self._posteriors[row] = self._stage.posterior(row)
        return self._posteriors[row]

    @cached_property
    def _posteriors(self) -> dict[int, RateDistribution]:
        return {}

    def new_plant(
        self, failures: int | None = None, exposure: float | None = None, demands: int | None = None
    ) -> RateDistribution:
        """The rate of a plant that is not in the data, given its own record or none."""
        if failures is None and exposure is None and demands is None:
            return self.population
        name, size, other = (
            ("demands", demands, exposure) if self._stage.model.per_demand else ("exposure", exposure, demands)
        )
        if failures is None or size is None or other is not None:
            raise DataError(f"The new plant's record needs failures and {name}, as the evidence has.")
        RateEvidence(None, [failures], exposure, demands)  # checks the record
        rows = self.data.to_dataframe().drop(columns="source")
        rows = pd.concat([rows, pd.DataFrame({"failures": [failures], name: [size]})]).dropna(axis=1, how="all")
        stage = self._stage.on(RateEvidence(None, **dict(rows.items())))
        return stage.model.updated(len(self.data), stage.population)

    def _of(self, source: Any) -> RateDistribution:
        return self.population if source is None else self.posterior(source)

    def percentiles(self, source: Any = None) -> pd.DataFrame:
        """The paper's 21 points of the cdf, ``probability, rate``, for a source or by default the population."""
        return pd.DataFrame({"probability": _LEVELS, "rate": self._of(source).ppf(_LEVELS)})

    def densities(self, source: Any = None) -> pd.DataFrame:
        """``rate, prior, posterior`` at even steps in the log of the rate; with no source both are the population."""
        prior, posterior = self.population if source is None else self.prior(source), self._of(source)
        ends = [np.log(np.maximum(each._points, each._points[1] * 1e-4 + 1e-300)) for each in (prior, posterior)]
        logs = [np.linspace(1.7 * low - 0.7 * middle, 1.9 * high - 0.9 * middle, 70) for low, middle, high in ends]
        rates = np.exp(np.unique(logs))
        return pd.DataFrame({"rate": rates, "prior": prior.pdf(rates), "posterior": posterior.pdf(rates)})

    def hyperposterior(self, size: int = 36) -> pd.DataFrame:
        """The density of the log centre (columns) and the log spread (rows) of the population, as a share of its peak.

        The centre is α/β or exp(μ), and the spread 1/√α or σ.
        """
        stage, grid, lognormal = self._stage, self._stage.grid, self.family == "lognormal"
        ends = [
            np.quantile(values.ravel(), [0.003, 0.997], weights=grid.weights.ravel(), method="inverted_cdf")
            for values in (grid.spreads, stage.model.level_for(grid.spreads, grid.levels))
        ]
        spreads, centres = (np.linspace(low - 1e-6, high + 1e-6, size) for low, high in ends)
        levels = stage.model.level_for(spreads[:, None], centres)
        low, high = stage.prior.level_limits(spreads)
        logs = np.where(
            (levels >= low[:, None]) & (levels <= high[:, None]),
            stage.log_density(spreads[:, None], levels, True),
            -np.inf,
        )
        index = pd.Index(np.exp(spreads if lognormal else -spreads / 2), name="spread")
        return pd.DataFrame(np.exp(logs - logs.max()), index, pd.Index(np.exp(centres), name="centre")).sort_index()

    def describe(self, source: Any = None) -> str:
        """The rate of that source, or by default the rate to expect at a new plant."""
        rate = self._of(source)
        low, high = (number(end, 3) for end in interval_of(rate, two_sided(self.confidence_level)))
        subject = "A new plant's rate" if source is None else f"The rate of {source_in_words(self._label(source))}"
        return (
            f"{subject} has a median of {number(rate._points[1], 3)}{rate_unit(self.data)}, and lies between {low} "
            f"and {high} with a chance of {percent(self.confidence_level)}."
        )

    def _label(self, source: Any) -> str:
        return str(self.data.source[self.data.position(source)])

    def _title(self) -> str:
        subject = ", ".join(filter(None, self._headings.values()))
        title = f"Two-stage Bayes, {self.family}, with {percent(self.confidence_level)} intervals"
        return f"{title}: {subject}" if subject else title

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "rate": partial(charts.rate, self),
            "population_parameters": lambda: charts.population_parameters(self),
        }

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        return {"for_risk_software": lambda: charts.for_risk_software(self)}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        """Two tables have an ``alpha`` and a ``beta``, and they are not the same pair."""
        if table == "summary":
            return {"alpha": "Population α", "beta": "Population β"}
        if table != "report":
            return {}
        if self.data.per_demand:
            return {"alpha": "Matching beta: first shape", "beta": "Matching beta: second shape"}
        return {"alpha": "Matching gamma: shape", "beta": "Matching gamma: rate"}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": self._summary,
            "report": lambda: self._report,
            "distribution": self.percentiles,
            "densities": self.densities,
        }

    def _summary(self) -> pd.DataFrame:
        rows: dict[str, Any] = {
            name: (mean, *self._stage.interval(name, self.confidence_level)) for name, mean in self.parameters.items()
        }
        figures = self.population.statistics()
        rows |= {f"population_{name}": figures[name] for name in ("mean", "std", "p05", "p50", "p95", "error_factor")}
        return summary_table(rows | {"integration_error": self.error})

    def report(self, source: Any = None) -> dict[str, Any]:
        """One row of the ``"report"`` table."""
        label = "" if source is None else self._label(source)
        return {**self._headings, "source": label, **self._of(source).statistics()}

    @cached_property
    def _report(self) -> pd.DataFrame:
        return pd.DataFrame(map(self.report, [None, *self.data.source]))
