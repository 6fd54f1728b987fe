"""The one-shot estimator."""

from collections.abc import Callable, Sequence
from functools import partial

import ipywidgets
import numpy as np

from ...fitting.one_shot import OneShotFit, fit_one_shot
from ...fitting.one_shot.estimators import METHODS, complete
from ...text import percent, quantity
from ..kit.axes import Span, age_label, between
from ..kit.charts import GREY, PALETTE, RED, Chart
from ..kit.controls import Choice, Control, LogSlider, RealSlider, Switch
from ..kit.curves import thinned
from ..kit.data_kinds import ONE_SHOT
from ..kit.form import Form
from ..kit.frame import Estimator, Settings
from ..kit.settings import Flag, Number, NumbersByName, Option, Setting

_FAMILIES = {"weibull": "Weibull", "lognormal": "Lognormal", "exponential": "Exponential"}
_INITIALS = {1.0: "All work", "estimate": "Estimate the share"}
# For each prior: its method, and its slider.
_PRIORS: dict[str, tuple[str, Callable[[], Control]]] = {
    "beta_successes": ("beta", partial(LogSlider, "Beta: prior passes", "As if this many had passed", 0.1, 1000)),
    "beta_failures": ("beta", partial(LogSlider, "Beta: prior failures", "As if this many had failed", 0.1, 100)),
    "normal_mean": ("normal", partial(RealSlider, "Normal: mean", "The reliability that is expected", 0.5, 1, 0.01)),
    "normal_sd": ("normal", partial(LogSlider, "Normal: sd", "How sure that expectation is", 0.005, 0.5)),
    "uniform_upper": (
        "truncated_uniform",
        partial(RealSlider, "Uniform: upper end", "The most that the first reliability can be", 0.5, 1, 0.01),
    ),
}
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

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._chart = Chart("Reliability", wide=True, height=470)
        self._bands = {name: self._chart.band("", colour, opacity=0.17) for name, colour in COLOURS.items()}
        self._bars, self._observed = self._chart.segments("", GREY), self._chart.points("", GREY, size=40)
        self._lines = {name: self._chart.line(METHODS[name], colour) for name, colour in COLOURS.items()}
        self._required = self._chart.line("Requirement", GREY, dashed=True, width=1.4)
        self._lives = self._chart.points("", RED, size=90), self._chart.ring("", RED)

        self._overlays = {name: Switch(label, "Draw this method too") for name, label in METHODS.items()}
        form.setting("method", Choice("Method", "The method that is reported", METHODS))
        form.setting("requirement", RealSlider("Requirement", "The storage life ends below this", 0.5, 0.995, 0.005))
        parametric = partial(self._draws, "parametric")
        form.setting("family", Choice("Life", "For the parametric method", _FAMILIES), shown=parametric)
        initial = Choice("At age zero", "The share that works when new", _INITIALS)
        form.setting("initial_reliability", initial, shown=parametric)
        for name, (method, slider) in _PRIORS.items():
            form.entry("priors", name, slider(), partial(complete, None), shown=partial(self._draws, method))
        carried = Switch("Carry the posterior on", "Each age starts from the posterior of the last")
        form.setting("carried", carried, shown=partial(self._draws, "beta", "normal"))
        form.confidence_level()
        form.heading("Also draw")
        for name, switch in self._overlays.items():
            form.view(switch, shown=partial(lambda method: method != self.method, name))
        return [self._chart]

    def _draws(self, *methods: str) -> bool:
        return any(method == self.method or self._overlays[method].read() for method in methods)

    def _paint(self, result: OneShotFit, settings: Settings) -> None:
        data, (life, safe, _) = result.data, result.storage_life()
        others = [name for name, switch in self._overlays.items() if switch.read() and name != result.method]
        fits = {result.method: result} | {name: fit for name in others if (fit := self._variant(settings, method=name))}
        tests = self._fit(settings | {"method": "proportion"}).curve().iloc[thinned(len(data), 200)]
        end = 1.08 * max(data.age[-1], life if life < 2 * data.age[-1] else 0) or 1.0
        ages = np.linspace(0, end, 120)
        curves = {name: fit.curve(ages if name == "parametric" else None) for name, fit in fits.items()}
        estimates = [tests["estimate"], *(curve["estimate"] for curve in curves.values())]
        heights = between("Reliability", result.requirement, 1, result.curve()["lower"], *estimates)
        top = 1 + 0.02 * (1 - heights.low)
        self._chart.frame(Span(age_label(data.unit), 0, end), Span(heights.label, max(heights.low, 0), top))
        self._bars.between(tests["age"], tests["lower"], tests["age"], tests["upper"])
        label = f"Tests, with {percent(result.confidence_level)} intervals"
        self._observed.draw(tests["age"], tests["estimate"], label)
        for name, line in self._lines.items():
            if (curve := curves.get(name)) is not None:
                line.emphasise(name == result.method)
                line.draw(curve["age"], curve["estimate"])
                self._bands[name].between(curve["age"], curve["lower"], curve["upper"])
            else:
                line.clear()
                self._bands[name].clear()
        self._required.draw([0, end], [result.requirement] * 2)
        for mark, age, label in zip(self._lives, (life, safe), ("Storage life", "Its lower bound"), strict=True):
            mark.draw([age if 0 < age <= end else np.nan], [result.requirement], f"{label}: {quantity(age, data.unit)}")
