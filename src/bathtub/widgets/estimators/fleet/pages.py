"""The fleet estimator's pages for its curves, its priors and its spares."""

from collections.abc import Callable
from dataclasses import replace

import ipywidgets
import numpy as np
import pandas as pd

from ....data import FleetCounts
from ....fitting.display import heading
from ....fitting.fleet import FleetFit, SparesForecast
from ....fitting.fleet.priors import SCALES, scale_names
from ....reports.code import Code, call, script
from ....text import percent
from ...kit.axes import Span, age_span, between, up_to
from ...kit.charts import BLUE, GREEN, GREY, RED, Chart
from ...kit.controls import ChanceSlider, Slider
from ...kit.curves import thinned
from ...kit.export import Report
from ...kit.frame import Settings
from ...kit.memory import Memory
from ...kit.pages import toolbar
from ...kit.panel import reveal


class CurvesPage:
    def __init__(self) -> None:
        self._chart = Chart("Expected failures", wide=True, height=320)
        self._others, self._own = self._chart.points("", GREY, size=10, opacity=0.35), self._chart.points("", RED)
        self._band = self._chart.band("", BLUE)
        self._lines = [self._chart.line("", colour) for colour in (BLUE, GREEN, RED)]
        self._range = [self._chart.line("", GREY, dashed=True, width=1.5) for _ in range(2)]
        self._map = Chart("Who was seen when", wide=True, height=260)
        self._seen, self._borders = self._map.heat("Failures a year"), self._map.segments("", GREY, width=0.6)
        self.children: list[ipywidgets.Widget] = [self._chart, self._map]

    def paint(self, result: FleetFit, kind: str | None, unit: str | None, with_range: bool) -> None:
        data, rates, level = result.data, result.data.failures / result.data.exposure, percent(result.confidence_level)
        curves = {"Fleet": result.curve()}
        curves |= {f"Type {kind}": result.curve(kind)} if kind else {}
        curves |= {f"Unit {unit}": result.curve(unit=unit)} if unit else {}
        own, focus = (data.unit == unit) if unit else (data.type == kind), [*curves.values()][-1]
        counts = (
            result.predict(pd.DataFrame({"type": kind, "unit": unit, "age": focus.index})) if with_range else focus[:0]
        )
        tops = np.quantile(rates, 0.98), rates[own], focus["mean"], focus["upper"].median(), counts["upper"]
        lowest = np.append(focus["lower"], counts["lower"]).min()
        span = between("Failures a year", 0, lowest, *tops)
        self._chart.frame(age_span(data), replace(span, low=span.low if lowest < 0 else 0))
        self._others.draw(*_few(data.age[~own], rates[~own]), "Other counts" if kind else "Counts")
        self._own.draw(*_few(data.age[own], rates[own]), "Its counts")
        self._band.recolour(self._lines[len(curves) - 1].colour)
        self._band.between(focus.index, focus["lower"], focus["upper"], f"{level} band")
        for line, (label, curve) in zip(self._lines, curves.items(), strict=False):
            line.draw(curve.index, curve["mean"], label)
        for line in self._lines[len(curves) :]:
            line.clear()
        whose = "its next count" if unit else "a new unit's count" if kind else "a new type's count"
        self._range[0].draw(focus.index[: len(counts)], counts["upper"], f"{level} range of {whose}")
        self._range[1].draw(focus.index[: len(counts)], counts["lower"])

    def paint_map(self, data: FleetCounts) -> None:
        frame = data.to_dataframe().assign(rate=data.failures / data.exposure, order=pd.factorize(data.type)[0])
        units = frame.groupby("unit").agg({"order": "first", "age": "min"}).sort_values(["order", "age"])
        units = units.iloc[:: 1 + len(units) // 400]
        grid = frame.pivot(index="unit", columns="age", values="rate").reindex(index=units.index, columns=data.ages)
        places = pd.Series(np.arange(len(units))).groupby(units["order"].to_numpy())
        names = {float(place): data.types[order] for order, place in places.median().items()}
        ages, borders = age_span(data), places.min().to_numpy()[1:] - 0.5
        self._map.frame(ages, Span("Units by type", -0.5, len(units) - 0.5, names=names))
        self._seen.fill(data.ages, np.arange(len(units)), grid, float(np.quantile(frame["rate"], 0.98)))
        self._borders.between(0 * borders + ages.low, borders, 0 * borders + ages.high, borders)


def _few(ages: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kept = thinned(ages.size, 1500)
    return ages[kept], rates[kept]


class PriorsPage:
    def __init__(self) -> None:
        self._charts = {name: Chart(heading(name), height=190, left=48) for name in ("fleet_level", *SCALES)}
        self._lines = {
            name: (chart.line("", GREY, dashed=True), chart.line("", BLUE)) for name, chart in self._charts.items()
        }
        prior, posterior = self._lines["fleet_level"]
        key = (
            f'<div class="bt-legend"><span>{prior.legend()}Prior</span><span>{posterior.legend()}Posterior</span></div>'
        )
        charts = ipywidgets.Box([*self._charts.values()]).add_class("bt-charts").add_class("bt-multiples")
        self.children: list[ipywidgets.Widget] = [part.add_class("bt-wide") for part in (ipywidgets.HTML(key), charts)]

    def paint(self, result: FleetFit) -> None:
        for name, chart in self._charts.items():
            reveal(chart, used := name in ("fleet_level", *scale_names(result.priors)))
            if used:
                table = result.prior_and_posterior(name)
                label = {"fleet_level": "Average level", "noise_decay": "Decay"}.get(name, "Standard deviation")
                span = Span(label, table["value"].min() if name == "fleet_level" else 0, table["value"].max())
                chart.frame(span, up_to("Density", table["prior"], [table["posterior"].max()]))
                for line, column in zip(self._lines[name], ("prior", "posterior"), strict=True):
                    line.draw(table["value"], table[column])


class SparesPage:
    def __init__(self, refresh: Callable[[], None]) -> None:
        self._years = Slider("Years ahead", "After each unit's last observed age", 1, 10, limit=10)
        self._level = ChanceSlider("Service level", "The chance that the stock suffices", 0.5, 0.8, 0.9, 0.95, 0.99)
        self._level.show(0.95)
        for control in (self._years, self._level):
            control.on_edit(refresh)
        self._chart = Chart("Total failures of the chosen units", wide=True, height=480)
        self._bars, self._stock = self._chart.band("Forecast", BLUE, opacity=0.5), self._chart.line("", RED)
        self._kept = Memory()
        self._shown: tuple[FleetFit, SparesForecast, Settings] | None = None
        self.children: list[ipywidgets.Widget] = [toolbar(self._years.widget, self._level.widget), self._chart]

    def paint(self, result: FleetFit, kind: str | None, unit: str | None) -> None:
        units = [unit] if unit else [name for name, of in result.data.units.items() if of == kind] or None
        arguments = {"units": units, "years": self._years.read(), "service_level": self._level.read()}
        # The draws do not depend on the service level.
        forecast = replace(
            self._kept(FleetFit.spares, result, units, arguments["years"]), service_level=self._level.read()
        )
        low, high = forecast.stock(0.001), forecast.stock(0.995)
        width = np.ceil((high - low + 1) / 40)
        edges = np.arange(low - 0.5, high + width, width)
        chances = np.histogram(forecast.totals, edges)[0] / forecast.totals.size / width
        top = up_to("Probability", [chances.max()])
        self._chart.frame(Span("Failures", edges[0], edges[-1], "d"), top)
        self._bars.bars(edges, chances)
        self._stock.draw([forecast.stock()] * 2, [0, top.high], f"Stock: {forecast.stock()}")
        self._shown = result, forecast, arguments

    def report(self, of_fit: Report, fit_code: Callable[[], Code]) -> Report | None:
        """Of the forecast that was last painted, if that was for this fit."""
        if self._shown is None or self._shown[0] is not of_fit.result:
            return None
        fit, forecast, arguments = self._shown
        return Report(
            "spares",
            forecast,
            {**of_fit.settings, **arguments},
            lambda: script(data=fit.data, fit=fit_code(), result=call("fit.spares", **arguments)),
        )
