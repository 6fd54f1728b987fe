"""The result of `fit_lifetimes`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...charts import Chart
from ...distributions import LifetimeDistribution, ParametricLife
from ...distributions.families import FAMILIES, Family
from ...text import percent, plural, quantity
from ..lifetimes.empirical import estimate_empirical
from ..result import summary_table
from . import charts
from .candidate import Candidate
from .curves import SUMMARY_HAZARDS, BoundedLife, holding, lives_within, summary_lives
from .pattern import families_sentence, pattern_of
from .posterior import Draws, Figures, Measure, age_at, columns, gained_hazard, hazard_at, mean_life
from .selection import Selection


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifetimesFit(BoundedLife):
    """The result of `fit_lifetimes`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with the lives and the best family's parameters
    - ``"families"``: ``family, log_likelihood, aic, weight``, the heaviest first
    - ``"parameters"``: ``family, parameter, estimate, lower, upper``, each family's on its own
    - ``"curve"``: see `curve`
    - ``"b_lives"``: see `b_lives`
    - ``"empirical"``: the ``"curve"`` of `fit_empirical`, unless the data have both intervals and late entry

    Its charts are ``"probability_plot"``, whose option ``paper`` is ``"weibull"``, ``"lognormal"``, ``"loglogistic"``
    or ``"normal"``; ``"reliability"``; ``"hazard"``; with several families, ``"families"`` and ``"weights"``; with a
    prior, ``"shape"``; and where the data can show a shape, the likelihood's ``"contour"``.

    Attributes
    ----------
    distribution : LifetimeDistribution
        A `ParametricLife`; or a `TabulatedLife`, for an average of families or the median curve under a prior.
    data : Lifetimes
    method : str
    confidence_level : float
    """

    method: str
    _selection: Selection
    _model_warnings: tuple[str, ...]  # those about the choice of model, which a fit by mode or by group passes on

    @property
    def _best(self) -> Candidate:
        return self._selection.average.best

    @property
    def family(self) -> str:
        """The name of the family, or of the one with the most weight."""
        return self._best.name

    @property
    def parameters(self) -> dict[str, float]:
        """That family's parameters by name."""
        return ParametricLife.of(self._best.life).parameters

    @property
    def log_likelihood(self) -> float:
        """That family's, at its estimate."""
        return self._best.log_likelihood

    @property
    def aic(self) -> float:
        """That family's 2k − 2 log L, for k free parameters."""
        return self._best.aic

    @property
    def distributions(self) -> dict[str, LifetimeDistribution]:
        """Each family's own fit, by name."""
        return {candidate.name: ParametricLife.of(candidate.life) for candidate, _ in self._ranked}

    @property
    def pattern(self) -> str:
        """What the data show of the hazard, at the confidence level.

        It is ``"early_failures"``, ``"chance"``, ``"wear_out"``, ``"bathtub"``, ``"weak_subpopulation"``,
        ``"two_populations"`` or ``"hump"``; or ``"assumed"`` for a given shape, or ``"unknown"``.
        """
        return self._pattern[0]

    def describe(self) -> str:
        """The pattern of the hazard, the B10 life, and which families the data can tell apart."""
        data = self.data
        if not data.failures:
            _, lower, _ = self._lives["b10_life"]
            return (
                f"{self._pattern[1]} As none of the {plural(data.units, 'unit')} failed, the B10 life is above "
                f"{quantity(lower, data.unit)} with {percent(self._levels[1])} confidence."
            )
        return " ".join(filter(None, [self._pattern[1], self._b10_sentence(), families_sentence(self._selection)]))

    @cached_property
    def _pattern(self) -> tuple[str, str]:
        with np.errstate(all="ignore"):
            return pattern_of(self._selection, self._levels)

    @property
    def _ranked(self) -> list[tuple[Candidate, float]]:
        """Every family that was fitted, with its weight."""
        average = self._selection.average
        uncounted = [candidate for candidate in self._selection.compared if candidate not in average.candidates]
        return [*zip(average.candidates, average.weights.tolist(), strict=True), *((other, 0.0) for other in uncounted)]

    # The intervals.

    def _draws(self) -> Draws:
        """Lives that carry the fit's uncertainty, for whatever is built on it."""
        return self._selection.average.posterior.draws()

    def _bounds(self, measure: Measure) -> Floats:
        return self._selection.average.posterior.quantiles(measure, self._levels)

    def _gained_hazard_bounds(self, starts: Floats, ends: Floats) -> Floats:
        return self._bounds(Figures.of(gained_hazard, starts, ends))

    def _hazard_bounds(self, ages: Floats) -> Floats:
        return self._bounds(Figures.of(hazard_at, ages))

    def _life_bounds(self, hazards: Floats) -> Floats:
        return self._bounds(Figures.of(age_at, hazards))

    @cached_property
    def _summary_bounds(self) -> Floats:
        """Of the B10, median and mean life, and then of the best family's parameters."""
        average = self._selection.average
        if len(average.candidates) == 1:  # one call costs little more than each of three
            return self._bounds(
                lambda lives: columns(lives.age_at(SUMMARY_HAZARDS), lives.moment(1), _parameters(lives))
            )
        mean = average.posterior_of_mean.quantiles(Figures.of(mean_life), self._levels)
        parameters = self._best.posterior.quantiles(_parameters, self._levels)
        return np.hstack([self._life_bounds(SUMMARY_HAZARDS), mean, parameters])

    @cached_property
    def _lives(self) -> dict[str, tuple[float, float, float]]:
        return lives_within(self._estimated_lives(), self._summary_bounds[:, :3])

    def _estimated_lives(self) -> Floats:
        if len(self._selection.average.candidates) > 1 or self._best.source == "posterior":
            return summary_lives(self.distribution)
        life = self._best.life  # its own formulas spare the checks that a distribution makes of any argument
        with np.errstate(all="ignore"):
            return np.array([*life.age_at(SUMMARY_HAZARDS), life.moment(1)])

    # The tables and charts.

    def _title(self) -> str:
        count = len(self._selection.average.candidates)
        model = self._best.life.title if count == 1 else f"Average of {count} families"
        method = "rank regression" if self.method == "rank_regression" else "likelihood"
        return f"{model}, by {method}, with {percent(self.confidence_level)} intervals"

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": self._summary,
            "families": self._family_table,
            "parameters": self._parameter_table,
            "curve": self.curve,
            "b_lives": self.b_lives,
        }
        if not (self.data.has_intervals and self.data.has_late_entry):
            tables["empirical"] = self._empirical_table
        return tables

    def _headings_of(self, table: str) -> Mapping[str, str]:
        if table != "summary":
            return {}
        headings = self._life_headings()
        if len(self._selection.compared) > 1:
            words = {name: name.replace("_", " ") for name in self.parameters} | {"log_likelihood": "log-likelihood"}
            headings |= {name: f"{self._best.life.title}: {word}" for name, word in (words | {"aic": "AIC"}).items()}
        return headings

    def _summary(self) -> pd.DataFrame:
        parameters = _with_bounds(self._best, self._summary_bounds[:, 3:])
        return summary_table({**self._lives, **parameters, "log_likelihood": self.log_likelihood, "aic": self.aic})

    def _family_table(self) -> pd.DataFrame:
        rows = [(candidate.name, candidate.log_likelihood, candidate.aic, weight) for candidate, weight in self._ranked]
        return pd.DataFrame(rows, columns=["family", "log_likelihood", "aic", "weight"])

    def _parameter_table(self) -> pd.DataFrame:
        rows = []
        for candidate, _ in self._ranked:
            bounded = _with_bounds(candidate, candidate.posterior.quantiles(_parameters, self._levels))
            rows += [(candidate.name, name, *figures) for name, figures in bounded.items()]
        return pd.DataFrame(rows, columns=["family", "parameter", "estimate", "lower", "upper"])

    def _empirical_table(self) -> pd.DataFrame:
        return estimate_empirical(self.data, confidence_level=self.confidence_level).to_dataframe("curve")

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "probability_plot": partial(charts.on_paper, self),
            "reliability": partial(charts.reliability, self),
            "hazard": partial(charts.hazard, self),
        }
        if len(self._selection.compared) > 1:
            makers["families"] = partial(charts.families, self)
            makers["weights"] = partial(charts.weights, self)
        if self._best.model.prior is not None:
            makers["shape"] = partial(charts.shape, self)
        if self._two_parameter_fit is not None:
            makers["contour"] = partial(charts.contour, self)
        return makers

    def _main_charts(self) -> tuple[str, ...]:
        return self.chart_names[:3]

    @property
    def _two_parameter_fit(self) -> Candidate | None:
        """The fit whose likelihood is drawn as a contour: the one family if it has two parameters, else the Weibull."""
        best = self._best
        if len(self._selection.compared) == 1 and best.model.parameter_count == 2 and best.source != "posterior":
            return best
        with np.errstate(all="ignore"):
            return self._selection.free_weibull


def parameters_by(column: str, fits: Mapping[str, LifetimesFit]) -> pd.DataFrame:
    """Return the parameters of each mode's or group's best family, under its label."""
    rows = []
    for label, fit in fits.items():
        bounded = _with_bounds(fit._best, fit._summary_bounds[:, 3:])
        rows += [(label, fit.family, name, *figures) for name, figures in bounded.items()]
    return pd.DataFrame(rows, columns=[column, "family", "parameter", "estimate", "lower", "upper"])


def _parameters(lives: Family) -> Any:
    return columns(*lives.parameters.values())


def _with_bounds(candidate: Candidate, bounds: Floats) -> dict[str, tuple[float, float, float]]:
    estimates = np.array([*candidate.life.parameters.values()], dtype=float)
    rows = np.array([estimates, *holding(bounds, estimates)]).T.tolist()
    return dict(zip(FAMILIES[candidate.name].parameter_names(), map(tuple, rows), strict=True))
