"""The fleet estimator's pages for spares and for validation."""

from collections.abc import Callable

import ipywidgets
import numpy as np

from ..data import FleetCounts
from ..fitting.fleet import FleetFit
from ..studies.fleet_validation import ALL_MODELS, compare_fleet_models
from ..studies.rivals import OPTIONAL, not_installed
from .axes import Span, up_to
from .charts import BLUE, RED, Chart
from .code import Code, call, script
from .controls import Choice, Slider, Switch
from .curves import bars
from .export import ExportPanel
from .frame import Settings
from .messages import error_html, reading
from .pages import toolbar
from .runner import Runner


def age_span(data: FleetCounts) -> Span:
    half = np.diff(data.ages).min() / 2 if data.ages.size > 1 else 0.5
    return Span("Age", data.ages[0] - half, data.ages[-1] + half, "d" if data.ages.dtype.kind == "i" else None)


class SparesPage:
    def __init__(self, refresh: Callable[[], None]) -> None:
        self._years = Slider("Years ahead", "After each unit's last observed age", 1, 10, limit=10)
        levels = {level: f"{level:.0%}" for level in (0.5, 0.8, 0.9, 0.95, 0.99)}
        self._level = Choice("Service level", "The chance that the stock suffices", levels, slider=True)
        self._level.show(0.95)
        for control in (self._years, self._level):
            control.on_edit(refresh)
        self._chart = Chart("Total failures of the chosen units", wide=True, height=280)
        self._bars, self._stock = self._chart.band("Forecast", BLUE, opacity=0.4), self._chart.line("", RED)
        self._reading = ipywidgets.HTML().add_class("bt-wide")
        self.children = [toolbar(self._years.widget, self._level.widget), self._chart, self._reading]

    def paint(self, result: FleetFit, units: list[str]) -> None:
        forecast = result.spares(units, self._years.read(), self._level.read())
        low, high = forecast.stock(0.001), forecast.stock(0.995)
        width = np.ceil((high - low + 1) / 50)
        edges = np.arange(low - 0.5, high + width, width)
        chances = np.histogram(forecast.totals, edges)[0] / forecast.totals.size / width
        top = up_to("Probability", [chances.max()])
        self._chart.frame(Span("Failures", edges[0], edges[-1], "d"), top)
        self._bars.draw(*bars(edges, chances))
        self._stock.draw([forecast.stock()] * 2, [0, top.high], f"Stock: {forecast.stock()}")
        self._reading.value = reading(forecast)


class ValidationPage:
    """It has a thread of its own, so that the sliders stay live during a long comparison."""

    def __init__(self) -> None:
        self._settings: Settings = {}
        self._runner = Runner(self._show_busy)
        self._run = ipywidgets.Button(description="Validate", tooltip="Hold data out, and score every model on them")
        self._cancel = ipywidgets.Button(description="Cancel", tooltip="Stop the comparison", disabled=True)
        self._slow = Switch("With ARIMA and Prophet", "They are slow, and need the compare extra")
        self._slow.enable(not not_installed())
        self._bar = ipywidgets.FloatProgress(max=1, tooltip="The share of the fits that is done")
        self._reading = ipywidgets.HTML().add_class("bt-wide")
        self._export = ExportPanel("validation", self._show_table, "Results", charts=False).add_class("bt-wide")
        self._run.on_click(lambda _: self._runner.submit(self._validate))
        self._cancel.on_click(lambda _: self._runner.submit(self._invite))
        self.children = [toolbar(self._run, self._cancel, self._slow.widget, self._bar), self._reading, self._export]

    def close(self) -> None:
        self._runner.close()

    def follow(self, settings: Settings) -> None:
        """Withdraw a comparison that is for other settings."""
        if settings is not self._settings:
            self._settings = settings
            self._runner.submit(self._invite)

    def _show_busy(self, busy: bool) -> None:
        if not busy:
            self._run.disabled, self._cancel.disabled = False, True

    def _invite(self) -> None:
        self._bar.value, self._export.layout.display = 0, "none"
        self._reading.value = (
            "<p>Press Validate to score the models on later ages, units and types that they have not seen.</p>"
        )

    def _validate(self) -> None:
        settings, self._run.disabled, self._cancel.disabled = self._settings, True, False
        self._arguments = {
            "models": [name for name in ALL_MODELS if self._slow.read() or name not in OPTIONAL],
            "knots": settings["knots"],
            "priors": {settings["model"]: settings["priors"]},
            "confidence_level": settings["confidence_level"],
        }
        try:
            self._comparison = compare_fleet_models(
                settings["data"],
                **self._arguments,
                progress=lambda done, total: setattr(self._bar, "value", done / total),
            )
        except Exception as error:
            self._reading.value = error_html(error)
            return
        self._reading.value, self._export.layout.display = reading(self._comparison), None
        self._show_table()

    def _show_table(self) -> None:
        study = call("bathtub.compare_fleet_models", Code("data"), **self._arguments)
        self._export.show(self._comparison, lambda: script(data=self._settings["data"], result=study), self._arguments)
