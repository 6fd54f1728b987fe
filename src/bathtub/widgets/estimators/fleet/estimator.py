"""The fleet estimator."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import ipywidgets
import numpy as np

from ....charts import Line
from ....charts.colours import BLUE
from ....fitting.calls import Call, with_call
from ....fitting.display import heading
from ....fitting.fleet import FleetFit, charts, fit_fleet, smooth_counts, splines
from ....fitting.fleet.fit import MAX_KNOTS, Groundwork
from ....fitting.fleet.priors import complete, scale_names
from ....fitting.fleet.recent import SMOOTHING
from ....fitting.fleet.smoothing import MAX_WINDOW, WINDOW, smoothed_chart
from ....fitting.fleet.subsystems.parts import counts_to_fit
from ....reports.contents import Report
from ...kit.controls import Choice, Switch, number_text
from ...kit.data_kinds import FLEET
from ...kit.form import Form
from ...kit.frame import Estimator, View
from ...kit.pages import Tabs
from ...kit.settings import Number, NumbersByName, Option, Settings, WholeNumber
from ...kit.sliders import ChanceSlider, ListSlider, LogSlider, RealSlider, Slider
from .subsystems import subsystems_report
from .validation import Validation

_MODELS = {"negative_binomial": "Negative binomial", "normal": "Normal (the paper's)"}
_TABS = ("Curves", "Priors", "Spares", "Subsystems", "Validation", "Splines", "Smoothing")
_CELLS_KEPT = 15_000  # the groundwork for other knots is kept up to this many, at about 5 kB each


class FleetEstimator(Estimator[FleetFit]):
    """A live `fit_fleet`: curves, coverage, priors against posteriors, spares and validation.

    Further tabs show the B-splines, `smooth_counts` and, for data that have subsystems, `add_subsystems`.

    Parameters
    ----------
    data : FleetCounts, or anything that `read_fleet` takes
        By default a simulated fleet.
    **settings
        The arguments of `fit_fleet`. They and ``data`` are traits.

    Examples
    --------
    >>> estimator = bathtub.FleetEstimator(model="normal")
    >>> estimator.priors = {"unit_curve_rate": 20}
    >>> estimator.result.priors["unit_curve_rate"]
    20.0
    """

    model = Option(_MODELS)
    knots = WholeNumber(5)
    priors = NumbersByName(None)
    confidence_level = Number(0.9)

    _TITLE = "Fleet model"
    _FUNCTION = fit_fleet
    _DATA = FLEET

    def _build(self, form: Form) -> None:
        self._validation = Validation(self._repaint)
        self._tabs = Tabs({title: self._validation.controls if title == "Validation" else [] for title in _TABS})
        form.on_refresh(lambda: self._tabs.offer(self._tab_titles()))
        form.bind_view("tab", self._tabs, "Curves")
        form.on_refresh(lambda: self._validation.follow(self._latest))

        form.setting("model", Choice("Model", "The distribution of a count about its curve", _MODELS))
        form.confidence_level()
        self._add_selection(form)
        self._add_priors(form)
        with form.numerical_settings():
            form.setting("knots", Slider("Knots", "More knots let the curves bend more", 2, 12, limit=MAX_KNOTS))

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._tabs.widget]

    def _tab_titles(self) -> list[str]:
        return [title for title in _TABS if title != "Subsystems" or len(self.data.subsystems) > 1]

    def _is_on(self, *tabs: str) -> bool:
        return self._form.selected["tab"] in tabs

    def _add_selection(self, form: Form) -> None:
        def shows_a_band() -> bool:
            return self._is_on("Curves") and not form.selected["every_curve"]

        shows_spares = partial(self._is_on, "Spares", "Subsystems")
        form.heading("Show")
        kind = Choice("Type", "The type whose curve and spares are shown", self._types())
        form.view("type", kind, None, options=self._types)
        unit = Choice("Unit", "The unit whose curve and spares are shown", self._units())
        form.view("unit", unit, None, options=self._units, enabled=lambda: form.selected["type"])
        every_curve = Switch("All types and units", "Draw all their curves together, without a band")
        form.view("every_curve", every_curve, False, shown=partial(self._is_on, "Curves"))
        tooltip = "Where one year's count will lie: for the unit, a new unit of the type, or a unit of a new type"
        form.view("new_count", Switch("Range of a new count", tooltip), False, shown=shows_a_band)
        years = Slider("Years ahead", "After each unit's last observed age", 1, 10, limit=100)
        form.view("years", years, 1, shown=shows_spares)
        level = ChanceSlider("Service level", "The chance that the stock suffices", 0.5, 0.8, 0.9, 0.95, 0.99)
        form.view("service_level", level, 0.95, shown=shows_spares)
        self._add_subsystems(form)
        self._add_smoothing(form)

    def _add_subsystems(self, form: Form) -> None:
        shown = partial(self._is_on, "Subsystems")
        independent = Switch("Take as independent", "Add the subsystems as if they did not fail together")
        form.view("independent", independent, False, shown=shown)
        subsystem = Choice("Subsystem", "Whose cdf at every age is shown", self._subsystems())
        form.view("subsystem", subsystem, None, options=self._subsystems, shown=shown)
        age = ListSlider("Age", "The age whose distributions are shown", self._ages())
        form.view("age", age, lambda: max(self._ages()), options=self._ages, shown=shown)

    def _add_smoothing(self, form: Form) -> None:
        shown = partial(self._is_on, "Smoothing")
        window = Slider("Window", "How many earlier ages the moving average takes", 1, 10, limit=MAX_WINDOW)
        form.view("window", window, WINDOW, shown=shown)
        alpha = RealSlider("Smoothing α", "The weight of the latest age in exponential smoothing", 0.05, 1, 0.05)
        form.view("alpha", alpha, SMOOTHING, shown=shown)

    def _add_priors(self, form: Form) -> None:
        def defaults() -> dict[str, float]:
            return complete(self.model, None)

        def options() -> dict[str, str]:
            return {name: heading(name) for name in ("fleet_level", *scale_names(defaults()))}

        def key(parameter: str) -> str:
            return f"{form.selected['prior']}_{parameter}"

        def is_normal() -> bool:
            return bool(form.selected["prior"] == "fleet_level")

        form.heading("Priors")
        form.view(
            "prior", Choice("Prior", "The prior that the sliders below set", options()), "unit_curve", options=options
        )
        for parameter, slider in (
            ("shape", LogSlider("Shape", "Of the gamma prior: the higher, the surer it is", 0.5, 100)),
            ("rate", LogSlider("Rate", "The prior's mean is shape/rate: the higher, the more pooling", 0.1, 1000)),
        ):
            form.entry("priors", partial(key, parameter), slider, defaults, shown=lambda: not is_normal())
        for name, control in (
            ("fleet_mean", RealSlider("Mean", "Of the fleet's level, from the data's overall mean", -3, 3)),
            ("fleet_level_sd", LogSlider("Level sd", "How far the fleet's level may lie from that", 0.05, 10)),
            ("fleet_curve_sd", LogSlider("Curve sd", "How much the fleet's curve may bend", 0.05, 10)),
        ):
            form.entry("priors", name, control, defaults, shown=is_normal)
        form.row(form.button("Reset priors", "Return to the model's defaults", partial(setattr, self, "priors", None)))
        form.hint("A level shifts a whole curve, and a curve term bends it. Smaller spreads mean more pooling.")

    def _types(self) -> dict[str | None, str]:
        return {None: "Whole fleet", **{kind: kind for kind in self.data.types}}

    def _units(self) -> dict[str | None, str]:
        chosen = self._form.selected["type"]
        return {None: "All", **{unit: unit for unit, kind in self.data.units.items() if kind == chosen}}

    def _subsystems(self) -> dict[str | None, str]:
        names = counts_to_fit(self.data)[0] if self.data.subsystems else ()
        return {None: "Whole unit", **{name: name for name in names}}

    def _ages(self) -> dict[float, str]:
        ages = np.unique(self.data.age) if self.data.subsystems else [self.data.age.max()]  # else it is never shown
        return {float(age): number_text(age) for age in ages}

    def _stop(self) -> None:
        self._validation.close()
        self._tabs.close()
        super()._stop()

    def _reconcile(self, name: str) -> None:
        if name == "model" and self.priors:  # the normal model has no decay of its noise
            foreign = complete("negative_binomial", None).keys() - complete(self.model, None).keys()
            self.priors = {key: value for key, value in self.priors.items() if key not in foreign} or None

    def _fit(self, settings: Settings) -> FleetFit:
        data = settings["data"]
        most = max(_CELLS_KEPT // len(data), 1)
        groundwork = self._fit_cache(Groundwork, data, settings["model"], settings["knots"], most=most)
        return groundwork.fit(settings["priors"], settings["confidence_level"])

    def _report(self, result: FleetFit, settings: Settings, view: View) -> Report:
        if view["tab"] == "Spares":
            return self._spares_report(result, view)
        if view["tab"] == "Subsystems":
            units, whose = _chosen_units(result, view)
            return subsystems_report(result, units, whose, view, self._fit_cache)
        if view["tab"] == "Smoothing":
            return _smoothing_report(result, view)
        if view["tab"] == "Validation" and (comparison := self._validation.comparison_for(settings)):
            return Report(comparison, comparison.describe(), {"rmse": comparison._chart("rmse")})
        shown = {}
        if view["tab"] == "Curves":
            if view["every_curve"]:
                shown["every_curve"] = charts.every_curve(result, view["type"], view["unit"])
            else:
                shown["curves"] = charts.curves(result, view["type"], view["unit"], view["new_count"])
            shown["observed"] = self._fit_cache(charts.observed, result.data)
        elif view["tab"] == "Splines":
            shown["basis"] = splines.basis_chart(result)
            shown["weights"] = splines.weights_chart(result, view["type"], view["unit"])
        elif view["tab"] == "Priors":
            shown = {name: result._chart(name) for name in result.chart_names if name.startswith("prior_")}
        return Report(result, result.describe(view["type"], view["unit"]), shown)

    def _spares_report(self, fit: FleetFit, view: View) -> Report:
        units, whose = _chosen_units(fit, view)
        # The draws do not depend on the service level.
        draws = self._fit_cache(FleetFit.spares, fit, units, view["years"])
        forecast = replace(draws, service_level=view["service_level"])
        arguments = {"units": units, "years": view["years"], "service_level": view["service_level"]}
        with_call(forecast, Call.of(FleetFit.spares, fit, arguments))
        return Report(forecast, whose + forecast.describe(), {"distribution": forecast._chart("distribution")})


def _chosen_units(fit: FleetFit, view: View) -> tuple[list[str] | None, str]:
    """Return the units whose spares are wanted, and the words that open a sentence about them."""
    if view["unit"] is not None:
        return [view["unit"]], f"Unit {view['unit']}: "
    if view["type"] is not None:
        return [unit for unit, kind in fit.data.units.items() if kind == view["type"]], f"Type {view['type']}: "
    return None, ""


def _smoothing_report(fit: FleetFit, view: View) -> Report:
    smoothed = smooth_counts(fit.data, view["window"], view["alpha"], type=view["type"], unit=view["unit"])
    curve = fit._curve_of(*fit._labels(view["type"], view["unit"]))
    model = Line(curve.index, curve["mean"], label="Fleet model", colour=BLUE, only_at_points=True)
    return Report(smoothed, smoothed.describe(), {"curves": smoothed_chart(smoothed, model)})
