"""The workbench: several named analyses, of which one is shown."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets

from ...arguments import choice
from ...errors import DataError
from ...reports import saved
from ...reports.files import FilePath, write_whole
from ...reports.saved import SavedAnalysis, SavedFile
from ...text import listing
from ..estimators.lives import LifeEstimator
from ..kit.data_panel import File
from ..kit.downloads import Downloads
from ..kit.frame import Estimator
from ..kit.messages import error_html, header_html, notice_html
from ..kit.panel import Panel, reveal
from ..kit.saving import build, build_all, contents, file_buttons, followed
from ..kit.settings import Settings
from ..kit.still import Bundle, words_alone
from .bar import Actions, AnalysisBar
from .cards import KINDS, QUESTIONS, Cards, Kind

Analysis = Estimator[Any]


class Workbench(Panel):
    """The estimators, arranged by the data that they need. It holds any number of named analyses, and shows one.

    Data that are given to one estimator pass to the next one for the same kind of data. A part of a system stays
    tied to its data: if its estimator is given others, the earlier analysis is kept, and the part follows that.

    Examples
    --------
    >>> bench = bathtub.Workbench()
    >>> bench.show("PiecewiseWeibullEstimator").data = bathtub.samples.nelson_group6()
    >>> bench.show("GPHEstimator").data
    <Lifetimes: 64 units, 40 failed, 24 suspended>
    >>> _ = bench.add("GPHEstimator", bathtub.samples.calvin(), name="Pumps")
    >>> list(bench.analyses)[1:]
    ["Nelson's Group 6 (sample): Generalised phase-type (GPH)", 'Pumps']
    """

    def __init__(self) -> None:
        super().__init__()
        self._analyses: list[Analysis] = []
        self._history: list[Analysis] = []  # those that have been shown, the latest first
        self._removed: SavedAnalysis | None = None
        self._remark = ipywidgets.HTML()
        self._cards = Cards(partial(self._turn_to, by_form=True), self._attempt)
        actions: tuple[Callable[..., object], ...] = (
            self.show,
            self._rename,
            self._add_like_shown,
            self._remove,
            self._restore,
        )
        self._bar = AnalysisBar(Actions(*map(self._action, actions)))
        self._stage = ipywidgets.VBox()
        self._downloads = Downloads(self._refuse)
        title = ipywidgets.HTML(header_html("What data do you have?", "Choose what you want from them."))
        top = ipywidgets.Box([title, file_buttons(self, self._downloads, self._attempt)]).add_class("bt-top")
        self._fill(top, self._cards, self._bar, self._remark, self._stage, self._downloads)
        self._refresh()

    @property
    def estimator(self) -> Analysis | None:
        """The one that is shown."""
        return self._history[0] if self._history else None

    @property
    def analyses(self) -> dict[str, Analysis]:
        """The estimators by name. One that has not been given a name is called after its data and its method."""
        named: dict[str, Analysis] = {}
        for estimator in self._analyses:
            named[_numbered(estimator._list_name(), named)] = estimator
        return named

    def show(self, name: str) -> Analysis:
        """Show the analysis of that name, or the estimator of that class name, and return it."""
        analyses = self.analyses
        if choice("name", name, [*KINDS, *analyses]) in KINDS:
            return self._turn_to(KINDS[name], by_form=False)
        return self._put_on_stage(analyses[name])

    def add(self, estimator: str, data: Any = None, name: str = "") -> Analysis:
        """Start another analysis with the estimator of that class name, show it, and return it."""
        kind = KINDS[choice("estimator", estimator, KINDS)]
        self._require_free(name)
        analysis = kind(data)
        analysis._name = name
        analysis._wants_data.value = data is None
        return self._put_on_stage(self._take_in(analysis))

    def save(self, path: FilePath) -> None:
        """Write every analysis to one JSON file, which `load` opens. If that fails, any earlier file stays whole."""
        self._wait_for_upload()
        write_whole(path, saved.encode(self._contents()))

    def __repr__(self) -> str:
        return "Workbench()"

    # Choosing an analysis.

    def _turn_to(self, kind: Kind, by_form: bool) -> Analysis:
        """Show an estimator of that kind, on the data of its sort that were last in view."""
        self._wait_for_upload()
        data = next((other.data for other in self._history if kind._DATA and other._DATA is kind._DATA), None)
        candidates = [other for other in (*self._history, *self._analyses) if type(other) is kind]
        for candidate in candidates:
            if data is None or candidate.data is data:
                return self._put_on_stage(candidate)
        if not candidates or _systems_with(candidates[0]) or (by_form and _file_of(candidates[0].data)):
            return self.add(kind.__name__, data)
        candidates[0]._assign_data(data, "form" if by_form else "code")
        return self._put_on_stage(candidates[0])

    def _open_under(self, door: str, file: File) -> None:
        """Read a table that an import panel has found to be of another kind, under the heading where it belongs."""
        estimator = self._turn_to(next(iter(QUESTIONS[door])), by_form=True)
        if estimator._data_panel is not None:
            estimator._wants_data.value = True
            estimator._data_panel.open_file(file)

    def _lead_on(self, estimator: str, data: Any) -> Analysis:
        """Show the analysis to which another leads, and start it unless it is here already."""
        for analysis in self._analyses:
            if type(analysis) is KINDS[estimator] and analysis.data == data:
                return self._put_on_stage(analysis)
        return self.add(estimator, data)

    def _put_on_stage(self, estimator: Analysis) -> Analysis:
        self._history = [estimator, *(other for other in self._history if other is not estimator)]
        self._refresh()
        return estimator

    def _painted(self) -> None:
        self._cards.mark(self.estimator)  # the user may have turned to another tab
        self._still.follow()

    def _refresh(self) -> None:
        shown = self.estimator
        names = self.analyses
        shown_name = next((name for name, estimator in names.items() if estimator is shown), None)
        self._bar.show(list(names), shown_name, shown._name if shown else "", self._removed is not None)
        self._cards.mark(shown)
        self._stage.children = [shown] if shown else []
        LifeEstimator._announce()
        self._still.follow()

    # Adding, naming and removing.

    def _take_in(self, estimator: Analysis, before: Analysis | None = None) -> Analysis:
        if estimator._name:  # one that is opened or brought back may find its name in use
            estimator._name = _numbered(estimator._name, self.analyses)
        self._analyses.insert(len(self._analyses) if before is None else self._analyses.index(before), estimator)
        estimator._on_new_data = partial(self._keep_earlier, estimator)
        estimator._on_paint = self._painted
        estimator._join_workbench(self._lead_on)
        estimator.observe(lambda _: self._refresh(), "data")
        reveal(estimator._file_buttons, False)  # the workbench's own save all its analyses
        if estimator._data_panel is not None:
            estimator._data_panel.doors.update({door: partial(self._open_under, door) for door in QUESTIONS})
        return estimator

    def _keep_earlier(self, estimator: Analysis, earlier: Settings, by_form: bool) -> None:
        """When an estimator is given new data, keep its earlier analysis if that is a part, or of another file."""
        systems = _systems_with(estimator)
        is_other_file = by_form and _file_of(earlier["data"]) not in (None, _file_of(estimator.data))
        removed = self._removed
        is_part_of_removed = removed is not None and estimator in followed(removed.data)
        if not systems and not is_other_file and not is_part_of_removed:
            return
        kept = build(estimator._state(earlier))
        estimator._name = ""
        self._take_in(kept, before=estimator)
        for system in systems:
            system.data = _with_part_replaced(system.data, estimator, kept)
        if removed is not None and is_part_of_removed:  # its removal can still be undone
            self._removed = replace(removed, data=_with_part_replaced(removed.data, estimator, kept))
        tie = ", and the system's part stays tied to it" if systems else ""
        self._remark.value = notice_html(f"The earlier analysis is kept as “{kept._list_name()}”{tie}.")

    def _add_like_shown(self) -> None:
        assert self.estimator is not None
        self.add(self.estimator._KIND)

    def _rename(self, name: str) -> None:
        assert self.estimator is not None
        if name != self.estimator._name:
            self._require_free(name)
        self.estimator._name = name
        self._refresh()

    def _require_free(self, name: str) -> None:
        if not isinstance(name, str):
            raise DataError(f"name must be text, not {name!r}.")
        if name in self.analyses or name in KINDS:
            raise DataError(f"The name {name!r} is in use. Give another.")

    def _remove(self) -> None:
        estimator = self.estimator
        assert estimator is not None
        systems = _systems_with(estimator)
        if parts := [name for system in systems for name, part in system.data.items() if part is estimator]:
            raise DataError(f"A system uses this analysis as {listing(map(repr, parts))}. Remove it there first.")
        self._removed = estimator._state()
        self._analyses.remove(estimator)
        self._history = self._history[1:] or self._analyses[-1:]
        self._refresh()
        estimator.close()

    def _restore(self) -> None:
        removed = self._removed
        if removed is not None:
            self._removed = None
            self._put_on_stage(self._take_in(build(removed)))

    # Saving and opening.

    def _contents(self) -> SavedFile:
        return contents("workbench", self._analyses, self.estimator)

    def _file_name(self) -> str:
        return "workbench.json"

    def _open(self, file: SavedFile) -> None:
        """Add the file's analyses to those that are here, so that no work is lost."""
        estimators = [self._take_in(estimator) for estimator in build_all(file)]
        if estimators:
            self._put_on_stage(estimators[file.shown or 0])

    # The machinery.

    def _action(self, act: Callable[..., object]) -> Callable[..., None]:
        return lambda *arguments: self._attempt(partial(act, *arguments))

    def _attempt(self, action: Callable[[], object]) -> None:
        """Do what the user asked for, or show why that cannot be done."""
        self._remark.value = ""
        try:
            action()
        except DataError as error:
            self._refuse(error)

    def _refuse(self, error: Exception) -> None:
        self._remark.value = error_html(error)

    def _wait_for_upload(self) -> None:
        """A long file that is still being read is to count too."""
        if self.estimator is not None and self.estimator._data_panel is not None:
            self.estimator._data_panel.wait()

    def _wait(self) -> None:
        if self.estimator is not None:
            self.estimator._wait()

    def _picture(self) -> Bundle:
        if self.estimator is None:
            return words_alone("Workbench", "Run this cell to choose an analysis.")
        return self.estimator._picture()

    def _stop(self) -> None:
        self._downloads.stop()
        for estimator in self._analyses:
            estimator.close()


def _numbered(name: str, taken: Collection[str]) -> str:
    """The name, with a number after it if it is taken."""
    free_name = name
    repeats = 1
    while free_name in taken:
        repeats += 1
        free_name = f"{name} ({repeats})"
    return free_name


def _systems_with(estimator: Analysis) -> list[Analysis]:
    """The systems of which it is a part."""
    return list(estimator._followers) if isinstance(estimator, LifeEstimator) else []


def _with_part_replaced(parts: dict[str, Any], old: Analysis, new: Analysis) -> dict[str, Any]:
    return {name: new if part is old else part for name, part in parts.items()}


def _file_of(data: Any) -> str | None:
    """The name of the user's own file that the data came from."""
    name: str | None = getattr(data, "_name", None)
    return None if name is None or name.endswith("(sample)") else name
