"""The one-shot estimator."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import ipywidgets
import numpy as np

from ..errors import FitError
from ..fitting.one_shot import OneShotFit, fit_one_shot
from ..fitting.one_shot.estimators import METHODS, complete
from ..text import percent, quantity
from .axes import Span, age_label
from .charts import GREY, PALETTE, Chart, thinned
from .controls import Choice, Control, LogSlider, RealSlider, Switch
from .data_panel import ONE_SHOT
from .frame import Estimator, Settings, hint
from .settings import Flag, Number, NumbersByName, Option, Setting

_FAMILIES = {"weibull": "Weibull", "lognormal": "Lognormal", "exponential": "Exponential"}
COLOURS = dict(zip(METHODS, (*PALETTE, "#9A7B4F"), strict=True))


class OneShotEstimator(Estimator[OneShotFit]):
    """A live `fit_one_shot`: the tests, any of the methods with their bands, and the storage life.

    Parameters
    ----------
    data : OneShotTests, or anything that `read_one_shot` takes
        By default simulated tests.
    **settings
        The arguments of `fit_one_shot`. They and ``data`` are traits.

    Examples
    --------
    >>> estimator = bathtub.OneShotEstimator(method="isotonic")
    >>> bool(estimator.to_dataframe("reliability").estimate.is_monotonic_decreasing)
    True
    """

    method = Option(METHODS)
    family = Option(_FAMILIES)
    requirement = Number(0.9)
    initial_reliability = Setting(1.0)
    priors = NumbersByName(None)
    carried = Flag(True)
    confidence_level = Number(0.9)

    _TITLE = "One-shot devices"
    _FUNCTION = fit_one_shot
    _DATA = ONE_SHOT

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        self._chart = Chart("Reliability", wide=True, height=420)
        self._bands = {name: self._chart.band("", colour, opacity=0.14) for name, colour in COLOURS.items()}
        self._bars, self._observed = self._chart.segments("", GREY), self._chart.points("", GREY, size=40)
        self._lines = {name: self._chart.line(METHODS[name], colour) for name, colour in COLOURS.items()}
        self._required = self._chart.line("Requirement", GREY, dashed=True, width=1.4)
        self._life = self._chart.points("", "#CC3311", size=90)
        self._overlays = {name: Switch(label, "Draw this method too") for name, label in METHODS.items()}
        for switch in self._overlays.values():
            switch.on_edit(self._view_changed)
        self._sliders: dict[str, Control] = {
            "beta_successes": LogSlider("Beta: prior passes", "As if this many had passed before", 0.1, 1000),
            "beta_failures": LogSlider("Beta: prior failures", "As if this many had failed before", 0.1, 100),
            "normal_mean": RealSlider("Normal: mean", "The reliability that is expected beforehand", 0.5, 1, 0.01),
            "normal_sd": LogSlider("Normal: sd", "How sure that expectation is", 0.005, 0.5),
            "uniform_upper": RealSlider(
                "Uniform: upper end", "The most that the first reliability can be", 0.5, 1, 0.01
            ),
        }
        for name, slider in self._sliders.items():
            slider.on_edit(partial(self._set_prior, name))
        initial = Choice(
            "At age zero", "The share that works when new", {1.0: "All work", "estimate": "Estimate the share"}
        )
        form = [
            self._bind("method", Choice("Method", "The method that is reported", METHODS)),
            self._bind("requirement", RealSlider("Requirement", "The storage life ends below this", 0.5, 0.995, 0.005)),
            self._bind("family", Choice("Life", "For the parametric method", _FAMILIES)),
            self._bind("initial_reliability", initial),
            *(slider.widget for slider in self._sliders.values()),
            self._bind("carried", Switch("Carry the posterior on", "Each age starts from the posterior of the last")),
            hint("Also draw:"),
            ipywidgets.VBox([switch.widget for switch in self._overlays.values()]),
        ]
        return form, [self._chart]

    def _set_prior(self, name: str) -> None:
        self.priors = (self.priors or {}) | {name: self._sliders[name].read()}

    def _drawn(self, method: str) -> set[str]:
        return {name for name, switch in self._overlays.items() if switch.read()} | {method}

    def _show_settings(self) -> None:
        super()._show_settings()
        drawn, values = self._drawn(self.method), complete(None) | (self.priors or {})
        for name, slider in self._sliders.items():
            slider.show(values[name])
            slider.reveal(any(method.endswith(name.partition("_")[0]) for method in drawn))
        for name, methods in (
            ("family", {"parametric"}),
            ("initial_reliability", {"parametric"}),
            ("carried", {"beta", "normal"}),
        ):
            self._controls[name].reveal(bool(drawn & methods))

    def _paint(self, result: OneShotFit, settings: Settings) -> None:
        data, fits, (life, safe, _) = result.data, {result.method: result}, result.storage_life()
        for method in (self._drawn(result.method) | {"proportion"}) - {result.method}:
            with suppress(FitError):  # the legend then lacks it
                fits[method] = self._fit(settings | {"method": method})
        tests = fits["proportion"].curve().iloc[thinned(len(data), 200)]
        end = 1.08 * max(data.age[-1], life if life < 2 * data.age[-1] else 0) or 1.0
        shown = self._drawn(result.method) & fits.keys()
        curves = {name: fits[name].curve(np.linspace(0, end, 120) if name == "parametric" else None) for name in shown}
        lowest = min(
            result.requirement,
            tests["estimate"].min(),
            result.curve()["lower"].min(),
            *(c["estimate"].min() for c in curves.values()),
        )
        self._chart.frame(
            Span(age_label(data.unit), 0, end),
            Span("Reliability", max(1 - 1.15 * (1 - lowest), 0), 1 + 0.02 * (1 - lowest)),
        )
        self._bars.between(tests["age"], tests["lower"], tests["age"], tests["upper"])
        self._observed.draw(
            tests["age"], tests["estimate"], f"Tests, with {percent(result.confidence_level)} intervals"
        )
        for name, line in self._lines.items():
            if (curve := curves.get(name)) is not None:
                line.emphasise(name == result.method)
                line.draw(curve["age"], curve["estimate"])
                self._bands[name].between(curve["age"], curve["lower"], curve["upper"])
            elif line.drawn:
                line.clear()
                self._bands[name].clear()
        self._required.draw([0, end], [result.requirement] * 2)
        ages = [age for age in (life, safe) if 0 < age <= end]
        label = f"Storage life: {' and '.join(quantity(age, data.unit) for age in ages)}"
        self._life.draw(ages, [result.requirement] * len(ages), label)
