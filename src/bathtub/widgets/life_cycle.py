"""The life-cycle estimator."""

from collections.abc import Sequence

import ipywidgets
import numpy as np

from ..fitting.fleet import LifeCycleFit, fit_life_cycle
from ..fitting.fleet.life_cycle import fit_each_age, through_ages
from ..fitting.phase_type.fit import MAX_PHASES
from ..text import plural
from .axes import Span, up_to
from .charts import BLUE, GREY, ORANGE, RED, Chart
from .controls import Choice, Slider, Switch
from .curves import bars
from .data_panel import FLEET
from .fleet_pages import age_span
from .frame import Estimator, Settings
from .settings import Flag, WholeNumber


class LifeCycleEstimator(Estimator[LifeCycleFit]):
    """A live `fit_life_cycle`: the curve, one age's distribution, and every age's cdf as a heat map.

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

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        self._life, self._year = Chart("Over the life"), Chart("At one age")
        self._means, self._curve = self._life.points("Each age's mean", GREY), self._life.line("Curve", RED)
        self._chosen = self._life.points("", ORANGE, size=80)
        self._bars = self._year.band("Units", GREY, opacity=0.25, outline=0.6)
        self._density = self._year.line("Phase-type", BLUE)
        self._map = Chart("Every age's cdf", wide=True, height=300)
        self._heat = self._map.heat("Chance of at most this many")
        self._overlays = [
            self._map.line("Median", "#AA3377", dashed=True, width=1.6),
            self._map.line("Mean", ORANGE, width=1.6),
            self._map.line("Curve", RED),
        ]
        self._age = Choice("Age", "The age whose distribution is shown", {0: "0"}, slider=True)
        self._age.on_edit(self._refresh)
        form = [
            self._bind("phases", Slider("Phases", "For each age's fit and for the curve", 1, 40, limit=MAX_PHASES)),
            self._bind("bins", Slider("Bins", "Of each age's histogram of counts", 2, 30, limit=10_000)),
            self._bind("mirror", Switch("Mirror", "Reflect the means about the last age, to follow a late rise")),
            self._age.widget,
        ]
        return form, [self._life, self._year, self._map]

    def _show_settings(self) -> None:
        super()._show_settings()
        self._age.offer({age: f"{age:g}" for age in np.unique(self.data.age).tolist()}, otherwise=self.data.age.max())

    def _fit(self, settings: Settings) -> LifeCycleFit:
        lives = self._kept(fit_each_age, settings["data"], settings["phases"], settings["bins"])
        return through_ages(settings["data"], lives, settings["phases"], settings["mirror"])

    def _paint(self, result: LifeCycleFit, settings: Settings) -> None:
        data, curve = result.data, result.to_dataframe("curve")
        rates = data.failures / data.exposure
        self._life.frame(age_span(data), up_to("Failures a year", [curve["expected"].max()], curve["fitted"]))
        self._means.draw(curve["age"], curve["expected"])
        self._curve.draw(curve["age"], curve["fitted"])
        self._kept(self._paint_map, result)

        row = curve.iloc[int((curve["age"] - self._age.read()).abs().argmin())]
        here, life = rates[data.age == row["age"]], result.at_age(row["age"])
        self._chosen.draw([row["age"]], [row["expected"]])
        end = here.max(initial=0) or 1.0
        counts, edges = np.histogram(here, settings["bins"] or 10, (0, end))
        heights, values = counts / max(here.size, 1) / np.diff(edges), np.linspace(0, 1.25 * end, 200)
        density = life.pdf(values) if life else np.empty(0)
        title = f"At age {row['age']:g}, {plural(here.size, 'unit')}"
        self._year.frame(Span("Failures a year", 0, values[-1]), up_to("Density", [heights.max()], density), title)
        self._bars.draw(*bars(edges, heights))
        self._density.draw(values[: density.size], density)

    def _paint_map(self, result: LifeCycleFit) -> None:
        data, ages = result.data, result.to_dataframe("ages")
        top = max(np.quantile(data.failures / data.exposure, 0.97), 1.2 * ages["expected"].max())
        counts = (np.arange(80) + 0.5) / 80 * top
        self._map.frame(age_span(data), Span("Failures a year", 0, top))
        self._heat.fill(ages["age"], counts, result.cdf(counts).T, 1)
        curves = ages["median"], ages["expected"], result.to_dataframe("curve")["fitted"]
        for line, values in zip(self._overlays, curves, strict=True):
            line.draw(ages["age"], values)
