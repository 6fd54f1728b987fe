"""The life-cycle estimator."""

from collections.abc import Sequence

import ipywidgets
import numpy as np

from ...data import FleetCounts
from ...distributions import PhaseType
from ...fitting.fleet import LifeCycleFit, fit_life_cycle
from ...fitting.fleet.life_cycle import fit_each_age, fit_one_age, through_ages
from ...fitting.phase_type.evidence import MAX_BINS
from ...fitting.phase_type.fit import MAX_PHASES
from ...text import plural
from ..kit.axes import Span, age_span, up_to
from ..kit.charts import BLUE, GREY, ORANGE, RED, Chart
from ..kit.controls import Choice, Slider, Switch
from ..kit.data_kinds import FLEET
from ..kit.form import Form
from ..kit.frame import Estimator, Settings
from ..kit.settings import Flag, WholeNumber

_MOST_KEPT = 40  # a slider often comes back to a value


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

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._life, self._year = Chart("Over the life"), Chart("At one age")
        self._means, self._curve = self._life.points("Each age's mean", GREY), self._life.line("Curve", RED)
        self._chosen = self._life.ring("", ORANGE)
        self._bars = self._year.histogram("Units")
        self._density = self._year.line("Phase-type", BLUE)
        self._map = Chart("Every age's cdf", wide=True, height=300)
        self._heat = self._map.heat("Chance of at most this many")
        self._median = self._map.line("Median", ORANGE, dashed=True, width=1.8)
        self._mean, self._overlay = self._map.points("Mean", ORANGE), self._map.line("Curve", RED)

        form.setting("phases", Slider("Phases", "For each age's fit and for the curve", 1, 40, limit=MAX_PHASES))
        form.setting("bins", Slider("Bins", "Of each age's histogram of counts", 2, 30, limit=MAX_BINS))
        form.setting("mirror", Switch("Mirror", "Reflect the means about the last age, to follow a late rise"))
        form.heading("Show")
        self._age = Choice("Age", "The age whose distribution is shown", self._ages(), slider=True)
        form.view(self._age, options=self._ages).show(self.data.age.max())
        return [self._life, self._year, self._map]

    def _ages(self) -> dict[float, str]:
        return {age: f"{age:g}" for age in np.unique(self.data.age)[::-1].tolist()}

    def _fit(self, settings: Settings) -> LifeCycleFit:
        data, phases, bins = settings["data"], settings["phases"], settings["bins"]
        # One age takes a moment and the whole life much longer, so that chart goes first, and follows a drag.
        self._paint_age(settings, age := self._chosen_age(data), fit_one_age(data, age, phases, bins))
        lives = self._kept(fit_each_age, data, phases, bins, most=_MOST_KEPT)
        return self._kept(through_ages, data, lives, phases, bins, settings["mirror"], most=_MOST_KEPT)

    def _chosen_age(self, data: FleetCounts) -> float:
        return float(data.age[np.abs(data.age - self._age.read()).argmin()])

    def _paint(self, result: LifeCycleFit, settings: Settings) -> None:
        curve, age = result.to_dataframe("curve"), self._chosen_age(result.data)
        self._life.frame(age_span(result.data), up_to("Failures a year", [curve["expected"].max()], curve["fitted"]))
        self._means.draw(curve["age"], curve["expected"])
        self._curve.draw(curve["age"], curve["fitted"])
        self._chosen.draw([age], [np.interp(age, curve["age"], curve["expected"])], f"Age {age:g}")
        self._paint_age(settings, age, result.at_age(age))
        self._kept(self._paint_map, result)

    def _paint_age(self, settings: Settings, age: float, life: PhaseType | None) -> None:
        data = settings["data"]
        here = (data.failures / data.exposure)[data.age == age]
        end = here.max() or 1.0
        heights, edges = np.histogram(here, settings["bins"] or 10, (0, end), density=True)
        values = np.linspace(0, 1.25 * end, 200)
        density = life.pdf(values) if life else np.empty(0)
        title = f"At age {age:g}, {plural(here.size, 'unit')}"
        self._year.frame(Span("Failures a year", 0, values[-1]), up_to("Density", [heights.max()], density), title)
        self._bars.bars(edges, heights)
        self._density.draw(values[: density.size], density)

    def _paint_map(self, result: LifeCycleFit) -> None:
        data, curve = result.data, result.to_dataframe("curve")
        rates = data.failures / data.exposure
        span = up_to("Failures a year", [np.quantile(rates, 0.97)], [1.2 * curve["expected"].max()])
        counts = (np.arange(60) + 0.5) / 60 * span.high
        chances = result.cdf(counts).to_numpy()
        self._map.frame(age_span(data), span)
        self._heat.fill(curve["age"], counts, chances.T, 1)
        self._median.draw(curve["age"], [np.interp(0.5, row, counts, left=0) for row in chances])  # the map's contour
        self._mean.draw(curve["age"], curve["expected"])
        self._overlay.draw(curve["age"], curve["fitted"])
