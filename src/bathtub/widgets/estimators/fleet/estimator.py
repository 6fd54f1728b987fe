"""The fleet estimator."""

from collections.abc import Sequence
from functools import partial

import ipywidgets

from ....fitting.display import heading
from ....fitting.fleet import FleetFit, fit_fleet
from ....fitting.fleet.fit import MAX_KNOTS, Groundwork
from ....fitting.fleet.priors import complete, scale_names
from ....reports.code import Code
from ...kit.controls import Choice, LogSlider, RealSlider, Slider, Switch
from ...kit.data_kinds import FLEET
from ...kit.export import Report
from ...kit.form import Form
from ...kit.frame import Estimator, Settings
from ...kit.pages import Pages
from ...kit.settings import Number, NumbersByName, Option, WholeNumber
from .pages import CurvesPage, PriorsPage, SparesPage
from .validation import ValidationPage

_MODELS = {"negative_binomial": "Negative binomial", "normal": "Normal (the paper's)"}
_CELLS_KEPT = 15_000  # the groundwork for other knots is kept up to this many, at about 5 kB each


class FleetEstimator(Estimator[FleetFit]):
    """A live `fit_fleet`: curves, coverage, priors against posteriors, spares and validation.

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

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._curves, self._priors = CurvesPage(), PriorsPage()
        self._spares, self._validation = SparesPage(self._refresh), ValidationPage(self._refresh)
        pages = {"Curves": self._curves.children, "Priors": self._priors.children}
        pages |= {"Spares": self._spares.children, "Validation": self._validation.children}
        self._pages = Pages(pages, form.view_changed)

        form.setting("model", Choice("Model", "The distribution of a count about its curve", _MODELS))
        form.setting("knots", Slider("Knots", "More knots let the curves bend more", 2, 12, limit=MAX_KNOTS))
        form.confidence_level()
        form.heading("Show")
        self._type = Choice("Type", "The type whose curve and spares are shown", {None: "Whole fleet"})
        form.view(self._type, options=lambda: {None: "Whole fleet"} | {kind: kind for kind in self.data.types})
        self._unit = Choice("Unit", "The unit whose curve and spares are shown", {None: "All"})
        form.view(self._unit, options=self._units, enabled=self._type.read)
        tooltip = "Where one year's count will lie: for the unit, a new unit of the type, or a unit of a new type"
        self._scatter = form.view(
            Switch("Range of a new count", tooltip), enabled=lambda: self._pages.shown == "Curves"
        )
        self._add_priors(form)
        form.add(update=lambda: self._validation.follow(self._latest))
        return [self._pages]

    def _add_priors(self, form: Form) -> None:
        def defaults() -> dict[str, float]:
            return complete(self.model, None)

        def options() -> dict[str, str]:
            return {name: heading(name) for name in ("fleet_level", *scale_names(defaults()))}

        form.heading("Priors")
        prior = form.view(Choice("Prior", "The prior that the sliders below set", options()), options=options)
        prior.show("unit_curve")
        for part, slider in (
            ("shape", LogSlider("Shape", "Of the gamma prior: the higher, the surer it is", 0.5, 100)),
            ("rate", LogSlider("Rate", "The prior's mean is shape/rate: the higher, the more pooling", 0.1, 1000)),
        ):
            key = partial(lambda part: f"{prior.read()}_{part}", part)
            form.entry("priors", key, slider, defaults, shown=lambda: prior.read() != "fleet_level")
        for name, control in (
            ("fleet_mean", RealSlider("Mean", "Of the fleet's level, from the data's overall mean", -3, 3)),
            ("fleet_level_sd", LogSlider("Level sd", "How far the fleet's level may lie from that", 0.05, 10)),
            ("fleet_curve_sd", LogSlider("Curve sd", "How much the fleet's curve may bend", 0.05, 10)),
        ):
            form.entry("priors", name, control, defaults, shown=lambda: prior.read() == "fleet_level")
        form.row(form.button("Reset priors", "Return to the model's defaults", partial(setattr, self, "priors", None)))
        form.hint("A level shifts a whole curve, and a curve term bends it. Smaller spreads mean more pooling.")

    def _units(self) -> dict[str | None, str]:
        return {None: "All"} | {unit: unit for unit, kind in self.data.units.items() if kind == self._type.read()}

    def _stop(self) -> None:
        self._validation.close()
        super()._stop()

    def _reconcile(self, name: str) -> None:
        if name == "model" and self.priors:  # the normal model has no decay of its noise
            foreign = complete("negative_binomial", None).keys() - complete(self.model, None).keys()
            self.priors = {key: value for key, value in self.priors.items() if key not in foreign} or None

    def _fit(self, settings: Settings) -> FleetFit:
        data, most = settings["data"], max(_CELLS_KEPT // len(settings["data"]), 1)
        groundwork = self._kept(Groundwork, data, settings["model"], settings["knots"], most=most)
        return groundwork.fit(settings["priors"], settings["confidence_level"])

    def _chosen(self, result: FleetFit) -> tuple[str | None, str | None]:
        """The type and the unit, unless the form has already moved on to other data."""
        kind, unit = self._type.read(), self._unit.read()
        kind = kind if kind in result.data.types else None
        return kind, unit if kind is not None and result.data.units.get(unit) == kind else None

    def _paint(self, result: FleetFit, settings: Settings) -> None:
        if self._pages.shown == "Curves":
            self._curves.paint(result, *self._chosen(result), self._scatter.read())
            self._kept(self._curves.paint_map, result.data)
        elif self._pages.shown == "Priors":
            self._priors.paint(result)
        elif self._pages.shown == "Spares":
            self._spares.paint(result, *self._chosen(result))

    def _report(self, result: FleetFit, settings: Settings) -> Report:
        report = super()._report(result, settings)
        if self._pages.shown == "Spares":
            return self._spares.report(report, lambda: self._call(Code("data"), settings)) or report
        return (self._pages.shown == "Validation" and self._validation.report(settings)) or report
