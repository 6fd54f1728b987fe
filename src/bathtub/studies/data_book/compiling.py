"""Compiling a data book."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...context import issue_warnings
from ...data import BookEvidence, BookSource, read_data_book
from ...data.book import HEADINGS
from ...data.reading.table import ColumnChoices, Ignored, RowChoices
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.rates.hyperprior import CENTRE_SD, SPREAD_SCALE
from ...text import plural
from ..parallel import Progress, run_tasks
from . import tables
from .entry import Entry, fit_entry
from .result import CompiledDataBook


@recorded()
def compile_data_book(
    data: BookSource,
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
    family: str | None = None,
    hyperprior: str | Mapping[str, Any] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    accuracy: int = 2,
    spread_scale: float = SPREAD_SCALE,
    centre_sd: float = CENTRE_SD,
    project: str = "",
    **settings: Any,
) -> CompiledDataBook:
    """Run `fit_two_stage_bayes` on every component and failure mode of one table.

    An entry that cannot be read or fitted is left out with a warning. Only if none is left is an error raised.

    Parameters
    ----------
    data : BookEvidence, or anything that `read_data_book` takes
        One failure mode may have exposure times and another demands.
    columns, where, ignore, unit, sheet, decimal, delimiter, encoding
        As for `read_data_book`.
    n_jobs, progress
        As for `compare_fleet_models`. Each entry is one step.
    family, hyperprior, bounds, accuracy, spread_scale, centre_sd, project, **settings
        For `fit_two_stage_bayes`, and the same for every entry.

    Returns
    -------
    CompiledDataBook

    Examples
    --------
    >>> rows = b"component,failures,exposure\\npump,1,9\\npump,4,12\\nvalve,0,30\\nvalve,2,25\\n"
    >>> bathtub.compile_data_book(rows, family="lognormal").to_dataframe().component.tolist()
    ['pump', 'valve']
    """
    for heading in settings.keys() & set(HEADINGS):
        raise DataError(
            f"A book takes each entry's {heading} from its table. "
            f"To keep only some entries, pass where={{{heading!r}: {settings[heading]!r}}}."
        )
    file_options: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    evidence = read_data_book(data, columns=columns, where=where, ignore=ignore, unit=unit, **file_options)
    settings |= {"family": family, "hyperprior": hyperprior, "bounds": bounds, "accuracy": accuracy}
    settings |= {"spread_scale": spread_scale, "centre_sd": centre_sd}
    entries = fit_entries(evidence, settings, n_jobs, progress)
    return book_of(evidence, entries, settings, project)


def fit_entries(
    evidence: BookEvidence,
    settings: Mapping[str, Any],
    n_jobs: int | None = None,
    progress: Progress = None,
    done: list[Entry] | None = None,
) -> list[Entry]:
    """Return every entry, fitted or not. ``done`` is as for `run_tasks`."""
    tasks = [(key, entry, settings) for key, entry in evidence.entries.items()]
    return run_tasks(fit_entry, tasks, n_jobs, progress, done, are_brief=True)


def book_of(
    evidence: BookEvidence, entries: Sequence[Entry], settings: Mapping[str, Any], project: str
) -> CompiledDataBook:
    """Put the entries together, and issue their warnings."""
    failed = [entry for entry in entries if entry.problem and entry.evidence is not None]
    fitted = [entry for entry in entries if not entry.problem]
    if not fitted:
        raise failed[0].error_type(failed[0].named(failed[0].problem))
    # The evidence itself warns of the entries that could not be read.
    doubts = (*evidence.warnings, *(warning for entry in (*failed, *fitted) for warning in entry.named_warnings()))
    issue_warnings(doubts)
    return CompiledDataBook(
        title=f"Data book of {plural(len(fitted), 'rate')}{f': {project}' if project else ''}",
        data=evidence,
        notes=(*evidence.notes, *doubts),
        warnings=doubts,
        _entries={entry.key: entry for entry in entries},
        _settings={**settings, "project": str(project)},
        _frames=tables.of_entries(entries, str(project)),
    )
