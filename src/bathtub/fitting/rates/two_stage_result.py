"""The result of two-stage Bayes, with the paper's tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...charts import Chart, Inset
from ...context import muted
from ...data import RateEvidence
from ...distributions.rates import Z95, Mixture, RateDistribution, interval_of
from ...errors import DataError
from ...text import number, percent
from ..exact import two_sided
from ..result import FitResult, summary_table
from ..wording import prefixed
from . import two_stage_charts as charts
from .grid import lay_grid
from .hyperprior import Hyperprior
from .model import FAMILIES, Model, rate_unit, source_in_words
from .one_stage import RateFit, fit_rate
from .rate_prior import checked_prior
from .similarity import Similarity
from .tables import density_table, matching_headings, percentile_table

Value = TypeVar("Value")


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
        if data._is_rate_alone[row]:
            raise DataError(f"Source {data.source[row]!r} has a rate but no counts, so it has no posterior.")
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
    - ``"similarity"``, with ``similar_to``: ``source, similarity, weight``, and the attributes that count
    - ``"one_stage"``, with ``one_stage_prior``: for each plant ``source``, the columns of
      `RateDistribution.statistics`, and ``exact_lower, exact_upper, conflict_p_value``

    Its charts are ``"rate"``, whose option ``source`` is by default a new plant, ``"population_parameters"`` and, with
    ``similar_to``, ``"similarity"``.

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
    _similarity: Similarity | None = None
    _one_stage_prior: Any = None
    _subject: str | None = None  # the source that the tables of the distribution are about; see `_about`
    _cache: dict[Any, Any] = field(default_factory=dict)  # of what has no need of the last two, and so is shared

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
        """The rate of a plant drawn from the population, given all the evidence. ``similar_to`` narrows the kind."""
        return self._stage.population

    def prior(self, source: Any) -> RateDistribution:
        """The population as the other sources alone show it: what stage two starts from."""
        row = self.data.position(source)

        def from_the_others() -> RateDistribution:
            return self._stage.on(self._evidence_for(row).with_weight(source, 0)).population

        return self._cached(("prior", row), from_the_others)

    def posterior(self, source: Any) -> RateDistribution:
        """That source's own rate. Its record counts once, and in full whatever its weight."""
        row = self.data.position(source)
        return self._cached(("posterior", row), lambda: self._stage_for(row).posterior(row))

    def _is_aimed_elsewhere(self, row: int) -> bool:
        """Whether the weights are for a plant other than this one, which they would draw towards the wrong sources."""
        return self._similarity is not None and self._similarity.row != row

    def _evidence_for(self, row: int) -> RateEvidence:
        return self.data if self._is_aimed_elsewhere(row) else self._stage.model.data

    def _stage_for(self, row: int) -> Stage:
        if self._is_aimed_elsewhere(row):
            return self._cached("unweighted", lambda: self._stage.on(self.data))
        return self._stage

    def _cached(self, key: Any, make: Callable[[], Value]) -> Value:
        if key not in self._cache:
            self._cache[key] = make()
        value: Value = self._cache[key]
        return value

    def one_stage(self, source: Any) -> RateFit:
        """That plant's record alone, by `fit_rate`: its update of ``one_stage_prior``, or else its exact bounds."""
        row = self.data.position(source)
        if not self.data.has_counts[row]:
            raise DataError(f"Source {self._label(source)!r} has no record of failures to update a prior with.")
        size: dict[str, Any] = {"demands" if self.data.per_demand else "exposure": float(self.data.size[row])}
        settings = {"prior": self._one_stage_prior, "unit": self.data.unit, "confidence_level": self.confidence_level}
        return fit_rate(int(self.data.failures[row]), **size, **settings)

    def _one_stage_beside(self, source: Any) -> RateFit | None:
        """The update that is shown beside the source's rate, if one is."""
        if self._one_stage_prior is None or source is None:
            return None
        row = self.data.position(source)
        if self.data.has_counts[row] and row not in self._one_stage_fits:
            with muted():
                self._one_stage_fits[row] = self.one_stage(source)
        return self._one_stage_fits.get(row)

    @cached_property
    def _one_stage_fits(self) -> dict[int, RateFit]:
        return {}

    def _beside(self, one_stage_prior: Any) -> "TwoStageBayesFit":
        """The same two stages, to be shown beside the one-stage updates of this prior. It keeps no call."""
        if one_stage_prior is not None:
            checked_prior(one_stage_prior, self.data.per_demand)
        if isinstance(one_stage_prior, Mapping):
            one_stage_prior = dict(one_stage_prior)  # the caller may change theirs
        return replace(self, _one_stage_prior=one_stage_prior, _call=None)

    def _about(self, source: Any) -> "TwoStageBayesFit":
        """The same fit, with the tables of the distribution and the one-stage warnings of the source in view."""
        if source is None:
            return self
        one_stage = self._one_stage_beside(source)
        doubts = [prefixed("One-stage update:", doubt) for doubt in (one_stage.warnings if one_stage else ())]
        fit = replace(
            self, _subject=self._label(source), notes=(*self.notes, *doubts), warnings=(*self.warnings, *doubts)
        )
        fit._one_stage_fits.update(self._one_stage_fits)
        return fit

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
        rows = self._stage.model.data.to_dataframe().drop(columns="source")
        rows = pd.concat([rows, pd.DataFrame({"failures": [failures], name: [size]})]).dropna(axis=1, how="all")
        stage = self._stage.on(RateEvidence(None, **dict(rows.items())))
        return stage.model.updated(len(self.data), stage.population)

    def _of(self, source: Any) -> RateDistribution:
        return self.population if source is None else self.posterior(source)

    def percentiles(self, source: Any = None) -> pd.DataFrame:
        """The paper's 21 points of the cdf, ``probability, rate``, for a source or by default the population."""
        return percentile_table(self._of(source))

    def densities(self, source: Any = None) -> pd.DataFrame:
        """``rate, prior, posterior`` at even steps in the log of the rate; with no source both are the population."""
        prior = self.population if source is None else self.prior(source)
        return density_table(prior, self._of(source))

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
        sentence = (
            f"{self._subject_in_words(source)} has a median of {number(rate._points[1], 3)}{rate_unit(self.data)}, and "
            f"lies between {low} and {high} with a chance of {percent(self.confidence_level)}."
        )
        if source is not None and self._similarity and self._is_aimed_elsewhere(self.data.position(source)):
            sentence += f" The weights by similarity are for {self._similarity.subject}, and play no part in that."
        if one_stage := self._one_stage_beside(source):
            low, high = (number(end, 3) for end in one_stage.interval)
            median = number(one_stage.posterior._points[1], 3)
            sentence += f" The one-stage update gives {median}, between {low} and {high}."
        elif source is not None and self._one_stage_prior is not None:
            sentence += " It has no record for a one-stage update."
        return sentence

    def _subject_in_words(self, source: Any) -> str:
        if source is not None:
            return f"The rate of {source_in_words(self._label(source))}"
        if self._similarity is None:
            return "A new plant's rate"
        return f"The rate of {self._similarity.new_plant}"

    def _label(self, source: Any) -> str:
        return str(self.data.source[self.data.position(source)])

    def _title(self) -> str:
        subject = ", ".join(filter(None, self._headings.values()))
        title = f"Two-stage Bayes, {self.family}, with {percent(self.confidence_level)} intervals"
        return f"{title}: {subject}" if subject else title

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "rate": partial(charts.rate, self),
            "population_parameters": lambda: self._cached("parameters", partial(charts.population_parameters, self)),
        }
        if self._similarity is not None:
            makers["similarity"] = self._similarity.chart
        return makers

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        return {"for_risk_software": lambda: charts.for_risk_software(self)}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        """Two tables have an ``alpha`` and a ``beta``, and they are not the same pair."""
        if table == "summary":
            return {"alpha": "Population α", "beta": "Population β"}
        if table == "one_stage":
            return matching_headings(self.data.per_demand) | {"conflict_p_value": "Conflict p-value"}
        if table != "report":
            return {}
        return matching_headings(self.data.per_demand)

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        makers: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": self._summary,
            "report": lambda: self._cached("report", self._report),
            "distribution": lambda: self._of_the_subject(self.percentiles),
            "densities": lambda: self._of_the_subject(self.densities),
        }
        if self._similarity is not None:
            makers["similarity"] = self._similarity.table
        if self._one_stage_prior is not None and self.data.has_counts.any():
            makers["one_stage"] = lambda: self._one_stage_table
        return makers

    def _of_the_subject(self, make: Callable[[Any], pd.DataFrame]) -> pd.DataFrame:
        table = make(self._subject)
        return table if self._subject is None else table.assign(source=self._subject)

    @cached_property
    def _one_stage_table(self) -> pd.DataFrame:
        rows = []
        for source in self.data.source[self.data.has_counts]:
            fit = self._one_stage_beside(source)
            assert fit is not None
            low, high = fit.exact_bounds
            checks = {"exact_lower": low, "exact_upper": high, "conflict_p_value": fit.conflict_p_value}
            rows.append({"source": source, **fit.posterior.statistics(), **checks})
        return pd.DataFrame(rows)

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

    def _report(self) -> pd.DataFrame:
        return pd.DataFrame(map(self.report, [None, *self.data.source[~self.data._is_rate_alone]]))
