"""The fleet estimator's page that scores the models on held-out data."""

from collections.abc import Callable

import ipywidgets
import numpy as np

from ....fitting.display import heading
from ....reports.code import Code, call, script
from ....studies.fleet_validation import ALL_MODELS, FleetComparison, compare_fleet_models
from ....studies.rivals import OPTIONAL, not_installed
from ...kit.axes import Span, between
from ...kit.charts import PALETTE, Chart
from ...kit.controls import Switch
from ...kit.export import Report
from ...kit.frame import Settings
from ...kit.messages import error_html
from ...kit.pages import toolbar
from ...kit.panel import reveal
from ...kit.runner import Runner

_PROTOCOLS = {"later_ages": "Later ages", "units": "New units", "types": "New types"}
_INVITATION = "<p>Press Validate to score the models on later ages, units and types that they have not seen.</p>"


class ValidationPage:
    """It has a thread of its own, so that the sliders stay live during a long comparison."""

    def __init__(self, refresh: Callable[[], None]) -> None:
        self._refresh, self._runner = refresh, Runner(self._show_busy)
        self._settings: Settings = {}
        self._done: tuple[Settings, Report] | None = None
        self._run = ipywidgets.Button(description="Validate", tooltip="Hold data out, and score every model on them")
        self._cancel = ipywidgets.Button(description="Cancel", tooltip="Stop the comparison", disabled=True)
        self._slow = Switch("With ARIMA and Prophet", "They are slow, and need the compare extra")
        self._slow.enable(not not_installed())
        self._bar = ipywidgets.FloatProgress(max=1, tooltip="The share of the fits that is done")
        self._message = ipywidgets.HTML().add_class("bt-wide")
        self._chart = Chart("Error on held-out data", wide=True, height=480, left=175)
        self._dots = [self._chart.points(label, PALETTE[i], size=50) for i, label in enumerate(_PROTOCOLS.values())]
        self._run.on_click(lambda _: self._runner.submit(self._validate))
        self._cancel.on_click(lambda _: self._runner.submit(self._invite))
        bar = toolbar(self._run, self._cancel, self._slow.widget, self._bar)
        self.children: list[ipywidgets.Widget] = [bar, self._message, self._chart]

    def close(self) -> None:
        self._runner.close()

    def follow(self, settings: Settings) -> None:
        """Withdraw a comparison that is for other settings."""
        if settings is not self._settings:
            self._settings = settings
            self._runner.submit(self._invite)

    def report(self, settings: Settings) -> Report | None:
        done = self._done
        return done[1] if done and done[0] is settings else None

    def _show_busy(self, busy: bool) -> None:
        if not busy:
            self._run.disabled, self._cancel.disabled = False, True
            reveal(self._bar, False)

    def _invite(self) -> None:
        self._done, self._message.value = None, _INVITATION
        reveal(self._chart, False)

    def _validate(self) -> None:
        settings, self._run.disabled, self._cancel.disabled = self._settings, True, False
        self._invite()
        self._refresh()
        reveal(self._bar, True)
        arguments = {
            "models": [name for name in ALL_MODELS if self._slow.read() or name not in OPTIONAL],
            "knots": settings["knots"],
            "priors": {settings["model"]: settings["priors"]},
            "confidence_level": settings["confidence_level"],
        }
        try:
            comparison = compare_fleet_models(settings["data"], **arguments, progress=self._show_progress)
        except Exception as error:
            self._message.value = error_html(error)
            return
        self._paint(comparison)
        study = call("bathtub.compare_fleet_models", Code("data"), **arguments)
        report = Report("validation", comparison, arguments, lambda: script(data=settings["data"], result=study))
        self._done, self._message.value = (settings, report), ""
        self._refresh()

    def _show_progress(self, done: int, total: int) -> None:
        self._bar.value = done / total

    def _paint(self, comparison: FleetComparison) -> None:
        table = comparison.to_dataframe("rmse").set_index("model").reindex(columns=[*_PROTOCOLS])[::-1]
        places = np.arange(len(table), dtype=float)
        names = dict(zip(places, map(heading, table.index), strict=True))
        self._chart.frame(between("RMSE", table), Span("Model", -0.6, len(table) - 0.4, names=names))
        for dots, protocol, shift in zip(self._dots, _PROTOCOLS, (0.14, 0, -0.14), strict=True):
            dots.draw(table[protocol], places + shift)
        reveal(self._chart, True)
