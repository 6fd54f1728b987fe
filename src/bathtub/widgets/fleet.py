"""The fleet estimator."""

from collections.abc import Sequence
from functools import partial

import ipywidgets
import numpy as np
import pandas as pd

from ..data import FleetCounts
from ..fitting.fleet import FleetFit, fit_fleet
from ..fitting.fleet.fit import MAX_KNOTS, Groundwork
from ..fitting.fleet.priors import SCALES, complete, scale_names
from ..fitting.result import heading
from ..text import percent
from .axes import Span, between, up_to
from .charts import BLUE, GREEN, GREY, RED, Chart, thinned
from .controls import Choice, LogSlider, RealSlider, Slider
from .data_panel import FLEET
from .fleet_pages import SparesPage, ValidationPage, age_span
from .frame import Estimator, Settings, hint
from .pages import Pages
from .settings import Number, NumbersByName, Option, WholeNumber

_MODELS = {"negative_binomial": "Negative binomial", "normal": "Normal (the paper's)"}
_PRIORS = ("fleet_level", *SCALES)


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

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        self._curves = Chart("Expected failures", wide=True, height=300)
        self._others, self._own = (
            self._curves.points("Other counts", GREY, size=10, opacity=0.35),
            self._curves.points("", RED),
        )
        self._band = self._curves.band("", BLUE)
        self._lines = [self._curves.line("", colour) for colour in (BLUE, GREEN, RED)]
        self._map = Chart("Who was seen when", wide=True, height=220)
        self._seen = self._map.heat("Failures a year")
        self._prior_charts = {}
        for name in _PRIORS:
            chart = Chart(heading(name), height=150)
            self._prior_charts[name] = chart, chart.line("Prior", GREY, dashed=True), chart.line("Posterior", BLUE)
        self._spares, self._validation = SparesPage(self._refresh), ValidationPage()
        self._pages = Pages(
            {
                "Curves": [self._curves, self._map],
                "Priors": [charts[0] for charts in self._prior_charts.values()],
                "Spares": self._spares.children,
                "Validation": self._validation.children,
            },
            self._refresh,
        )

        self._type = Choice("Type", "The type whose curve and spares are shown", {None: "Whole fleet"})
        self._unit = Choice("Unit", "The unit whose curve and spares are shown", {None: "All"})
        self._prior = Choice("Prior", "The prior that the sliders below set", {name: heading(name) for name in _PRIORS})
        self._prior.show("unit_curve")
        for picker in (self._type, self._unit, self._prior):
            picker.on_edit(self._view_changed)
        self._sliders = {
            "shape": LogSlider("Shape", "Of the gamma prior: the higher, the surer it is", 0.5, 100),
            "rate": LogSlider(
                "Rate", "Of the gamma prior, whose mean is shape/rate: the higher, the more pooling", 0.1, 1000
            ),
            "fleet_mean": RealSlider("Mean", "Of the fleet's level, from the data's overall mean", -3, 3),
            "fleet_level_sd": LogSlider("Level sd", "How far the fleet's level may lie from that", 0.05, 10),
            "fleet_curve_sd": LogSlider("Curve sd", "How much the fleet's curve may bend", 0.05, 10),
        }
        for part, slider in self._sliders.items():
            slider.on_edit(partial(self._set_prior, part))
        reset = ipywidgets.Button(description="Reset priors", tooltip="Return every prior to the model's default")
        reset.on_click(lambda _: setattr(self, "priors", None))
        form = [
            self._bind("model", Choice("Model", "The distribution of a count about its curve", _MODELS)),
            self._bind("knots", Slider("Knots", "More knots let the curves bend more", 2, 12, limit=MAX_KNOTS)),
            self._type.widget,
            self._unit.widget,
            self._prior.widget,
            *(slider.widget for slider in self._sliders.values()),
            reset,
            hint("A level shifts a whole curve, and a curve term bends it. Smaller spreads mean more pooling."),
        ]
        return form, [self._pages]

    def close(self) -> None:
        """Stop any fit, and release this widget with all its parts."""
        if hasattr(self, "_validation"):
            self._validation.close()
        super().close()

    def _prior_name(self, part: str) -> str:
        return part if part.startswith("fleet") else f"{self._prior.read()}_{part}"

    def _set_prior(self, part: str) -> None:
        self.priors = (self.priors or {}) | {self._prior_name(part): self._sliders[part].read()}

    def _reconcile(self, name: str) -> None:
        if name == "model" and self.priors:  # the normal model has no decay of its noise
            foreign = complete("negative_binomial", None).keys() - complete(self.model, None).keys()
            self.priors = {key: value for key, value in self.priors.items() if key not in foreign} or None

    def _show_settings(self) -> None:
        super()._show_settings()
        self._type.offer({None: "Whole fleet"} | {kind: kind for kind in self.data.types})
        units = [unit for unit, kind in self.data.units.items() if kind == self._type.read()]
        self._unit.offer({None: "All"} | {unit: unit for unit in units})
        self._unit.enable(bool(units))
        defaults = complete(self.model, None)
        self._prior.offer({name: heading(name) for name in ("fleet_level", *scale_names(defaults))})
        values = defaults | (self.priors or {})
        for part, slider in self._sliders.items():
            slider.reveal(shown := part.startswith("fleet") == (self._prior.read() == "fleet_level"))
            if shown:
                slider.show(values[self._prior_name(part)])
        self._validation.follow(self._latest)

    def _fit(self, settings: Settings) -> FleetFit:
        groundwork = self._kept(Groundwork, settings["data"], settings["model"], settings["knots"])
        return groundwork.fit(settings["priors"], settings["confidence_level"])

    def _paint(self, result: FleetFit, settings: Settings) -> None:
        data, kind, unit = result.data, self._type.read(), self._unit.read()
        kind = kind if kind in data.types else None
        unit = unit if kind is not None and data.units.get(unit) == kind else None
        self._paint_curves(result, kind, unit)
        self._kept(self._paint_map, data)
        for name, (chart, prior, posterior) in self._prior_charts.items():
            chart.layout.display = None if name in ("fleet_level", *scale_names(result.priors)) else "none"
            if chart.layout.display:
                continue
            table = result.prior_and_posterior(name)
            values = Span(
                {"fleet_level": "Average level", "noise_decay": "Decay"}.get(name, "Standard deviation"),
                *table["value"].iloc[[0, -1]],
            )
            chart.frame(values, up_to("Density", table["prior"], [table["posterior"].max()]))
            prior.draw(table["value"], table["prior"])
            posterior.draw(table["value"], table["posterior"])
        if self._pages.shown == "Spares":
            self._spares.paint(result, [unit] if unit else [u for u, of in data.units.items() if kind in (None, of)])

    def _paint_curves(self, result: FleetFit, kind: str | None, unit: str | None) -> None:
        data, rates = result.data, result.data.failures / result.data.exposure
        levels = [("Fleet", result.curve())]
        levels += [(f"Type {kind}", result.curve(kind))] if kind else []
        levels += [(f"Unit {unit}", result.curve(unit=unit))] if unit else []
        own = (data.unit == unit) if unit else (data.type == kind)
        focus = levels[-1][1]
        top = between(
            "Failures a year",
            0,
            focus.min().min(),
            np.quantile(rates, 0.98),
            rates[own],
            focus["mean"],
            focus["upper"].median(),
        )
        self._curves.frame(age_span(data), Span(top.label, top.low if focus["lower"].min() < 0 else 0, top.high))
        for series, rows, label in (
            (self._others, ~own, "Other counts" if kind else "Counts"),
            (self._own, own, "Its counts"),
        ):
            kept = np.flatnonzero(rows)[thinned(int(rows.sum()), 1500)]
            series.draw(data.age[kept], rates[kept], label)
        self._band.recolour(self._lines[len(levels) - 1].colour)
        self._band.between(focus.index, focus["lower"], focus["upper"], f"{percent(result.confidence_level)} band")
        for line, (label, curve) in zip(self._lines, levels, strict=False):
            line.draw(curve.index, curve["mean"], label)
        for line in self._lines[len(levels) :]:
            line.clear()

    def _paint_map(self, data: FleetCounts) -> None:
        frame = data.to_dataframe().assign(rate=data.failures / data.exposure, order=pd.factorize(data.type)[0])
        units = frame.groupby("unit").agg({"order": "first", "age": "min"}).sort_values(["order", "age"])
        units = units.iloc[:: 1 + len(units) // 400]
        grid = frame.pivot(index="unit", columns="age", values="rate").reindex(index=units.index, columns=data.ages)
        middles = pd.Series(np.arange(len(units))).groupby(units["order"].to_numpy()).median()
        names = {float(place): data.types[order] for order, place in middles.items()}
        self._map.frame(age_span(data), Span("Units by type", -0.5, len(units) - 0.5, names=names))
        self._seen.fill(data.ages, np.arange(len(units)), grid, float(np.quantile(frame["rate"], 0.98)))
