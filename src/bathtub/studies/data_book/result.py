"""The result of compiling a data book."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...charts import Chart
from ...context import muted
from ...data import BookEvidence
from ...data.book import HEADINGS, Key, count_entries
from ...data.checks import as_label
from ...errors import DataError, FitError
from ...fitting.rates import TwoStageBayesFit, fit_two_stage_bayes
from ...fitting.wording import prefixed
from ...text import listing, plural
from ..tables import Study
from . import charts
from .entry import Entry


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CompiledDataBook(Study):
    """The result of `compile_data_book`.

    Its tables are:

    - ``"summary"``: a row for each entry, with the rate of a new plant. It has the columns of a fit's ``"report"``,
      then ``family, unit, sources, notes``. If any entry is left out, its numbers are blank and ``problem`` says why.
    - ``"sources"``: the report's rows for the sources
    - ``"warnings"``, if any entry has one or is left out: ``component, failure_mode, left_out, warning``

    Its charts are ``"rates"`` and ``"entry"``, whose options ``component`` and ``failure_mode`` choose the entry.

    Attributes
    ----------
    data : BookEvidence
    """

    data: BookEvidence
    _entries: Mapping[Key, Entry]
    _settings: Mapping[str, Any]  # for `fit_two_stage_bayes`

    def fit(self, component: Any = None, failure_mode: Any = None) -> TwoStageBayesFit:
        """Return the whole fit of one entry, with its distributions, tables and charts.

        Parameters
        ----------
        component, failure_mode : str, optional
            One of them will do if only one entry has it.

        Returns
        -------
        TwoStageBayesFit
        """
        entry = self._fitted_entry(component, failure_mode)
        assert entry.evidence is not None
        headings: dict[str, Any] = dict(zip(HEADINGS, entry.key, strict=True))
        with muted():  # the book has issued its warnings already
            return fit_two_stage_bayes(entry.evidence, **self._settings, **headings)

    def describe(self, component: Any = None, failure_mode: Any = None) -> str:
        """How many entries have a rate, a warning or a problem. Given an entry, its rate comes first."""
        if component is None and failure_mode is None and len(self._entries) > 1:
            return self._tally()
        answer = self._entry(component, failure_mode).describe()
        return f"{answer} {self._tally()}" if len(self._entries) > 1 else answer

    def _tally(self) -> str:
        entries = self._entries.values()
        left_out = sum(bool(entry.problem) for entry in entries)
        doubtful = sum(bool(entry.warnings) for entry in entries)
        sentence = f"The book gives {plural(len(entries) - left_out, 'rate')}"
        if doubtful:
            sentence += f", {doubtful} of them with a warning"
        if left_out:
            sentence += f", and leaves out {count_entries(left_out)}"
        return f"{sentence}."

    def _entry(self, component: Any, failure_mode: Any) -> Entry:
        given = {place: as_label(name) for place, name in enumerate((component, failure_mode)) if name is not None}
        found = [entry for key, entry in self._entries.items() if all(key[place] == given[place] for place in given)]
        if len(found) == 1:
            return found[0]
        names = listing(repr(entry.key) for entry in found or self._entries.values())
        if found:
            raise DataError(f"Give both component and failure_mode, as there are {names}.")
        raise DataError(f"The book has no entry {', '.join(given.values())!r}. It has {names}.")

    def _fitted_entry(self, component: Any, failure_mode: Any) -> Entry:
        entry = self._entry(component, failure_mode)
        if entry.problem:
            raise FitError(prefixed(entry.describe(), entry.problem))
        return entry

    @property
    def _fitted(self) -> list[Entry]:
        return [entry for entry in self._entries.values() if not entry.problem]

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"rates": lambda: charts.rates(self._fitted), "entry": self._entry_chart}

    def _entry_chart(self, component: Any = None, failure_mode: Any = None) -> Chart:
        if component is None and failure_mode is None:
            return charts.sources(self._fitted[0])
        return charts.sources(self._fitted_entry(component, failure_mode))

    def _main_charts(self) -> tuple[str, ...]:
        return ("rates",)

    def _headings_of(self, table: str) -> Mapping[str, str]:
        """They are not the population's own α and β."""
        return {"alpha": "Matching α", "beta": "Matching β"}
