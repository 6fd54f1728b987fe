"""The one-shot estimator."""

from collections.abc import Callable
from functools import partial

from ...distributions import families
from ...fitting.one_shot import OneShotFit, charts, fit_one_shot
from ...fitting.one_shot.estimators import METHODS, complete
from ...fitting.one_shot.parametric import FAMILIES
from ...reports.contents import Report
from ..kit.controls import Choice, Control, Switch
from ..kit.data_kinds import ONE_SHOT
from ..kit.form import Form
from ..kit.frame import Estimator, View
from ..kit.settings import Flag, Number, NumbersByName, Option, Setting, Settings
from ..kit.sliders import LogSlider, ShareSlider

_FAMILIES = {name: families.FAMILIES[name].title for name in FAMILIES}
_INITIALS = {1.0: "All work", "estimate": "Estimate the share"}
# For each prior: its method, and its slider.
PRIOR_SLIDERS: dict[str, tuple[str, Callable[[], Control]]] = {
    "beta_successes": ("beta", partial(LogSlider, "Beta: prior passes", "As if this many had passed", 0.1, 1000)),
    "beta_failures": ("beta", partial(LogSlider, "Beta: prior failures", "As if this many had failed", 0.1, 100)),
    "normal_mean": ("normal", partial(ShareSlider, "Normal: mean", "The reliability that is expected", 0.5, 1, 0.01)),
    "normal_sd": ("normal", partial(LogSlider, "Normal: sd", "How sure that expectation is", 0.005, 0.5)),
    "uniform_upper": (
        "truncated_uniform",
        partial(ShareSlider, "Uniform: upper end", "The most that the first reliability can be", 0.5, 1, 0.01),
    ),
}


def family_choice() -> Choice:
    return Choice("Life", "For the parametric method", _FAMILIES)


def initial_choice() -> Choice:
    return Choice("At age zero", "The share that the fitted curve takes to work when new", _INITIALS)


def carried_switch() -> Switch:
    return Switch("Carry the posterior on", "Each age starts from the posterior of the last")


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
    trust_family = Flag(False)

    _TITLE = "One-shot devices"
    _FUNCTION = fit_one_shot
    _DATA = ONE_SHOT

    def _build(self, form: Form) -> None:
        form.setting("method", Choice("Method", "The method that is reported", METHODS))
        form.setting("requirement", ShareSlider("Requirement", "The storage life ends below this", 0.5, 0.995, 0.005))
        parametric = partial(self._draws, "parametric")
        form.setting("family", family_choice(), shown=parametric)
        form.setting("initial_reliability", initial_choice(), shown=parametric)
        trusted = Switch("Trust this life's shape", "The band then allows for no other, even beyond the tests")
        form.setting("trust_family", trusted, shown=parametric)
        for name, (method, slider) in PRIOR_SLIDERS.items():
            form.entry("priors", name, slider(), partial(complete, None), shown=partial(self._draws, method))
        form.setting("carried", carried_switch(), shown=partial(self._draws, "beta", "normal"))
        form.confidence_level()
        form.heading("Also draw")
        for method, label in METHODS.items():
            switch = Switch(label, "Draw this method too")
            form.view(f"draw_{method}", switch, False, shown=partial(self._is_not_reported, method))

    def _is_not_reported(self, method: str) -> bool:
        return bool(method != self.method)

    def _draws(self, *methods: str) -> bool:
        return any(method == self.method or self._form.selected[f"draw_{method}"] for method in methods)

    def _report(self, result: OneShotFit, settings: Settings, view: View) -> Report:
        others = [method for method in METHODS if view[f"draw_{method}"] and method != result.method]
        variants = [self._variant(settings, method=method) for method in others]
        beside = [variant for variant in variants if variant is not None]
        return Report(result, result.describe(), {"reliability": charts.reliability(result, beside)})
