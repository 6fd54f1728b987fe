"""The data book's estimator."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import ipywidgets

from ....charts import Chart, Inset
from ....charts.chart import HALF_HEIGHT
from ....data import BookEvidence
from ....data.book import Key, entry_name
from ....fitting.rates import two_stage_charts
from ....fitting.rates.hyperprior import CENTRE_SD, SPREAD_SCALE
from ....reports.contents import Report
from ....reports.data_book import BookReport, book_html
from ....studies.data_book import CompiledDataBook, charts, compile_data_book
from ....studies.data_book.compiling import book_of, fit_entries
from ....studies.data_book.entry import Entry
from ...kit.controls import Choice, Switch, TextField
from ...kit.data_kinds import BOOK
from ...kit.form import Form
from ...kit.frame import Estimator, View
from ...kit.scripted import Scripted, script
from ...kit.settings import Number, Option, Setting, Settings, WholeNumber
from ...kit.sliders import LogSlider, Slider
from .listing import COLUMNS, FILTERS, ORDERS, Listing
from .progress import BookProgress

_FAMILIES = {None: "Gamma or beta", "lognormal": "Lognormal"}
_HYPERPRIORS = {None: "Weakly informative", "uniform": "Uniform (the paper's)"}


class _Clicks(Scripted):
    """It tells the kernel what was clicked in the list of entries."""

    _esm = script("book.js")


class _Search(TextField):
    def accepts(self, value: Any) -> bool:
        return isinstance(value, str | None)


class DataBook(Estimator[CompiledDataBook]):
    """A live `compile_data_book`: a sortable list of many components' rates, each entry's charts, and one report.

    Parameters
    ----------
    data : BookEvidence, or anything that `read_data_book` takes
        By default a simulated book.
    **settings
        ``family, hyperprior, bounds, accuracy, spread_scale, centre_sd`` and ``project``, as `compile_data_book` takes
        them. They and ``data`` are traits.

    Examples
    --------
    >>> book = bathtub.DataBook(family="lognormal")
    >>> book.result.describe()
    'The book gives 8 rates, 1 of them with a warning.'
    """

    family = Option((None, "gamma", "lognormal", "beta"))
    hyperprior = Setting(None)
    bounds = Setting(None)
    accuracy = WholeNumber(2)
    spread_scale = Number(SPREAD_SCALE)
    centre_sd = Number(CENTRE_SD)
    project = Setting("")

    _TITLE = "Data book"
    _FUNCTION = compile_data_book
    _DATA = BOOK
    _LOOKS_AHEAD = False  # a fit shows its progress, and may take minutes
    _BOUND_TO_DATA: ClassVar = {"family": "the population", "bounds": "the bounds", "hyperprior": "the hyperprior"}

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        """What only code can set was chosen for the earlier entries, and may suit no other."""
        return value not in ("lognormal", "uniform")

    def _build(self, form: Form) -> None:
        self._progress = BookProgress(partial(self._screen.show_failure, "", ()), partial(self._setting_changed, None))
        self._clicks = _Clicks(layout={"display": "none"})
        self._clicks.on_msg(self._clicked)
        self._add_selection(form)
        form.heading("For every entry")
        form.labels["project"] = "Project"
        project = TextField("Project", "A heading for the tables and the report")
        form.field(project, lambda: str(self.project), lambda text: setattr(self, "project", text or ""))
        form.setting(
            "family", Choice("Population", "How a rate varies between plants; the beta is for demands", _FAMILIES)
        )
        form.field(
            Choice("Hyperprior", "What is believed about a population before the evidence", _HYPERPRIORS),
            lambda: "own" if self._has_own_hyperprior() else self.hyperprior,
            partial(setattr, self, "hyperprior"),
            options=lambda: _HYPERPRIORS | ({"own": "Given in code"} if self._has_own_hyperprior() else {}),
        )
        for name, slider in (
            ("spread_scale", LogSlider("Expected spread", "The scale of the prior on σ or 1/√α", 0.1, 3)),
            ("centre_sd", LogSlider("Vagueness of the centre", "The prior's sd for the log of the centre", 0.1, 10)),
        ):
            form.setting(name, slider, shown=lambda: self.hyperprior != "uniform")
        with form.numerical_settings():
            form.setting("accuracy", Slider("Accuracy", "Higher is finer and slower", 1, 4, limit=4))

    def _add_selection(self, form: Form) -> None:
        def to_the_top(_: object) -> None:
            form.selected["entry"] = None

        def clear_filters(_: object) -> None:
            form.selected.update(find=None, filter=None)

        entry = Choice("Entry", "The entry whose answer and charts are shown", self._entry_options())
        form.view("entry", entry, None, clear_filters, options=self._entry_options)
        form.view("find", _Search("Find", "List only the entries whose names hold these words"), None, to_the_top)
        form.view("filter", Choice("List", "Which entries are listed", FILTERS), None, to_the_top)
        form.view("order", Choice("Sort by", "The column that orders the list", ORDERS), None, to_the_top)
        form.view("descending", Switch("Highest first", "Reverse the order of the list"), False, to_the_top)

    def _entry_options(self) -> dict[Key | None, str]:
        return {None: "The first in the list", **{key: entry_name(key) for key in self.data.entries}}

    def _has_own_hyperprior(self) -> bool:
        return self.hyperprior not in (None, "uniform")

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._progress.box, self._clicks]

    def _clicked(self, _: object, request: dict[str, Any], buffers: object) -> None:
        selected = self._form.selected
        if request.get("order") in COLUMNS:
            is_again = request["order"] == selected["order"]
            descending = not selected["descending"] if is_again else request["order"] == "warnings"
            self._select({"order": request["order"], "descending": descending, "entry": None})
        elif "entry" in request:
            self._select({"entry": tuple(request["entry"])})

    def _fit(self, settings: Settings) -> CompiledDataBook:
        evidence = settings["data"]
        arguments = self._arguments(settings)
        project = arguments.pop("project")
        done = self._fit_cache(_entries_done, evidence, arguments)
        with self._progress.watching():
            entries = fit_entries(evidence, arguments, done=done)
        return book_of(evidence, entries, arguments, project)

    def _report(self, result: CompiledDataBook, settings: Settings, view: View) -> Report:
        listing = Listing.of(result._entries.values(), view)
        shown: dict[str, Chart | Inset] = {"book": listing.inset()}
        chosen = listing.chosen
        if chosen is None:
            return BookReport(result, result.describe(), shown)
        if not chosen.problem:
            shown["entry"] = charts.sources(chosen)
            shown["rate"] = self._fit_cache(_density_chart, result, chosen)
        return BookReport(result, result.describe(*chosen.key), shown, chosen=chosen)

    def _page(self, report: Report) -> str:
        assert isinstance(report, BookReport)
        return book_html(report, self._name or None)


def _entries_done(evidence: BookEvidence, arguments: Settings) -> list[Entry]:
    """Return an empty list. Kept for these arguments, it lets a book that was interrupted go on where it stood."""
    return []


def _density_chart(book: CompiledDataBook, entry: Entry) -> Chart:
    chart = two_stage_charts.rate(book.fit(*entry.key))
    return replace(chart, title=f"{entry.name}: a new plant", height=HALF_HEIGHT)
