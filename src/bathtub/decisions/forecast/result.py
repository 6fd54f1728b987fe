"""The result of `forecast_failures`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ...arguments import fraction
from ...charts import Chart
from ...fitting.result import summary_table
from ...text import number, percent, plural, quantity, significant
from ..decision import Decision
from . import charts
from .counts import Counts, Cumulants, ExactCounts
from .cumulants import ByPeriod
from .risks import risks, unit_table
from .service import Service

_MOST_TOTALS = 200  # rows of the table of the distribution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FailureForecast(Decision):
    """The result of `forecast_failures`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``
    - ``"periods"``: ``period, end, failures, lower, upper, total, total_lower, total_upper, stock``. The failures are
      those expected in the period, and the total is theirs up to its end. The stock covers that total.
    - ``"units"``: ``unit, age, count, failure_chance, expected_failures, remaining_life, lower, upper``, the unit at
      most risk first. The chance is that of a failure within the horizon. The remaining life is a median, with a
      prediction interval. A unit without a name has the number of its row, from 1.
    - ``"distribution"``: ``failures, probability, service_level``. Of many totals only some have a row, whose
      probability is that of all totals since the row before.

    Its charts are ``"total"``, ``"periods"``, ``"distribution"`` and, if any units are in service, ``"risk"``.

    Attributes
    ----------
    horizon, service_level, confidence_level : float
    """

    horizon: float
    service_level: float
    _service: Service
    _replaced: bool
    _cumulants: ByPeriod

    @property
    def mean(self) -> float:
        """The expected number of failures within the horizon."""
        return float(self._total.means[0])

    @cached_property
    def interval(self) -> tuple[int, int]:
        """The prediction interval of that number. As counts are whole, it covers at least the confidence level."""
        lower, upper = self._total.quantiles(self._levels)[:, 0]
        return int(lower), int(upper)

    def stock(self, service_level: float | None = None) -> int:
        """The fewest spares that suffice with this probability, one being used for each failure."""
        level = self.service_level if service_level is None else fraction("service_level", service_level)
        return int(self._total.quantiles(np.array([level]))[0, 0])

    def describe(self) -> str:
        """The failures to expect, and the stock."""
        service = self._service
        if not service.units:
            return "The warranty has ended for every unit, so no failure counts."
        lower, upper = self.interval
        kind = "under warranty " * bool(np.isfinite(service.warranty))
        known = " The life is taken as known, so this allows only for chance." * self._lives.is_known
        expected = f"about {significant(self.mean, 2 if self.mean < 10 else 3)}" if self.mean > 1e-4 else "next to no"
        return (
            f"Expect {expected} failures {kind}among {self._who()} "
            f"{self._when()} ({percent(self.confidence_level)} prediction interval {lower} to {upper}). A stock of "
            f"{self.stock()} suffices with a chance of at least {percent(self.service_level)}.{known}"
        )

    def _who(self) -> str:
        survivors = self._service.survivors
        present = survivors.counts[survivors.ages < self._service.warranty].sum()
        shipped = self._service.shipments.sum()
        words = f"the {plural(present, 'unit')} in service"
        if shipped:
            words = f"{words} and {number(shipped, 7)} to come" if present else f"the {plural(shipped, 'unit')} to come"
        return f"{words}, with their replacements," if self._replaced else words

    def _when(self) -> str:
        span = quantity(self._service.span, self._lives.unit, 6)
        if self._is_calendar:
            return f"within a horizon of {significant(self.horizon, 6)}, in which a unit runs {span}"
        return f"in the next {span}" if self._lives.unit else f"within a horizon of {span}"

    @property
    def _is_calendar(self) -> bool:
        return self.horizon != self._service.span

    @property
    def _most(self) -> float:
        return np.inf if self._replaced else np.ceil(self._service.units - 1e-6)

    @cached_property
    def _total(self) -> Counts:
        ages, counts = self._service.cohorts
        if not self._replaced and ExactCounts.is_affordable(len(self._cumulants.so_far.means), counts):
            return ExactCounts(risks(self._lives, self._service, ages), counts)
        return Counts(Cumulants(*(values[:, -1:] for values in self._cumulants.so_far)), self._most)

    def _title(self) -> str:
        return "Failures to come"

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": self._summary,
            "periods": lambda: self._periods,
            "units": partial(unit_table, self._lives, self._service, self._levels),
            "distribution": self._distribution,
        }

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return {"remaining_life": "Median remaining life"} if table == "units" else {}

    def _summary(self) -> pd.DataFrame:
        return summary_table(
            {
                "failures": (self.mean, *self.interval),
                "stock": self.stock(),
                "service_level": self.service_level,
                "horizon": self.horizon,
                "units": self._service.units,
            }
        )

    @cached_property
    def _periods(self) -> pd.DataFrame:
        within, so_far = (Counts(cumulants, self._most) for cumulants in self._cumulants)
        bounds = within.quantiles(self._levels)
        levels = np.append(self._levels, self.service_level)
        # No earlier total can exceed the last, which may have been found exactly.
        last = self._total.quantiles(levels)
        totals = np.minimum(so_far.quantiles(levels), last)
        totals[:, -1:] = last
        bounds[:, 0] = totals[:2, 0]
        numbers = np.arange(1, self._service.periods + 1)
        return pd.DataFrame(
            {
                "period": numbers,
                "end": self.horizon * numbers / numbers.size,
                "failures": within.means,
                "lower": bounds[0].astype(np.int64),
                "upper": bounds[1].astype(np.int64),
                "total": so_far.means,
                "total_lower": totals[0].astype(np.int64),
                "total_upper": totals[1].astype(np.int64),
                "stock": totals[2].astype(np.int64),
            }
        )

    def _distribution(self) -> pd.DataFrame:
        low, high = self._total.quantiles(np.array([1e-4, max(0.999, self.service_level)]))[:, 0]
        totals = np.unique(np.linspace(low, high, _MOST_TOTALS).round())
        reached = self._total.cdf(np.append(low - 1, totals)[:, None])[:, 0]
        return pd.DataFrame(
            {"failures": totals.astype(np.int64), "probability": np.diff(reached), "service_level": reached[1:]}
        )

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "total": partial(charts.total, self),
            "periods": partial(charts.periods, self),
            "distribution": partial(charts.distribution, self),
        }
        if self._service.survivors.ages.size:
            makers["risk"] = partial(charts.risk, self)
        return makers
