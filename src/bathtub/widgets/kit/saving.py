"""Turning estimators into the contents of a saved file, and back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import ipywidgets

from ...errors import DataError
from ...reports import saved
from ...reports.files import FilePath, write_whole
from ...reports.saved import Link, SavedAnalysis, SavedFile
from ...text import listing
from .downloads import Download, Downloads
from .form import Form
from .panel import row
from .settings import Setting, Settings
from .upload import Upload
from .with_data import WithData

_MOST_BYTES = 500_000_000  # a table of the largest size that is read takes more room as JSON


class Saveable(WithData):
    """A base of `Estimator`. A file names the class that declares the fit function, and may name no other."""

    KINDS: ClassVar[dict[str, type["Saveable"]]] = {}

    _TITLE: ClassVar[str]
    _KIND: ClassVar[str]

    _names: list[str]
    _latest: Settings
    _form: Form

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "_FUNCTION" in vars(cls):
            cls._KIND = cls.__name__
            Saveable.KINDS.setdefault(cls.__name__, cls)

    def __init__(self, **traits: Any) -> None:
        self._name = ""  # the one that the user has given it in a workbench
        self._owned: list[Saveable] = []  # opened from a file for this one to follow, and shown nowhere
        super().__init__(**traits)

    def save(self, path: FilePath) -> None:
        """Write the data, the settings and what is selected to a JSON file, which `load` opens.

        If that fails, any earlier file of that name stays whole.
        """
        if self._data_panel is not None:
            self._data_panel.wait()
        write_whole(path, saved.encode(self._contents()))

    def _contents(self) -> SavedFile:
        return contents("estimator", [self], self)

    def _list_name(self) -> str:
        """What it is called among others: the name that it was given, or else its data and its method."""
        data_name = getattr(self.data, "_name", None)
        return self._name or (f"{data_name}: {self._TITLE}" if data_name else self._TITLE)

    def _file_name(self) -> str:
        stem = (getattr(self.data, "_name", None) or "").partition(".")[0]
        return f"{' '.join(filter(None, [stem, self._TITLE]))}.json"

    def _state(self, settings: Settings | None = None) -> SavedAnalysis:
        """What it takes to build the estimator again, with the present data and settings or with others."""
        settings = settings or self._latest
        arguments = {name: settings[name] for name in self._names}
        return SavedAnalysis(self._KIND, settings["data"], arguments, dict(self._form.selected), self._name)

    def _open(self, file: SavedFile) -> None:
        """Take the data and settings of a saved estimator of this kind. If they are refused, nothing changes."""
        if file.kind == "workbench":
            raise DataError("This file holds a whole workbench. Open it in the workbench.")
        assert file.shown is not None
        kind = kind_of(file.analyses[file.shown])
        if kind._KIND != self._KIND:
            raise DataError(f"This file is for another estimator: {kind._TITLE}. Open it there, or in the workbench.")
        opened = open_estimator(file)  # which checks all that the file holds
        state = opened._state()
        earlier_owned = self._owned
        self._owned = opened._owned
        opened._owned = []
        opened.close()
        self._adopt(state)
        for estimator in earlier_owned:
            estimator.close()

    def _adopt(self, state: SavedAnalysis) -> None:
        self._arrival = "revision"  # the settings come with the data
        try:
            with self.hold_trait_notifications():
                self.data = state.data
                for name, value in state.settings.items():
                    setattr(self, name, value)
        finally:
            self._arrival = "code"
        self._select(state.view)

    def _select(self, view: Mapping[str, Any]) -> None:
        self._form.selected.update({name: view[name] for name in self._form.selected.keys() & view.keys()})
        self._form.view_changed()

    def _stop(self) -> None:
        super()._stop()
        for estimator in self._owned:
            estimator.close()


def followed(data: Any) -> list[Saveable]:
    """The estimators among a system's parts."""
    return [part for part in data.values() if isinstance(part, Saveable)] if isinstance(data, dict) else []


def contents(kind: Any, estimators: Sequence[Saveable], shown: Saveable | None) -> SavedFile:
    """The estimators as they now are. Each comes after those that it follows, which are added if they are missing."""
    places: dict[int, int] = {}
    analyses: list[SavedAnalysis] = []

    def add(estimator: Saveable) -> Link:
        if id(estimator) not in places:
            state = estimator._state()
            if followed(state.data):
                parts = {name: add(part) if isinstance(part, Saveable) else part for name, part in state.data.items()}
                state = replace(state, data=parts)
            places[id(estimator)] = len(analyses)
            analyses.append(state)
        return Link(places[id(estimator)])

    for estimator in estimators:
        add(estimator)
    return SavedFile(kind, analyses, None if shown is None else places[id(shown)])


def kind_of(analysis: SavedAnalysis) -> type[Saveable]:
    if analysis.estimator not in Saveable.KINDS:
        raise DataError(
            f"The file holds an analysis by {analysis.estimator!r}, which this release does not have. "
            "If a later one wrote it, upgrade bathtub."
        )
    return Saveable.KINDS[analysis.estimator]


def build(analysis: SavedAnalysis, earlier: Sequence[Saveable] = ()) -> Any:
    """Return a new estimator in that state. Its links are to the ``earlier`` estimators of its file."""
    kind = kind_of(analysis)
    damaged = f"The saved analysis {analysis.name or kind._TITLE!r} is damaged."
    traits = kind.class_traits()
    if unknown := [name for name in analysis.settings if not isinstance(traits.get(name), Setting)]:
        raise DataError(f"{damaged} It has settings that this release does not know: {listing(map(repr, unknown))}.")
    data = analysis.data
    if data is None or isinstance(data, str | bytes):  # these would stand for the sample set, or for a path
        raise DataError(f"{damaged} It holds no data.")
    if isinstance(data, dict):
        data = {name: earlier[part.index] if isinstance(part, Link) else part for name, part in data.items()}
    try:
        estimator = kind(data=data, **analysis.settings)
    except (ValueError, TypeError, AttributeError, LookupError) as error:
        raise DataError(f"{damaged} {error}") from error
    estimator._name = analysis.name
    estimator._select(analysis.view)
    return estimator


def build_all(file: SavedFile) -> list[Any]:
    """Return a new estimator for each analysis of the file; or, if one is refused, leave none behind."""
    estimators: list[Saveable] = []
    try:
        for analysis in file.analyses:
            estimators.append(build(analysis, estimators))
    except DataError:
        for estimator in estimators:
            estimator.close()
        raise
    return estimators


def open_estimator(file: SavedFile) -> Any:
    """Return the estimator that a file of one holds. Those that it follows are closed with it."""
    estimators = build_all(file)
    assert file.shown is not None
    estimator = estimators.pop(file.shown)
    estimator._owned = estimators
    return estimator


def file_buttons(owner: Any, downloads: Downloads, attempt: Callable[[Callable[[], object]], None]) -> ipywidgets.Box:
    """Save and Open, for an estimator or a workbench. ``attempt`` runs an action, and shows why if it is refused."""

    def choose() -> Download:
        return Download(owner._file_name(), partial(saved.encode, owner._contents()))

    def uploaded(change: Any) -> None:
        if change.new:
            upload.value = ()  # so that the same file can be opened again
            attempt(lambda: owner._open(saved.decode(bytes(change.new[0]["content"]))))

    save = downloads.button("Save", "Download the data and settings as a file that can be opened again", choose)
    upload = Upload(description="Open", tooltip="Open a saved file", accept=".json", limit=_MOST_BYTES)
    upload.observe(uploaded, "value")
    return row(save, upload)
