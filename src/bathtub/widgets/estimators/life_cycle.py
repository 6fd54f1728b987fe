"""The life-cycle estimator."""

from collections.abc import Sequence

import ipywidgets
import numpy as np

from ...fitting.fleet import LifeCycleFit, fit_life_cycle
from ...fitting.fleet import life_cycle_charts as charts
from ...fitting.fleet.life_cycle import chart_of_methods, fit_each_age, fit_one_age, through_ages
from ...fitting.phase_type.evidence import MAX_BINS
from ...fitting.phase_type.fit import MAX_PHASES
from ...reports.contents import Report
from ..kit.controls import Switch, number_text
from ..kit.data_kinds import FLEET
from ..kit.form import Form
from ..kit.frame import Charts, Estimator, View
from ..kit.pages import Tabs
from ..kit.settings import Flag, Settings, WholeNumber
from ..kit.sliders import ListSlider, Slider

_MOST_KEPT = 40  # a slider often comes back to a value


class LifeCycleEstimator(Estimator[LifeCycleFit]):
    """A live `fit_life_cycle`: the curve, one age's distribution, and every age's cdf as a heat map.

    A second tab shows the steps that lead to the curve: every age's density, and the mirrored means.

    Parameters
    ----------
    data : FleetCounts, or anything that `read_fleet` takes
        By default a simulated fleet.
    **settings
        The arguments of `fit_life_cycle`. They and ``data`` are traits.

    Examples
    --------
    >>> estimator = bathtub.LifeCycleEstimator(phases=5)
    >>> estimator.mirror = False
    >>> estimator.result.mirror
    False
    """

    phases = WholeNumber(30)
    bins = WholeNumber(10, optional=True)
    mirror = Flag(True)

    _TITLE = "Life cycle"
    _FUNCTION = fit_life_cycle
    _DATA = FLEET

    def _build(self, form: Form) -> None:
        def is_on_curve() -> bool:
            return bool(form.selected["tab"] == "Curve")

        self._tabs = Tabs({"Curve": [], "Steps": []})
        form.bind_view("tab", self._tabs, "Curve")
        form.setting("phases", Slider("Phases", "For each age's fit and for the curve", 1, 40, limit=MAX_PHASES))
        form.setting("bins", Slider("Bins", "Of each age's histogram of counts", 2, 30, limit=MAX_BINS))
        form.setting("mirror", Switch("Mirror", "Reflect the means about the last age, to follow a late rise"))
        form.heading("Show")
        age = ListSlider("Age", "The age whose distribution is shown", self._ages())
        form.view("age", age, lambda: max(self._ages()), options=self._ages)
        methods = Switch("All three methods", "Fit that age's histogram, its exact counts and its three moments")
        form.view("methods", methods, False, shown=is_on_curve)
        mirroring = Switch("Compare mirroring", "Draw the curves with and without mirroring together")
        form.view("mirroring", mirroring, False, shown=is_on_curve)

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._tabs.widget]

    def _ages(self) -> dict[float, str]:
        return {age: number_text(age) for age in np.unique(self.data.age).tolist()}

    def _early_charts(self, settings: Settings, view: View) -> Charts:
        if view["tab"] != "Curve":
            return {}
        data = settings["data"]
        if view["methods"]:
            return {
                "methods": self._fit_cache(chart_of_methods, data, view["age"], settings["phases"], settings["bins"])
            }
        life = fit_one_age(data, view["age"], settings["phases"], settings["bins"])
        return {"at_age": charts.at_one_age(data, view["age"], life, settings["bins"])}

    def _fit(self, settings: Settings) -> LifeCycleFit:
        data, phases, bins, mirror = (settings[name] for name in ("data", "phases", "bins", "mirror"))
        lives = self._fit_cache(fit_each_age, data, phases, bins, most=_MOST_KEPT)
        return self._fit_cache(through_ages, data, lives, phases, bins, mirror, most=_MOST_KEPT)

    def _report(self, result: LifeCycleFit, settings: Settings, view: View) -> Report:
        age = view["age"]
        shown = {}
        if view["tab"] == "Steps":
            shown["densities"] = self._fit_cache(charts.densities, result)
            shown["mirrored"] = charts.as_fitted(result)
            return Report(result, result.describe(age), shown)
        if view["mirroring"]:
            other = self._variant(settings, mirror=not result.mirror)
            shown["mirroring"] = charts.with_and_without_mirroring(result, other, age)
        else:
            shown["curve"] = charts.over_the_life(result, age)
        if view["methods"]:
            shown["methods"] = self._fit_cache(chart_of_methods, result.data, age, settings["phases"], settings["bins"])
        else:
            shown["at_age"] = result._chart_at_age(age)
        shown["every_age"] = self._fit_cache(charts.every_age, result)
        return Report(result, result.describe(age), shown)
