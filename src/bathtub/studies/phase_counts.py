"""Choosing the number of phases."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import choice, whole_number
from ..charts import Chart
from ..context import issue_warnings
from ..data import read_lifetimes
from ..distributions import as_lifetime_distribution
from ..errors import DataError
from ..fitting.calls import read_life, recorded
from ..fitting.phase_type import PhaseTypeFit, fit_phase_type
from ..fitting.phase_type.fit import MAX_PHASES
from ..fitting.result import FitResult, data_warnings
from ..text import plural
from . import charts
from .parallel import Progress, run_tasks

USUAL_COUNTS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30)
_CLOSE_ENOUGH = 1e-3  # in expected log density, for a distribution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PhaseCountComparison(FitResult):
    """The result of `compare_phase_counts`.

    Its table ``"summary"`` is ``phases, parameters, log_likelihood, aic, bic, doubtful, recommended``.
    A fit is doubtful if it carries a warning of its own, as when it spikes on a single time. Warnings about the
    data, such as ages at which no unit was observed, do not count. Its chart is ``"criteria"``.

    Attributes
    ----------
    fits : tuple of PhaseTypeFit
    best : PhaseTypeFit
        The one that is recommended.
    criterion : str
    """

    fits: tuple[PhaseTypeFit, ...]
    best: PhaseTypeFit
    criterion: str

    @property
    def recommended(self) -> int:
        """The recommended number of phases."""
        return self.best.phases

    def _title(self) -> str:
        if self.best.data is None:
            return f"More than {plural(self.recommended, 'phase')} add next to nothing"
        return f"{self.criterion.upper()} recommends {plural(self.recommended, 'phase')}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"criteria": lambda: charts.phase_counts(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        names = ["phases", "parameters", "log_likelihood", "aic", "bic", "doubtful", "recommended"]
        rows = [
            (
                fit.phases,
                fit.parameter_count,
                fit.log_likelihood,
                fit.aic,
                fit.bic,
                bool(set(fit.warnings) - set(data_warnings(fit))),
                fit is self.best,
            )
            for fit in self.fits
        ]
        return {"summary": lambda: pd.DataFrame(rows, columns=names)}


@recorded(read_life)
def compare_phase_counts(
    data: Any,
    phases: Iterable[int] = USUAL_COUNTS,
    bins: int | ArrayLike | None = None,
    criterion: str = "bic",
    *,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> PhaseCountComparison:
    """Fit canonical form 1 with each number of phases, and recommend one.

    Parameters
    ----------
    data, bins
        As for `fit_phase_type`.
    phases : iterable of int
        The numbers to try; by default 1 to 8, 10, 12, 15, 20, 25 and 30.
    criterion : {"bic", "aic"}
        With 2n − 1 parameters for n phases. A distribution has no sample size, so for one the recommendation
        is the fewest phases whose expected log density is within 0.001 of the best.
    n_jobs, progress
        As for `compare_fleet_models`.

    Examples
    --------
    >>> bathtub.compare_phase_counts(bathtub.samples.nelson_group6(), range(1, 5)).recommended
    1
    """
    choice("criterion", criterion, ("bic", "aic"))
    if not isinstance(phases, Iterable) or not (counts := {whole_number("phases", n, 1, MAX_PHASES) for n in phases}):
        raise DataError("phases must list the numbers to try, as in range(1, 11).")
    if as_lifetime_distribution(data) is None:
        data = read_lifetimes(data)
    fits = run_tasks(fit_phase_type, [(data, count, bins) for count in sorted(counts)], n_jobs, progress)
    comparison = compare(fits, criterion)
    issue_warnings(comparison.warnings)
    return comparison


def compare(fits: Sequence[PhaseTypeFit], criterion: str) -> PhaseCountComparison:
    """For fits in order of their number of phases."""
    if fits[0].data is None:
        values = np.array([fit.log_likelihood for fit in fits])
        best = fits[int(np.argmax(values > values.max() - _CLOSE_ENOUGH))]
    else:
        best = min(fits, key=lambda fit: getattr(fit, criterion))
    notes = best.notes
    if best is fits[-1] and len(fits) > 1:
        notes += ("The largest number that was tried is the best, so more phases may do better still.",)
    return PhaseCountComparison(
        fits=tuple(fits),
        best=best,
        criterion=criterion,
        converged=all(fit.converged for fit in fits),
        notes=notes,
        warnings=best.warnings,
        _data_warnings=data_warnings(best),
    )
