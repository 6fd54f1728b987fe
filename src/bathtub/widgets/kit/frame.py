"""The frame that every estimator shares: the answer, a form, charts, notes, tables and downloads."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from inspect import signature
from typing import Any, ClassVar, Generic, TypeVar

import ipywidgets
import pandas as pd

from ...charts import Chart, Inset
from ...context import muted, watched
from ...errors import DataError, FitError
from ...fitting.calls import Call, with_call
from ...fitting.result import FitResult
from ...reports import notebook
from ...reports.code import Code, call, script, source
from ...reports.contents import Report, form_text
from ...reports.files import FilePath, write_whole
from ...reports.page import page_html
from ...text import listing
from .downloads import Downloads
from .export import ExportPanel
from .form import Form
from .look_ahead import Request, next_request
from .memory import Memory, key_of
from .messages import error_html, header_html
from .panel import row
from .runner import Runner
from .saving import Saveable, file_buttons
from .screen import BusyBar, Screen
from .settings import Setting, Settings
from .still import Bundle, words_alone

Result = TypeVar("Result", bound=FitResult)
View = Mapping[str, Any]
Charts = Mapping[str, Chart | Inset]

_FIRST_PAINT_SECONDS = 0.5
_SLOW_SECONDS = 0.03  # a step that is done sooner gains nothing from being made ahead


@dataclass(frozen=True)
class _Outcome(Generic[Result]):
    settings: Settings
    result: Result | None = None
    error: Exception | None = None


@dataclass(frozen=True)
class _Prepared(Generic[Result]):
    """What was made ahead for a slider's next step."""

    request: Request
    result: Result
    report: Report


