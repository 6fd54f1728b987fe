"""The result of adding a fleet's subsystems."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from ....arguments import fraction
from ....charts import Chart
from ....text import number, percent, plural
from ...result import FitResult, summary_table
from ..result import FleetFit
from ..spares import SparesForecast
from . import charts
from .ages import ByAge
from .convolution import Counts
from .dependence import Correlation, pair_correlations
from .parts import Parts

_NEGLIGIBLE = 1e-6  # the chance in each tail that the table of the distribution leaves out


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SubsystemForecast(FitResult):
    """The result of `add_subsystems`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with the subsystems' correlation and its interval
    - ``"subsystems"``: ``subsystem, observed_failures, expected_failures, stock``, each stock for that one alone
    - ``"stocks"``: ``method, stock, service_level``. The methods are ``measured_correlation``, ``independent``,
      ``sum_of_stocks`` and ``summed_counts``, which is one fit of the whole. Each service level is under the first.
    - ``"correlations"``: ``subsystem, other_subsystem, correlation``
    - ``"distribution"``: ``failures, probability, service_level``. Large totals come in steps of more than 1.
    - ``"ages"``: ``subsystem, age, mean, median, lower, upper``, of one unit's count; blank for the whole unit

    Its charts are ``"distribution"``; ``"by_age"``; ``"every_age"``, with the option ``subsystem``; and ``"at_age"``,
    whose option ``age`` is by default the last.

    Attributes
    ----------
    mean : float
        The expected total.
    service_level, confidence_level : float
    independent : bool
    """

    mean: float
    service_level: float
    confidence_level: float
    independent: bool
    _parts: Parts
    _forecasts: Mapping[str, SparesForecast]
    _direct: SparesForecast
    _level: str  # of the curves about which the correlation is measured
    _correlation: Correlation
    _as_independent: Counts
    _as_measured: Counts
    _at_highest_correlation: Counts
    _by_age: ByAge

    @property
    def subsystems(self) -> dict[str, FleetFit]:
        """Each subsystem's own fit."""
        return dict(self._parts.fits)

    @property
    def _total(self) -> Counts:
        return self._as_independent if self.independent else self._as_measured

    def stock(self, service_level: float | None = None) -> int:
        """The fewest spares that suffice with this probability for the failures of all the subsystems together."""
        level = self.service_level if service_level is None else fraction("service_level", service_level)
        return self._total.quantile(level)

    def describe(self) -> str:
        """The expected total, the stock for the whole, and how far the subsystems fail together."""
        total = (
            f"{plural(self._direct._units, 'unit')} will have about {number(self.mean, 3)} failures of "
            f"{plural(len(self._forecasts), 'subsystem')} in {self._direct._span} (90% interval {self.stock(0.05)} to "
            f"{self.stock(0.95)}). A stock of {self.stock()} for the whole suffices with a chance of "
            f"{percent(self.service_level)}"
        )
        if self.independent:
            return f"{total}, if they are independent."
        if not self._correlation.is_known:
            return f"{total} or more."
        estimate, lower, upper = (f"{round(value, 2) + 0.0:.2f}" for value in self._correlation)
        measured = f"a correlation of {estimate} ({percent(self.confidence_level)} interval {lower} to {upper})"
        if self._correlation.lower <= 0:
            return f"{total}. The data do not show that the subsystems fail together: they have {measured}."
        too_low = self._as_independent.quantile(self.service_level)
        return f"{total}. The subsystems fail together, with {measured}; taken as independent, they give {too_low}."

    def _title(self) -> str:
        return f"Spares for {plural(self._direct._units, 'unit')}, from {plural(len(self._forecasts), 'subsystem')}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "distribution": partial(charts.total_failures, self),
            "by_age": partial(charts.by_age, self._by_age),
            "every_age": partial(charts.every_age, self._by_age),
            "at_age": partial(charts.at_age, self._by_age),
        }

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": self._summary,
            "subsystems": self._each_subsystem,
            "stocks": self._stocks,
            "correlations": self._correlations,
            "distribution": self._distribution,
            "ages": lambda: self._by_age.table,
        }

    def _summary(self) -> pd.DataFrame:
        return summary_table(
            {
                "expected_failures": self.mean,
                "median_failures": self.stock(0.5),
                "service_level": self.service_level,
                "stock": self.stock(),
                "correlation": self._correlation,
            }
        )

    def _each_subsystem(self) -> pd.DataFrame:
        rows = [
            (name, int(self._parts.fits[name].data.failures.sum()), forecast.mean, forecast.stock(self.service_level))
            for name, forecast in self._forecasts.items()
        ]
        return pd.DataFrame(rows, columns=["subsystem", "observed_failures", "expected_failures", "stock"])

    def _stocks(self) -> pd.DataFrame:
        level = self.service_level
        stocks = {
            "measured_correlation": self._as_measured.quantile(level),
            "independent": self._as_independent.quantile(level),
            "sum_of_stocks": sum(forecast.stock(level) for forecast in self._forecasts.values()),
            "summed_counts": self._direct.stock(level),
        }
        table = pd.DataFrame(stocks.items(), columns=["method", "stock"])
        return table.assign(service_level=self._as_measured.cdf(table["stock"].to_numpy()))

    def _correlations(self) -> pd.DataFrame:
        names = list(self._forecasts)
        matrix = pair_correlations(self._parts.residuals(self._level))
        rows = [(names[i], names[j], matrix[i, j]) for i, j in combinations(range(len(names)), 2)]
        return pd.DataFrame(rows, columns=["subsystem", "other_subsystem", "correlation"])

    def _distribution(self) -> pd.DataFrame:
        total = self._total
        values = np.arange(self.stock(_NEGLIGIBLE), self.stock(1 - _NEGLIGIBLE) + total.step, total.step, dtype=float)
        at_most = total.cdf(values)
        chances = at_most - total.cdf(values - total.step)
        return pd.DataFrame({"failures": values.astype(np.int64), "probability": chances, "service_level": at_most})
