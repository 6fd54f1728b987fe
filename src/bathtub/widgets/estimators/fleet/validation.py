"""The fleet estimator's tab that scores the models on held-out data."""

from collections.abc import Callable

import ipywidgets

from ....studies.fleet_validation import ALL_MODELS, FleetComparison, compare_fleet_models
from ....studies.rivals import OPTIONAL, not_installed
from ...kit.controls import Switch
from ...kit.messages import error_html
from ...kit.panel import button, reveal, row
from ...kit.runner import Runner
from ...kit.settings import Settings

_INVITATION = "<p>Press Validate to score the models on later ages, units and types that they have not seen.</p>"


class Validation:
    """It has a thread of its own, so that the sliders stay live during a long comparison."""

    def __init__(self, repaint: Callable[[], None]) -> None:
        self._repaint = repaint
        self._runner = Runner(self._show_busy)
        self._settings: Settings = {}
        self._done: tuple[Settings, FleetComparison] | None = None
        self._run = button("Validate", "Hold data out, and score every model on them", self._start)
        self._cancel = button("Cancel", "Stop the comparison", lambda: self._runner.submit(self._invite))
        self._slow = Switch("With ARIMA and Prophet", "They are slow, and need the compare extra")
        self._slow.enable(not not_installed())
        self._bar = ipywidgets.FloatProgress(max=1, tooltip="The share of the fits that is done")
        self._message = ipywidgets.HTML()
        self.controls = [row(self._run, self._cancel, self._slow.widget, self._bar), self._message]

    def close(self) -> None:
        self._runner.close()

    def follow(self, settings: Settings) -> None:
        """Withdraw a comparison that is for other settings."""
        if settings is not self._settings:
            self._settings = settings
            self._runner.submit(self._invite)

    def comparison_for(self, settings: Settings) -> FleetComparison | None:
        done = self._done
        return done[1] if done and done[0] is settings else None

    def _start(self) -> None:
        self._runner.submit(self._validate)

    def _show_busy(self, is_busy: bool) -> None:
        if not is_busy:
            self._show_running(False)

    def _show_running(self, is_running: bool) -> None:
        self._run.disabled = is_running
        self._cancel.disabled = not is_running
        reveal(self._bar, is_running)

    def _invite(self) -> None:
        self._done = None
        self._message.value = _INVITATION

    def _validate(self) -> None:
        settings = self._settings
        self._show_running(True)
        self._invite()
        self._repaint()
        try:
            comparison = compare_fleet_models(
                settings["data"],
                models=[name for name in ALL_MODELS if self._slow.read() or name not in OPTIONAL],
                knots=settings["knots"],
                priors={settings["model"]: settings["priors"]},
                confidence_level=settings["confidence_level"],
                progress=self._show_progress,
            )
        except Exception as error:
            self._message.value = error_html(error)
            return
        self._done = (settings, comparison)
        self._message.value = ""
        self._repaint()

    def _show_progress(self, done: int, total: int) -> None:
        self._bar.value = done / total
