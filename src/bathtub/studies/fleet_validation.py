"""Comparing the fleet models with their rivals on data that they have not seen."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import choice, fraction, one_or_several, whole_number
from ..arrays import Booleans
from ..charts import Chart
from ..context import issue_warnings
from ..data import FleetCounts, FleetSource, read_fleet
from ..errors import DataError, FitError
from ..fitting.calls import recorded
from ..fitting.display import heading
from ..fitting.fleet import fit_fleet
from ..fitting.fleet.priors import MODELS
from ..fitting.fleet.recent import later_ages
from ..fitting.result import FitResult
from ..fitting.wording import prefixed
from ..text import listing, number
from . import charts
from .parallel import Progress, run_tasks
from .rivals import RIVALS, SHORTEST, forecast, not_installed

PROTOCOLS = {
    "later_ages": "the last third of each unit's ages",
    "units": "whole units",
    "types": "whole types",
    "cells": "random cells",
}
ALL_MODELS = (*MODELS, "overall_mean", *RIVALS)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FleetComparison(FitResult):
    """The result of `compare_fleet_models`.

    Its tables are:

    - ``"summary"``: ``protocol, model, rmse, coverage, log_score, cells``. The log score is the mean log probability
      of a held-out count, so higher is better. It and the coverage are blank for a model with no distribution.
    - ``"rmse"``: the paper's layout, with a row for each model and a column for each protocol
    - ``"predictions"``: every held-out cell as ``protocol, model, type, unit, age, failures, exposure, mean, lower,
      upper, log_probability``

    Its chart is ``"rmse"``.
    """

    _predictions: pd.DataFrame

    def _summary(self) -> pd.DataFrame:
        cells = self._predictions
        scores = cells.assign(
            square=(cells["mean"] - cells["failures"]) ** 2,
            inside=cells["failures"]
            .between(cells["lower"], cells["upper"])
            .astype(float)
            .where(cells["lower"].notna()),
        ).groupby(["protocol", "model"], sort=False)
        table = scores.agg(
            rmse=("square", "mean"),
            coverage=("inside", "mean"),
            log_score=("log_probability", "mean"),
            cells=("age", "size"),
        )
        return table.assign(rmse=np.sqrt(table["rmse"])).reset_index()

    def _rmse(self) -> pd.DataFrame:
        table = self._summary().pivot_table("rmse", "model", "protocol", sort=False)
        return table.rename_axis(columns=None).reset_index()

    def describe(self) -> str:
        """Which model has the least RMSE under each protocol."""
        table = self._summary()
        winners = table.loc[table.groupby("protocol", sort=False)["rmse"].idxmin()].itertuples()
        phrases = [f"{heading(w.model)} ({number(w.rmse, 3)}) on {PROTOCOLS[w.protocol]}" for w in winners]
        return f"The least RMSE: {'; '.join(phrases)}."

    def _title(self) -> str:
        return "Fleet models on held-out data"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"rmse": lambda: charts.held_out_errors(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "rmse": self._rmse, "predictions": lambda: self._predictions}


@recorded(read_fleet)
def compare_fleet_models(
    data: FleetSource,
    protocols: str | Iterable[str] = ("later_ages", "units", "types"),
    models: str | Iterable[str] | None = None,
    *,
    folds: int = 5,
    knots: int = 5,
    priors: Mapping[str, Mapping[str, float]] | None = None,
    confidence_level: float = 0.9,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> FleetComparison:
    """Hold data out, predict them with each model, and score the predictions.

    Parameters
    ----------
    data : FleetCounts, or anything that `read_fleet` takes
    protocols : names
        ``"later_ages"`` holds out the last third of each unit's ages; ``"units"``, ``"types"`` and ``"cells"`` hold
        out each of those once, in random folds.
    models : names, optional
        Of ``negative_binomial, normal, overall_mean, moving_average, weighted_moving_average, linear_trend,
        exponential_smoothing, holt, arima, prophet``; by default all. The last two need the ``compare`` extra.
        The overall mean is always included. A time-series rival sees the mean count by age of the nearest level that
        is left: the unit, its type or the fleet.
    folds, seed : int
    knots, confidence_level
        As for `fit_fleet`.
    priors : mapping, optional
        From a model's name to its ``priors``.
    n_jobs : int, optional
        As for joblib, whose ``parallel_config`` can also choose a backend. The result does not depend on it.
    progress : callable, optional
        Called with the numbers of tasks done and in all. It may raise to cancel.

    Examples
    --------
    >>> fleet = bathtub.samples.simulated_fleet()
    >>> bathtub.compare_fleet_models(fleet, "later_ages", "holt").to_dataframe().model.tolist()
    ['overall_mean', 'holt']
    """
    data, missing = read_fleet(data), not_installed()
    protocols = [choice("protocols", name, PROTOCOLS) for name in one_or_several(protocols)]
    chosen = {choice("models", name, ALL_MODELS) for name in one_or_several(ALL_MODELS if models is None else models)}
    absent = f"{listing(missing)} need the compare extra: pip install pmdarima prophet"
    if models is not None and chosen & set(missing):
        raise DataError(f"The models {absent}.")
    notes = [*data.notes, *([f"Left out, as {absent}."] if models is None and missing else [])]
    names = [name for name in ALL_MODELS if name in chosen - set(missing) or name == "overall_mean"]
    settings = {"knots": knots, "confidence_level": fraction("confidence_level", confidence_level)}
    by_model = {choice("Each key of priors", name, MODELS): values for name, values in (priors or {}).items()}
    folds, seed, tasks = whole_number("folds", folds, 2), whole_number("seed", seed, 0), []
    for protocol in protocols:
        masks = _held_out(data, protocol, folds, np.random.default_rng(seed))
        if not masks:
            notes.append(f"The data are too few to hold out {PROTOCOLS[protocol]}.")
        tasks += [
            (data, mask, protocol, name, settings | {"priors": by_model.get(name)}) for name in names for mask in masks
        ]
    if not tasks:
        raise FitError("The data are too few for any of these protocols: something must be left to learn from.")
    if {"arima", "prophet"} & set(names):
        notes.append(f"ARIMA and Prophet give the mean of a series that is level or has fewer than {SHORTEST} ages.")
    outcomes = run_tasks(_predicted, tasks, n_jobs, progress)
    notes += dict.fromkeys(remark for _, remarks in outcomes for remark in remarks)
    issue_warnings(data.warnings)
    return FleetComparison(
        notes=tuple(notes),
        warnings=data.warnings,
        _predictions=pd.concat([table for table, _ in outcomes], ignore_index=True),
    )


def _held_out(data: FleetCounts, protocol: str, folds: int, generator: np.random.Generator) -> list[Booleans]:
    if protocol == "later_ages":
        masks = [later_ages(data)]
    else:
        labels = {"units": data.unit, "types": data.type, "cells": np.arange(len(data))}[protocol]
        which, distinct = pd.factorize(labels)
        fold = generator.permutation(len(distinct))[which] % folds
        masks = [fold == index for index in range(folds)]
    return [mask for mask in masks if mask.any() and not mask.all()]


def _predicted(
    data: FleetCounts, held: Booleans, protocol: str, model: str, settings: dict[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    known, cells = data.subset(~held), data.to_dataframe()[held]
    columns = dict.fromkeys(["mean", "lower", "upper", "log_probability"], np.nan)
    table = cells.assign(protocol=protocol, model=model, **columns)[["protocol", "model", *cells, *columns]]
    table["mean"] = known.failures.sum() / known.exposure.sum() * cells["exposure"]
    if model in RIVALS:
        table["mean"] = _by_rival(model, known, cells) * cells["exposure"]
    elif model in MODELS:
        fold_in_words = f"In a fold that holds out {PROTOCOLS[protocol]}"
        model_in_words = f"the {heading(model).lower()} model"
        try:
            fit = fit_fleet(known, model, **settings)
        except FitError as error:
            in_code = f"In a fold of {protocol!r} the overall mean stands in for {model!r}."
            in_form = f"{fold_in_words}, the overall mean stands in for {model_in_words}."
            return table, [prefixed(in_code, error, in_form)]
        table[["mean", "lower", "upper"]] = fit.predict(cells)
        table["log_probability"] = fit.log_probability(cells)
        of_the_fit = [doubt for doubt in fit.warnings if doubt not in data.warnings]
        in_code = f"In a fold of {protocol!r}, for {model!r}:"
        in_form = f"{fold_in_words}, for {model_in_words}:"
        return table, [prefixed(in_code, doubt, in_form) for doubt in of_the_fit]
    return table, []


def _by_rival(rival: str, known: FleetCounts, cells: pd.DataFrame) -> pd.Series:
    frame, rates = known.to_dataframe().assign(fleet=""), pd.Series(np.nan, cells.index)
    ages = np.unique(np.append(known.age, cells["age"]))
    step = max(np.diff(ages).min(), np.ptp(ages) / 500) if ages.size > 1 else 1.0
    for level in ("unit", "type", "fleet"):
        sums = frame.groupby([level, "age"])[["failures", "exposure"]].sum()
        for label, wanted in cells.assign(fleet="")[rates.isna()].groupby(level):
            if label in sums.index:
                series = sums.loc[label]
                means = (series["failures"] / series["exposure"]).to_numpy()
                rates[wanted.index] = forecast(rival, series.index.to_numpy(), means, wanted["age"].to_numpy(), step)
    return rates