class Estimator(Saveable, Generic[Result]):
    """A form and live charts over one fit function.

    A subclass names its `_TITLE`, `_FUNCTION` and `_DATA`, declares the function's arguments as `Setting` traits, and
    adds its controls in `_build`. The result's own charts are then shown; `_report` may choose others.

    The estimator's thread first fits, then makes the report, and only then paints it. Those steps read the
    ``settings`` and the ``view`` that they are given, and not the traits or the form, which may have moved on.
    After a slow step of a slider they also run for its likely next step, so they must change nothing but `_fit_cache`.
    """

    _TITLE: ClassVar[str]
    _FUNCTION: ClassVar[Callable[..., Any]]
    _LOOKS_AHEAD: ClassVar[bool] = True

    def __init__(self, data: Any = None, **settings: Any) -> None:
        arguments = signature(type(self)._FUNCTION).parameters
        self._names = [name for name in arguments if isinstance(self.traits().get(name), Setting)]
        if unknown := [name for name in settings if not self.has_trait(name)]:
            known = listing(self._names, most=20)
            raise TypeError(f"{type(self).__name__} has no setting {unknown[0]!r}. It has {known}.")
        self._fit_cache = Memory()
        self._latest: Settings = {}
        self._request = Request({}, {})
        self._guess: Request | None = None  # the request that is likely to follow
        self._fulfilled: Request | None = None  # the earlier guess, if the present request is the same
        self._prepared: _Prepared[Result] | None = None
        self._outcome: _Outcome[Result] = _Outcome({})
        self._shown: Report | Exception | None = None
        self._on_paint: Callable[[], None] = lambda: None  # the workbench's picture follows the estimator too
        super().__init__(data=self._read(data), **settings)
        self._lay_out()
        self.observe(self._setting_changed, ["data", *self._names])
        self._setting_changed(None)
        self._runner.wait(_FIRST_PAINT_SECONDS)

    @property
    def result(self) -> Result:
        """The fit for the present settings. It waits for an upload or a fit under way, and raises if the fit failed."""
        self._guess = None
        self._runner.drop_spare()
        self._wait()
        outcome = self._outcome
        settings = self._latest
        if outcome.settings is not settings:  # closed before the fit had ended
            outcome = self._attempt(settings)
            self._outcome = outcome
        if outcome.error is not None:
            raise outcome.error
        assert outcome.result is not None
        return outcome.result

    def to_dataframe(self, table: str = "summary") -> pd.DataFrame:
        """One of the tables of `result`; ``result.table_names`` lists them."""
        return self.result.to_dataframe(table)

    def to_code(self) -> str:
        """Python that repeats this fit without the widget, and leaves it in ``result``."""
        return script(data=self._latest["data"], result=self._call(Code("data"), self._latest))

    def to_html(self, path: FilePath | None = None) -> str:
        """Return the report of what the estimator shows, as one page of HTML. With a path, also write it there."""
        result = self.result
        with muted():
            page = self._page(self._labelled_report(result, self._latest, dict(self._form.selected)))
        if path is not None:
            write_whole(path, page.encode())
        return page

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._changed_arguments(self._latest).items())
        return f"{type(self).__name__}({settings})"

    # What a subclass fills in, or may replace.

    def _build(self, form: Form) -> None:
        """Fill the form, once."""
        raise NotImplementedError

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        """Any widgets that `_build` has made to stand between the answer and the charts."""
        return ()

    def _fit(self, settings: Settings) -> Result:
        result: Result = type(self)._FUNCTION(settings["data"], **self._arguments(settings))
        return result

    def _early_charts(self, settings: Settings, view: View) -> Charts:
        """Charts that are ready long before the whole report, and are drawn first so that they follow a drag."""
        return {}

    def _report(self, result: Result, settings: Settings, view: View) -> Report:
        """What is to be shown: the sentence, the charts, and the result whose tables and downloads are offered."""
        makers: dict[str, Callable[[], Chart | Inset]] = {**result._charts(), **result._insets()}
        return Report(result, result.describe(), {name: make() for name, make in makers.items()})

    def _show_chosen(self, result: Result, settings: Settings) -> None:
        """Move the controls of any settings that were left for the fit to choose."""

    def _reconcile(self, name: str) -> None:
        """Adjust the settings that the change of one has made contradictory."""

    def _join_workbench(self, open_next: Callable[[str, Any], object]) -> None:
        """Learn how to lead on: ``open_next`` shows the estimator of a class name on the data that it is given."""

    # What a subclass may call.

    def _variant(self, settings: Settings, **changes: Any) -> Result | None:
        """The fit under other settings, to draw beside the result; None if there is none."""
        try:
            return self._fit(settings | changes)
        except (DataError, FitError):
            return None

    def _repaint(self) -> None:
        """Make and paint the report again, though neither the settings nor the view have changed."""
        self._fulfilled = None
        self._runner.submit(self._update)

    # The machinery.

    def _lay_out(self) -> None:
        self._header = ipywidgets.HTML()
        self._busy = BusyBar()
        self._runner = Runner(self._busy.show_busy)
        self._form = Form(self, self._submit)
        self._downloads = Downloads(self._form.refuse)
        self._screen = Screen(ExportPanel(self._downloads, self._repaint, self._page))
        self._build(self._form)

        screen = self._screen
        data_button, data_panels = self._data_controls()
        self._file_buttons = file_buttons(self, self._downloads, self._form.attempt)
        top = ipywidgets.Box([self._header, row(self._busy, data_button, self._file_buttons)]).add_class("bt-top")
        # The answer stands beside the form and not above it, so that a longer sentence moves no slider.
        above = [self._form.remark, screen.error, screen.answer, *self._above_charts()]
        main = ipywidgets.VBox([*above, screen.charts, screen.notes]).add_class("bt-main")
        body = ipywidgets.Box([self._form, main]).add_class("bt-body")
        self._fill(top, *data_panels, body, screen.export, self._downloads)

    def _wait(self) -> None:
        if self._data_panel is not None:
            self._data_panel.wait()
        self._runner.wait()

    def _stop(self) -> None:
        super()._stop()
        self._downloads.stop()
        self._runner.close()

    def _arguments(self, settings: Settings) -> Settings:
        return {name: settings[name] for name in self._names}

    def _changed_arguments(self, settings: Settings) -> Settings:
        traits = self.traits()
        return {name: value for name, value in self._arguments(settings).items() if value != traits[name].default_value}

    def _call(self, data: Any, settings: Settings) -> Code:
        return call(f"bathtub.{type(self)._FUNCTION.__name__}", data, **self._changed_arguments(settings))

    def _setting_changed(self, change: Any) -> None:
        earlier = self._latest
        notice = ""
        if earlier and earlier["data"] is not self.data:
            self._latest = earlier | {"data": self.data}  # a setting that is reset below comes through here too
            self._fit_cache = Memory()
            notice = self._leave_data(earlier)
        if change is not None:
            self._reconcile(change.name)
        self._latest = {name: getattr(self, name) for name in ("data", *self._names)}
        self._header.value = header_html(self._TITLE, self._describe_data())
        self._form.view_changed()
        self._form.remark.value = notice

    def _submit(self) -> None:
        earlier = self._request
        if earlier.settings is self._latest and earlier.view == self._form.selected:
            return
        request = Request(self._latest, dict(self._form.selected))
        step = self._form.step
        # Only a slider's move can use what was made ahead. Any other change may be of something that it rests on.
        is_guessed = step is not None and self._guess is not None and self._guess.matches(request)
        self._fulfilled = self._guess if is_guessed else None
        self._guess = None if step is None else next_request(earlier, request, step)
        self._request = request
        self._runner.submit(self._update, needs_spare=is_guessed)

    def _recorded_fit(self, settings: Settings) -> Result:
        result = self._fit(settings)
        if result._call is None:  # it was put together from kept parts, and not by the public function
            with_call(result, Call.of(type(self)._FUNCTION, settings["data"], self._arguments(settings)))
        return result

    def _attempt(self, settings: Settings) -> _Outcome[Result]:
        try:
            with watched(self._busy.show_progress):
                return _Outcome(settings, self._recorded_fit(settings))
        except Exception as error:
            return _Outcome(settings, error=error)

    def _prepare(self, guess: Request) -> None:
        with suppress(Exception):  # if the guess comes true, the fit will meet the same fault and report it
            result = self._outcome.result
            if result is None or key_of(guess.settings) != key_of(self._outcome.settings):
                result = self._recorded_fit(guess.settings)
            self._prepared = _Prepared(guess, result, self._report(result, guess.settings, guess.view))

    def _labelled_report(self, result: Result, settings: Settings, view: View) -> Report:
        prepared = self._prepared
        if prepared is not None and prepared.result is result and prepared.request.matches(Request(settings, view)):
            report = prepared.report
        else:
            report = self._report(result, settings, view)
        if report.result is not result:  # it has settings of its own
            return replace(report, labels=self._form.labels)
        return replace(report, labels=self._form.labels, wording=self._form.wording(settings))

    def _update(self) -> None:
        started = time.monotonic()
        request = self._request
        settings, view = request
        prepared = self._prepared
        if prepared is not None and not (prepared.request is self._fulfilled and prepared.request.matches(request)):
            prepared = None
        self._prepared = prepared
        if prepared is not None:
            self._outcome = _Outcome(settings, prepared.result)
        elif self._outcome.settings is not settings:
            with suppress(Exception):  # the fit will meet the same fault, and report it
                if early := self._early_charts(settings, view):
                    self._screen.charts.update(early)
            self._outcome = self._attempt(settings)
        try:
            self._shown = self._paint(self._outcome, view)
        except Exception as error:
            self._shown = error
            message = error_html(error, self._form.in_own_words)
            self._screen.show_failure(message, self._reader_warnings(settings["data"]))
        self._still.follow()
        self._on_paint()
        self._prepared = None
        guess = self._guess
        is_slow = prepared is not None or time.monotonic() - started > _SLOW_SECONDS
        if self._LOOKS_AHEAD and guess is not None and is_slow:
            self._runner.leave_spare(partial(self._prepare, guess))

    def _paint(self, outcome: _Outcome[Result], view: View) -> Report:
        if outcome.error is not None:
            raise outcome.error
        assert outcome.result is not None
        report = self._labelled_report(outcome.result, outcome.settings, view)
        if not self._runner.superseded:
            self._show_chosen(outcome.result, outcome.settings)
        self._screen.show(report)
        return report

    def _page(self, report: Report) -> str:
        return page_html(report, self._name or None)

    def _picture(self) -> Bundle:
        shown = self._shown
        title = self._name or self._TITLE
        if not isinstance(shown, Report):
            return words_alone(title, "There is no fit." if shown is None else form_text(shown))
        with muted():
            return notebook.still(shown, title, self._describe_data(), self._form.hidden())


@source.register(Estimator)
def _estimator_source(estimator: Estimator[Any]) -> str:
    return estimator._call(estimator.data, estimator._latest)
