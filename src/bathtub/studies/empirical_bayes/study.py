"""Studies of rates: a data book of many components, and the two empirical Bayes methods under simulation."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import positive, whole_number
from ..context import issue_warnings
from ..data import RateEvidence, RatesSource
from ..data.readers.rates import read_rate_groups
from ..data.reading.table import ColumnChoices, Ignored, RowChoices
from ..distributions.rates import Mixture
from ..errors import FitError
from ..fitting.calls import recorded
from ..fitting.rates import fit_empirical_bayes, fit_two_stage_bayes
from ..fitting.wording import prefixed
from ..text import plural
from . import charts
from .parallel import Progress, run_tasks
from .tables import Study

SETTINGS = {
    "gamma(2, 10)": Mixture("gamma", 2, 10),
    "gamma(10, 2)": Mixture("gamma", 10, 2),
    "lognormal(median 0.2)": Mixture("lognormal", np.log(0.2), 0.5),
    "lognormal(median 5)": Mixture("lognormal", np.log(5), 0.5),
}


@recorded()
def compile_data_book(
    data: RatesSource,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    n_jobs: int | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Study:
    """Run `fit_two_stage_bayes` on every component and failure mode of one table.

    Parameters
    ----------
    data : anything that `read_rates` takes, with the columns ``component`` and ``failure_mode``
        One failure mode may have exposure times and another demands.
    columns, where, ignore, unit, sheet, decimal, delimiter, encoding
        As for `read_rates`.
    n_jobs, progress
        As for `compare_fleet_models`.
    **settings
        For `fit_two_stage_bayes`.

    Returns
    -------
    Study
        Its ``"summary"`` has a row for each population: the columns of a fit's ``"report"``, then ``family, unit,
        sources, notes``. Its ``"sources"`` has the report's rows for the sources. Its chart is ``"rates"``.

    Examples
    --------
    >>> rows = b"component,failures,exposure\\npump,1,9\\npump,4,12\\nvalve,0,30\\nvalve,2,25\\n"
    >>> bathtub.compile_data_book(rows, family="lognormal").to_dataframe().component.tolist()
    ['pump', 'valve']
    """
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    groups = read_rate_groups(data, columns=columns, where=where, ignore=ignore, unit=unit, **file_options)
    entries = run_tasks(_entry, [(evidence, key, settings) for key, evidence in groups.items()], n_jobs, progress)
    first = next(iter(groups.values()))
    doubts = [*first.warnings, *(doubt for _, _, found in entries for doubt in found)]
    issue_warnings(doubts)
    tables = {
        "summary": pd.DataFrame(entry[0] for entry in entries).drop(columns="source"),
        "sources": pd.concat([entry[1] for entry in entries], ignore_index=True),
    }
    notes = (*first.notes, *doubts)
    return Study(
        title=f"Data book of {plural(len(groups), 'rate')}",
        notes=notes,
        warnings=tuple(doubts),
        _frames=tables,
        _chart_makers={"rates": charts.data_book},
    )


def _entry(
    evidence: RateEvidence, key: tuple[str, str], settings: dict[str, Any]
) -> tuple[dict[str, Any], pd.DataFrame, list[str]]:
    name = " ".join(filter(None, key))
    try:
        fit = fit_two_stage_bayes(evidence, **settings, component=key[0], failure_mode=key[1])
    except ValueError as error:
        raise type(error)(prefixed(f"{name}:", error)) from error
    unit = "demand" if evidence.per_demand else evidence.unit or ""
    facts = {
        "family": fit.family,
        "unit": unit,
        "sources": len(evidence),
        "notes": " ".join(fit.notes[len(evidence.notes) :]),
    }
    doubts: list[str] = [prefixed(f"{name}:", doubt) for doubt in fit.warnings if doubt not in evidence.warnings]
    return fit.report() | facts, fit.to_dataframe("report")[1:], doubts


@recorded()
def study_empirical_bayes(
    exposures: Iterable[float] = (1, 10, 100),
    sources: int = 20,
    replications: int = 200,
    seed: int = 0,
    *,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> Study:
    """Repeat Kim & Lee's four simulations many times, to compare the two methods of `fit_empirical_bayes`.

    The populations are gamma(2, 10), gamma(10, 2), and lognormals with σ = 0.5 and medians 0.2 and 5. Method 2 counts a
    zero as half a failure. Where a method finds no spread, its standard deviation is zero; where no source has a
    failure, so is its mean. Both cases are counted.

    Parameters
    ----------
    exposures : iterable of float
        Of every source.
    sources, replications, seed : int
    n_jobs, progress
        As for `compare_fleet_models`.

    Returns
    -------
    Study
        Its ``"summary"`` is ``setting, exposure, method, estimand, truth, bias, standard_error, rmse, no_spread,
        corrected``, for the population's ``mean`` and ``std``. The standard error is that of the bias.
        Its chart is ``"spread_errors"``.

    Examples
    --------
    >>> bathtub.study_empirical_bayes([10], replications=5).to_dataframe().shape
    (16, 10)
    """
    sizes = whole_number("sources", sources, 2, 10_000), whole_number("replications", replications, 2, 100_000)
    cases = product(SETTINGS, [positive("Each exposure", exposure) for exposure in exposures])
    tasks = [(*case, *sizes, whole_number("seed", seed, 0)) for case in cases]
    table = pd.DataFrame(row for rows in run_tasks(_simulated, tasks, n_jobs, progress) for row in rows)
    return Study(
        title=f"Empirical Bayes on {plural(replications, 'sample')} a case",
        _frames={"summary": table},
        _chart_makers={"spread_errors": charts.spread_errors},
    )


def _simulated(setting: str, exposure: float, sources: int, replications: int, seed: int) -> list[dict[str, Any]]:
    truth, generator = SETTINGS[setting], np.random.default_rng([seed, [*SETTINGS].index(setting)])
    counts, rows = generator.poisson(exposure * truth.rvs((replications, sources), generator)), []
    for method in ("marginal", "observed_rates"):
        estimates = np.zeros((2, replications))
        for index, failures in enumerate(counts):
            try:
                fit = fit_empirical_bayes(RateEvidence(None, failures, exposure), truth.family, method, correction=0.5)
                estimates[:, index] = fit.population.mean(), 0 if fit.pooled else fit.population.std()
            except FitError:
                estimates[0, index] = failures.mean() / exposure
        tallies = {
            "no_spread": (estimates[1] == 0).sum(),
            "corrected": (counts == 0).any(axis=1).sum() * (method != "marginal"),
        }
        for name, true, found in zip(("mean", "std"), (truth.mean(), truth.std()), estimates, strict=True):
            case = {"setting": setting, "exposure": exposure, "method": method, "estimand": name, "truth": true}
            errors = {"bias": found.mean() - true, "standard_error": found.std(ddof=1) / np.sqrt(replications)}
            rows.append(case | errors | {"rmse": np.sqrt(((found - true) ** 2).mean())} | tallies)
    return rows
