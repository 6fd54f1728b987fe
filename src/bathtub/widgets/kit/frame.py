"""The frame that every estimator shares: form, charts, one sentence, notes, tables and export."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from inspect import signature
from typing import Any, ClassVar, Generic, TypeVar

import ipywidgets
import pandas as pd
import traitlets

from ...context import watched
from ...errors import DataError, FitError
from ...fitting.result import FitResult
from ...reports.code import Code, call, script, source
from ...text import listing
from .data_kinds import DataKind
from .data_panel import DataPanel
from .export import ExportPanel, Report
from .form import Form
from .memory import Memory
from .messages import error_html, notes_html, reading
from .panel import Panel, reveal
from .runner import Runner
from .settings import Data, Setting

Result = TypeVar("Result", bound=FitResult)
Settings = dict[str, Any]

_PROGRESS = '<div class="bt-progress"><progress></progress> Fitting…</div>'  # shown after half a second
_FIRST_PAINT_SECONDS = 0.5


@dataclass(frozen=True)
class _Outcome(Generic[Result]):
    settings: Settings
    result: Result | None = None
    error: Exception | None = None


class Estimator(Panel, Generic[Result]):
    """A form and live charts over one fit function.

    A subclass names its `_TITLE`, `_FUNCTION` and `_DATA`, declares the function's arguments as `Setting` traits, and
    fills in `_build` and `_paint`. Fitting and painting run on the estimator's own thread, so they read the
    ``settings`` that they are given, and not the traits, which may have moved on.
    """

    data = Data(allow_none=True)

    _TITLE: ClassVar[str]
    _FUNCTION: ClassVar[Callable[..., Any]]
    _DATA: ClassVar[DataKind | None] = None

    def __init__(self, data: Any = None, **settings: Any) -> None:
        self._runner, self._kept = Runner(self._show_busy), Memory()
        self._names = [
            n for n in signature(type(self)._FUNCTION).parameters if isinstance(self.traits().get(n), Setting)
        ]
        if unknown := [name for name in settings if not self.has_trait(name)]:
            raise TypeError(
                f"{type(self).__name__} has no setting {unknown[0]!r}. It has {listing(self._names, most=20)}."
            )
        self._latest: Settings = {}
        self._data_panel: DataPanel | None = None
        self._outcome: _Outcome[Result] = _Outcome({})
        super().__init__(data=self._read(data), **settings)
        self._header, self._busy, self._message, self._reading = (ipywidgets.HTML() for _ in range(4))
        self._form, self._export = Form(self, self._refresh), ExportPanel(self._refresh)
        charts = ipywidgets.Box(self._build(self._form)).add_class("bt-charts")
        body = ipywidgets.Box([self._form, charts]).add_class("bt-body")
        self._fill(*self._top(), self._form.refusal, self._message, body, self._reading, self._export)
        self.observe(self._setting_changed, ["data", *self._names])
        self._setting_changed(None)
        self._runner.wait(_FIRST_PAINT_SECONDS)

    @property
    def result(self) -> Result:
        """The fit for the present settings. It waits for an upload or a fit under way, and raises if the fit failed."""
        if self._data_panel is not None:
            self._data_panel.wait()
        self._runner.wait()
        outcome, settings = self._outcome, self._latest
        if outcome.settings is not settings:  # closed before the fit had ended
            outcome = self._outcome = self._attempt(settings)
        if outcome.error is not None:
            raise outcome.error
        assert outcome.result is not None
        return outcome.result

    def to_dataframe(self, table: str = "summary") -> pd.DataFrame:
        """One of the tables of `result`; ``result.table_names`` lists them."""
        return self.result.to_dataframe(table)

    def to_code(self) -> str:
        """Python that repeats this fit without the widget, and leaves it in ``result``."""
        return self._code(self._latest)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._changed_arguments(self._latest).items())
        return f"{type(self).__name__}({settings})"

    # What a subclass fills in, or may replace.

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        """Fill the form and return the charts, once."""
        raise NotImplementedError

    def _paint(self, result: Result, settings: Settings) -> None:
        raise NotImplementedError

    def _fit(self, settings: Settings) -> Result:
        result: Result = type(self)._FUNCTION(settings["data"], **self._arguments(settings))
        return result

    def _report(self, result: Result, settings: Settings) -> Report:
        """What the sentence, the tables and the downloads are about."""
        name = type(self)._FUNCTION.__name__.partition("_")[2]
        return Report(name, result, self._arguments(settings), partial(self._code, settings))

    def _read(self, data: Any) -> Any:
        """Check what was given as ``data``; None stands for the sample set."""
        assert self._DATA is not None
        return self._DATA.checked(data)

    def _describe_data(self) -> str:
        return str(self.data._caption())

    def _reader_warnings(self, data: Any) -> Sequence[str]:
        """The reader's doubts about the data, or about those of a fit that was given as data."""
        return getattr(getattr(data, "data", data), "warnings", ())

    def _reconcile(self, name: str) -> None:
        """Adjust the settings that the change of one has made contradictory."""

    # What a subclass may call. `_kept` is a `Memory`.

    def _variant(self, settings: Settings, **changes: Any) -> Result | None:
        """The fit under other settings, to draw beside the result; None if there is none."""
        try:
            return self._fit(settings | changes)
        except (DataError, FitError):
            return None

    def _refresh(self) -> None:
        self._runner.submit(self._update)

    def _call(self, data: Any, settings: Settings) -> Code:
        return call(f"bathtub.{type(self)._FUNCTION.__name__}", data, **self._changed_arguments(settings))

    # The machinery.

    def _top(self) -> list[ipywidgets.Widget]:
        """The header, and the panel for the user's own data that its button opens."""
        self._wants_data = ipywidgets.ToggleButton(description="Your data", tooltip="Upload, paste or pick a sample")
        top = ipywidgets.Box([self._header, self._busy.add_class("bt-busy"), self._wants_data]).add_class("bt-top")
        if self._DATA is None:
            reveal(self._wants_data, False)
            return [top]
        panel = DataPanel(self._DATA, partial(setattr, self, "data"))
        self._data_panel = panel
        self.observe(lambda change: panel.follow(change.new), "data")
        reveal(panel, False)
        self._wants_data.observe(lambda change: reveal(panel, change.new), "value")
        return [top, panel]

    def _stop(self) -> None:
        if self._data_panel is not None:
            self._data_panel.stop()
        self._runner.close()

    @traitlets.validate("data")
    def _validate_data(self, proposal: Any) -> Any:
        return self._read(proposal.value)

    def _arguments(self, settings: Settings) -> Settings:
        return {name: settings[name] for name in self._names}

    def _changed_arguments(self, settings: Settings) -> Settings:
        traits = self.traits()
        return {name: value for name, value in self._arguments(settings).items() if value != traits[name].default_value}

    def _code(self, settings: Settings) -> str:
        return script(data=settings["data"], result=self._call(Code("data"), settings))

    def _setting_changed(self, change: Any) -> None:
        if change is not None:
            self._reconcile(change.name)
        if self._latest.get("data") is not self.data:
            self._kept = Memory()
        self._latest = {name: getattr(self, name) for name in ("data", *self._names)}
        self._header.value = (
            f'<div class="bt-header"><b>{self._TITLE}</b><span>{escape(self._describe_data())}</span></div>'
        )
        self._form.view_changed()

    def _attempt(self, settings: Settings) -> _Outcome[Result]:
        try:
            with watched(self._show_progress):
                return _Outcome(settings, self._fit(settings))
        except Exception as error:
            return _Outcome(settings, error=error)

    def _update(self) -> None:
        if self._outcome.settings is not self._latest:
            self._outcome = self._attempt(self._latest)
        settings, result, error = self._outcome.settings, self._outcome.result, self._outcome.error
        warnings = self._reader_warnings(settings["data"])
        if result is not None:
            try:
                self._paint(result, settings)
                report = self._report(result, settings)
                self._reading.value = reading(report.result, warnings)
                self._export.show(report)
            except Exception as fault:
                error = fault
        if error is None:
            self._message.value = ""
            self.remove_class("bt-stale")
        else:
            # The notes under the charts are still those of the last good fit, which may be of other data.
            self._message.value = error_html(error) + (notes_html(warnings, warnings) if warnings else "")
            self._export.withdraw()
            self.add_class("bt-stale")

    def _show_progress(self, done: int, total: int) -> None:
        if time.monotonic() - self._busy_since > _FIRST_PAINT_SECONDS:
            self._busy.value = f'<div class="bt-hint"><progress value="{done}" max="{total}"></progress> Fitting…</div>'

    def _show_busy(self, busy: bool) -> None:
        self._busy.value, self._busy_since = _PROGRESS if busy else "", time.monotonic()


@source.register(Estimator)
def _estimator_source(estimator: Estimator[Any]) -> str:
    return estimator._call(estimator.data, estimator._latest)
