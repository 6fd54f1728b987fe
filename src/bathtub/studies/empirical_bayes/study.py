"""Kim & Lee's four simulations, each repeated many times."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import positive, whole_number
from ...fitting.calls import recorded
from ...text import plural
from ..parallel import Progress, run_tasks
from ..tables import Study
from . import charts
from .comparison import MOST_REPLICATIONS, MOST_SOURCES
from .populations import PAPERS, known_population
from .samples import METHODS, estimate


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
    sources = whole_number("sources", sources, 2, MOST_SOURCES)
    replications = whole_number("replications", replications, 2, MOST_REPLICATIONS)
    cases = product(PAPERS, [positive("Each exposure", exposure) for exposure in exposures])
    tasks = [(*case, sources, replications, whole_number("seed", seed, 0)) for case in cases]
    table = pd.DataFrame(row for rows in run_tasks(_simulated, tasks, n_jobs, progress) for row in rows)
    return Study(
        title=f"Empirical Bayes on {plural(replications, 'sample')} a case",
        _frames={"summary": table},
        _chart_makers={"spread_errors": charts.spread_errors},
    )


def _simulated(setting: str, exposure: float, sources: int, replications: int, seed: int) -> list[dict[str, Any]]:
    truth = known_population(setting)
    generator = np.random.default_rng([seed, [*PAPERS].index(setting)])
    counts = generator.poisson(exposure * truth.rvs((replications, sources), generator))
    rows = []
    for method in METHODS:
        figures = [estimate(failures, exposure, truth.family, method).figures() for failures in counts]
        estimates = np.transpose(figures)[:2]
        tallies = {
            "no_spread": (estimates[1] == 0).sum(),
            "corrected": (counts == 0).any(axis=1).sum() * (method != "marginal"),
        }
        for name, true, found in zip(("mean", "std"), (truth.mean(), truth.std()), estimates, strict=True):
            case = {"setting": setting, "exposure": exposure, "method": method, "estimand": name, "truth": true}
            errors = {"bias": found.mean() - true, "standard_error": found.std(ddof=1) / np.sqrt(replications)}
            rows.append(case | errors | {"rmse": np.sqrt(((found - true) ** 2).mean())} | tallies)
    return rows
