"""The frame that every estimator shares: form, charts, one sentence, notes, tables and export."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from importlib.resources import files
from typing import Any, ClassVar, Generic, TypeVar

import ipywidgets
import pandas as pd
import traitlets

from .. import samples
from ..context import watched
from ..errors import DataError
from ..fitting.result import FitResult
from ..text import listing
from .code import Code, call, script, source
from .controls import Control
from .data_panel import DataKind, DataPanel
from .export import ExportPanel
from .messages import error_html, reading
from .runner import Runner
from .settings import Setting

Result = TypeVar("Result", bound=FitResult)
Value = TypeVar("Value")
Settings = dict[str, Any]

_STYLE = f"<style>{files(__package__).joinpath('style.css').read_text(encoding='utf-8')}</style>"
_PROGRESS = '<div class="bt-progress"><progress></progress> Fitting…</div>'  # shown after half a second
_FIRST_PAINT_SECONDS = 0.5


@dataclass(frozen=True)
class _Outcome(Generic[Result]):
    settings: Settings
    result: Result | None = None
    error: Exception | None = None


def style_sheet() -> ipywidgets.HTML:
    return ipywidgets.HTML(_STYLE, layout={"display": "none"})


def hint(text: str) -> ipywidgets.HTML:
    """A line of small print for a form."""
    return ipywidgets.HTML(f'<div class="bt-hint">{escape(text)}</div>')


def descendants(widget: ipywidgets.Widget) -> Iterator[ipywidgets.Widget]:
    """Every widget that the browser needs for this one: children, marks, scales, layouts and styles."""
    seen, values = {id(widget)}, [getattr(widget, name) for name in widget.keys]
    while values:
        value = values.pop()
        if isinstance(value, list | tuple | dict):
            values += value.values() if isinstance(value, dict) else value
        elif isinstance(value, ipywidgets.Widget) and id(value) not in seen:
            seen.add(id(value))
            values += [getattr(value, name) for name in value.keys]
            yield value


class Estimator(ipywidgets.VBox, Generic[Result]):
    """A form and live charts over one fit function.

    A subclass declares the function's arguments as `Setting` traits, and fills in `_read`, `_build`
    and `_paint`. Fitting and painting run on the estimator's own thread.
    """

    data = traitlets.Any(allow_none=True)

    _TITLE: ClassVar[str]
    _DATA: ClassVar[DataKind | None] = None
    _FUNCTION: ClassVar[Callable[..., Any]]

    def __init__(self, data: Any = None, **settings: Any) -> None:
        self._runner = Runner(self._show_busy)
        self._names = [name for name, trait in self.traits().items() if isinstance(trait, Setting)]
        if unknown := [name for name in settings if not self.has_trait(name)]:
            raise TypeError(
                f"{type(self).__name__} has no setting {unknown[0]!r}. It has {listing(self._names, most=20)}."
            )
        self._latest: Settings = {}
        self._outcome: _Outcome[Result] = _Outcome({})
        self._memory: dict[Callable[..., Any], tuple[tuple[Any, ...], Any]] = {}
        self._controls: dict[str, Control] = {}
        super().__init__(data=self._read(data), **settings)
        self._header, self._busy, self._message, self._refusal, self._reading = (ipywidgets.HTML() for _ in range(5))
        self._export = ExportPanel(self._function_name.partition("_")[2], self._refresh)
        form, charts = self._build()
        self._charts = ipywidgets.Box(charts).add_class("bt-charts")
        body = ipywidgets.Box(
            [ipywidgets.VBox([*form, self._busy.add_class("bt-busy")]).add_class("bt-form"), self._charts]
        )
        body.add_class("bt-body")
        self.children = [style_sheet(), *self._top(), self._refusal, self._message, body, self._reading, self._export]
        self.add_class("bt")
        self.observe(self._setting_changed, ["data", *self._names])
        self._setting_changed(None)
        self._runner.wait(_FIRST_PAINT_SECONDS)

    @property
    def result(self) -> Result:
        """The fit for the present settings. It waits for a fit under way, and raises if that failed."""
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

    def close(self) -> None:
        """Stop any fit, and release this widget with all its parts."""
        if getattr(self, "comm", None) is not None:
            self._runner.close()
            for part in list(descendants(self)):
                part.close()
        super().close()

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._changed_arguments(self._latest).items())
        return f"{type(self).__name__}({settings})"

    def _read(self, data: Any) -> Any:
        """Check what was given as ``data``; None stands for the sample set."""
        assert self._DATA is not None
        return getattr(samples, next(iter(self._DATA.samples)))() if data is None else self._DATA.read(data)

    def _top(self) -> list[ipywidgets.Widget]:
        """The header, and the panel for the user's own data that its button opens."""
        self._wants_data = ipywidgets.ToggleButton(description="Your data", tooltip="Upload, paste or pick a sample")
        top = [ipywidgets.Box([self._header, self._wants_data]).add_class("bt-top")]
        if self._DATA is None:
            self._wants_data.layout.display = "none"
            return top
        panel = DataPanel(self._DATA, partial(setattr, self, "data"))
        panel.layout.display = "none"
        self._wants_data.observe(
            lambda change: setattr(panel.layout, "display", None if change.new else "none"), "value"
        )
        return [*top, panel]

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        """Make the form and the charts, once."""
        raise NotImplementedError

    def _paint(self, result: Result, settings: Settings) -> None:
        raise NotImplementedError

    def _fit(self, settings: Settings) -> Result:
        result: Result = type(self)._FUNCTION(settings["data"], **{name: settings[name] for name in self._names})
        return result

    def _kept(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Call the function, unless these were its last arguments: for work that most settings leave as it is."""
        last = self._memory.get(function)
        if last is None or any(
            a is not b and (not isinstance(a, str | float | int) or a != b)
            for a, b in zip(last[0], arguments, strict=True)
        ):
            last = self._memory[function] = arguments, function(*arguments)
        value: Value = last[1]
        return value

    def _reconcile(self, name: str) -> None:
        """Adjust the settings that the change of one has made contradictory."""

    def _show_settings(self) -> None:
        for name, control in self._controls.items():
            control.show(getattr(self, name))

    def _describe_data(self) -> str:
        return str(self.data.describe())

    def _bind(self, name: str, control: Control, assign: Callable[[Any], None] | None = None) -> ipywidgets.Widget:
        """Tie a control to a setting, and return its widget for the form."""

        store = assign or (lambda value: setattr(self, name, value))
        self._controls[name] = control
        control.on_edit(lambda: self._guarded(lambda: store(control.read())))
        return control.widget

    def _guarded(self, action: Callable[[], None]) -> None:
        """Do what the user asked for in the form, or show why that cannot be done."""
        try:
            self._refusal.value = ""
            action()
        except DataError as error:
            self._refusal.value = error_html(error)

    @traitlets.validate("data")
    def _validate_data(self, proposal: Any) -> Any:
        return self._read(proposal.value)

    @property
    def _function_name(self) -> str:
        return type(self)._FUNCTION.__name__

    def _changed_arguments(self, settings: Settings) -> Settings:
        defaults = {name: self.traits()[name].default_value for name in self._names}
        return {name: settings[name] for name in self._names if settings[name] != defaults[name]}

    def _code(self, settings: Settings) -> str:
        return script(data=settings["data"], result=self._call(Code("data"), settings))

    def _call(self, data: Any, settings: Settings) -> Code:
        return call(f"bathtub.{self._function_name}", data, **self._changed_arguments(settings))

    def _setting_changed(self, change: Any) -> None:
        if change is not None:
            self._reconcile(change.name)
        self._latest = {name: getattr(self, name) for name in ("data", *self._names)}
        self._header.value = (
            f'<div class="bt-header"><b>{self._TITLE}</b><span>{escape(self._describe_data())}</span></div>'
        )
        self._refusal.value = ""
        self._show_settings()
        self._refresh()

    def _view_changed(self) -> None:
        """For a control that changes what is shown, and not the fit."""
        self._show_settings()
        self._refresh()

    def _refresh(self) -> None:
        self._runner.submit(self._update)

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
        if result is not None:
            try:
                self._paint(result, settings)
                self._reading.value = reading(result)
                self._export.show(result, lambda: self._code(settings), {name: settings[name] for name in self._names})
            except Exception as fault:
                error = fault
        if error is None:
            self._message.value = ""
            self.remove_class("bt-stale")
        else:
            self._message.value = error_html(error)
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
