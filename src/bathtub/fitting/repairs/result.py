"""The result of `fit_repairs`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType

import numpy as np
import pandas as pd
from scipy import special

from ...arrays import Floats
from ...charts import Chart
from ...data import RepairLog
from ..calls import Call, with_call
from ..exact import poisson_bounds, two_sided
from ..result import FitResult, summary_table
from . import charts, wording
from .model import RepairModel

_PERIODS = 10
_MCF_COLUMNS = ["time", "mcf", "standard_error", "lower", "upper"]
_GROUP_COLUMNS = ["group", "units", "failures", "shape", "trend_p_value", "mtbf", "mtbf_lower", "mtbf_upper"]
_GROUP_COLUMNS += ["forecast", "forecast_lower", "forecast_upper", "doubtful"]
_HEADINGS = {"mtbf": "Present MTBF", "unit_spread": "Spread of the units' rates"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RepairFit(FitResult):
    """The result of `fit_repairs`.

    Its tables are:

    - ``"summary"``: the ``shape``, the ``scale``, the present ``mtbf``, the ``forecast``, the ``clustering``, and of
      several units the ``unit_spread``, which is the standard deviation of their rates over the mean
    - ``"mcf"``: ``time, mcf, standard_error, lower, upper``, at each age of failure
    - ``"forecast"``: ``ahead, expected, lower, upper``, of the failures from now until each tenth of the horizon
    - ``"tests"``: ``test, statistic, p_value``. ``trend`` is the ``laplace`` test, allowing for clustered failures.
      ``power_law`` tests the fit, ``same_ageing`` whether old and young units differ in age alone, and ``same_shape``
      whether the types age alike. A test that the data do not allow is blank.
    - ``"units"``: ``unit, start, end, failures, expected, relative_rate, lower, upper, forecast``, the worst first
    - with several types, ``"groups"``, which has a row for each, and ``"mcf_by_group"``

    Its charts are ``"mcf"``, ``"timelines"``, ``"growth"`` and ``"forecast"``, and with several types
    ``"mcf_by_group"`` and ``"mtbf_by_group"``.

    Attributes
    ----------
    data : RepairLog
    horizon : float
        That of the forecast, whether it was given or chosen.
    confidence_level : float
    """

    data: RepairLog
    horizon: float
    confidence_level: float
    _model: RepairModel

    @property
    def parameters(self) -> Mapping[str, float]:
        """The ``shape`` and the ``scale`` of the power law, under which a unit has (t/scale)^shape failures by t."""
        law = self._model.law
        return MappingProxyType({"shape": law.shape, "scale": law.scale})

    @property
    def mtbf(self) -> float:
        """The mean time between the failures of one unit, at the mean present rate of those in service."""
        return self._mtbf[0]

    @property
    def mtbf_interval(self) -> tuple[float, float]:
        """The bounds of `mtbf`."""
        return self._mtbf[1:]

    @property
    def forecast(self) -> float:
        """The expected failures of all the units in service, if each runs for another `horizon`."""
        return float(self._forecast_table["expected"].iloc[-1])

    @property
    def forecast_interval(self) -> tuple[float, float]:
        """The prediction interval for that number of failures."""
        last = self._forecast_table.iloc[-1]
        return float(last["lower"]), float(last["upper"])

    @property
    def groups(self) -> Mapping[str, "RepairFit"]:
        """Each type's own fit, by its label, if there are several types. One that never failed has none."""
        return MappingProxyType({label: self._group(label) for label in self._model.by_type})

    def describe(self) -> str:
        """Whether failures are becoming more frequent, the present MTBF, and the forecast."""
        return wording.sentence(self)

    def _title(self) -> str:
        return "Repairs: mean cumulative function and power law"

    @cached_property
    def _group_fits(self) -> dict[str, "RepairFit"]:
        return {}

    def _group(self, label: str) -> "RepairFit":
        if label not in self._group_fits:
            fit = result_of(self._model.by_type[label], self.horizon, self.confidence_level)
            settings = {"horizon": self.horizon, "confidence_level": self.confidence_level}
            defaults = {"horizon": None, "confidence_level": 0.9}
            self._group_fits[label] = with_call(fit, Call("fit_repairs", fit.data, settings, defaults))
        return self._group_fits[label]

    def _is_doubtful(self, label: str) -> bool:
        """Whether this type's fit has a warning beside the reader's."""
        return not set(self._group(label).warnings) <= set(self.data.warnings)

    @property
    def _levels(self) -> Floats:
        return two_sided(self.confidence_level)

    @cached_property
    def _mtbf(self) -> tuple[float, float, float]:
        return self._model.forecaster.mtbf(self._levels)

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": self._summary,
            "mcf": lambda: self._mcf_table,
            "forecast": lambda: self._forecast_table,
            "tests": self._test_table,
            "units": self._unit_table,
        }
        if self._model.types:
            tables |= {"groups": self._group_table, "mcf_by_group": self._group_mcf_table}
        return tables

    def _headings_of(self, table: str) -> Mapping[str, str]:
        if table == "summary":
            return _HEADINGS | {"forecast": f"Failures in the next {wording.horizon_words(self)}"}
        return _HEADINGS

    def _summary(self) -> pd.DataFrame:
        model = self._model
        shape_lower, shape_upper = model.shape_posterior.quantiles(self._levels)
        rows: dict[str, float | tuple[float, float, float]] = {
            "shape": (model.law.shape, shape_lower, shape_upper),
            "scale": np.nan,
            "mtbf": self._mtbf,
            "forecast": (self.forecast, *self.forecast_interval),
            "clustering": model.variation.clustering,
        }
        if model.law.shape > 0:
            scale_lower, scale_upper = map(model.scale_posterior.quantile, self._levels)
            rows["scale"] = (model.law.scale, scale_lower, scale_upper)
        if model.histories.units > 1:
            median, lower, upper = model.variation.spread_quantiles(np.append(0.5, self._levels))
            rows["unit_spread"] = (median, lower, upper)
        return summary_table(rows)

    @cached_property
    def _mcf_table(self) -> pd.DataFrame:
        return self._model.mcf.table(self.confidence_level)

    @cached_property
    def _forecast_table(self) -> pd.DataFrame:
        ahead = np.linspace(0, self.horizon, _PERIODS + 1)[1:]
        expected, (lower, upper) = self._model.forecaster.failures(ahead, self._levels)
        return pd.DataFrame({"ahead": ahead, "expected": expected, "lower": lower, "upper": upper})

    def _test_table(self) -> pd.DataFrame:
        rows = [(name, *test) for name, test in self._model.tests.items()]
        return pd.DataFrame(rows, columns=["test", "statistic", "p_value"])

    def _unit_table(self) -> pd.DataFrame:
        model = self._model
        histories = model.histories
        rates, variances = model.variation.relative_rates(model.law.expected)
        bounds = np.full((2, histories.units), np.nan)
        if histories.units > 1:
            bounds = special.gammaincinv(rates**2 / variances, self._levels[:, None]) * variances / rates
        columns = {"unit": histories.labels, "start": histories.start, "end": histories.end}
        columns |= {"failures": histories.counts.astype(np.int64), "expected": model.law.expected}
        columns |= {"relative_rate": rates, "lower": bounds[0], "upper": bounds[1]}
        columns["forecast"] = model.forecaster.by_unit(self.horizon)
        return pd.DataFrame(columns).sort_values("relative_rate", ascending=False, kind="stable", ignore_index=True)

    def _group_table(self) -> pd.DataFrame:
        return pd.DataFrame(list(map(self._group_row, self._model.types)), columns=_GROUP_COLUMNS)

    def _group_row(self, label: str) -> dict[str, object]:
        log = self._model.types[label]
        row: dict[str, object] = {"group": label, "units": len(log.units), "failures": int(log.failures.sum())}
        if label not in self._model.by_type:  # each of its units has one row
            highest_rate = poisson_bounds(0, max((log.end - log.start).sum(), np.finfo(float).tiny), self._levels)[1]
            return row | {"mtbf_lower": 1 / highest_rate, "mtbf_upper": np.inf, "doubtful": True}
        fit = self._group(label)
        row |= {"shape": fit.parameters["shape"], "trend_p_value": fit._model.tests["trend"].p_value}
        row |= dict(zip(("mtbf", "mtbf_lower", "mtbf_upper"), fit._mtbf, strict=True))
        row |= dict(zip(("forecast_lower", "forecast_upper"), fit.forecast_interval, strict=True))
        return row | {"forecast": fit.forecast, "doubtful": self._is_doubtful(label)}

    def _group_mcf_table(self) -> pd.DataFrame:
        models = self._model.by_type
        tables = [model.mcf.table(self.confidence_level).assign(group=label) for label, model in models.items()]
        return pd.concat(tables, ignore_index=True)[["group", *_MCF_COLUMNS]]

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {"mcf": partial(charts.mean_cumulative, self)}
        if self._model.types:
            makers["mcf_by_group"] = partial(charts.mean_cumulative_by_group, self)
            makers["mtbf_by_group"] = partial(charts.mtbf_by_group, self)
        makers["growth"] = partial(charts.growth, self)
        makers["forecast"] = partial(charts.failures_to_come, self)
        makers["timelines"] = partial(charts.timelines, self._model)
        return makers


def result_of(model: RepairModel, horizon: float, confidence_level: float) -> RepairFit:
    log = model.log
    warnings = (*log.warnings, *wording.warnings_of(model, horizon))
    return RepairFit(
        data=log,
        horizon=horizon,
        confidence_level=confidence_level,
        notes=(*log.notes, *wording.notes_of(model), *warnings),
        warnings=warnings,
        _model=model,
    )
