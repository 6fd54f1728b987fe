"""The planner of destructive tests."""

from collections.abc import Sequence
from functools import partial
from numbers import Real
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...fitting.display import heading
from ...fitting.one_shot.estimators import METHODS
from ...fitting.one_shot.parametric import FAMILIES
from ...studies.sampling_plans import (
    DECLINES,
    INSPECTIONS,
    PAPERS_METHODS,
    SAMPLE_SIZES,
    SamplingStudy,
    as_profile,
    study_sampling_plans,
)
from ...text import number, plural
from ..kit.axes import around, between
from ..kit.charts import GREY, Chart
from ..kit.controls import LogSlider, RealSlider, Slider
from ..kit.form import Form
from ..kit.frame import Estimator, Settings
from ..kit.settings import Flag, Number, NumbersByName, Option, Several, WholeNumber
from .one_shot import COLOURS

_SETTINGS = {"sample_size": "sample_sizes", "inspections": "inspections"}


class SamplingPlanner(Estimator[SamplingStudy]):
    """A live `study_sampling_plans`: each method's error and sensitivity, and cost against error.

    The sliders for the sample size and the inspections choose one plan to look at, and add it to the study.

    Parameters
    ----------
    profile : Series, float or {"slow", "medium", "fast"}
    **settings
        The arguments of `study_sampling_plans`. They are traits, and the profile is the trait ``data``.

    Examples
    --------
    >>> planner = bathtub.SamplingPlanner("fast", sample_sizes=[4, 20], inspections=[4], replications=200)
    >>> planner.to_dataframe("error").shape
    (12, 5)
    """

    sample_sizes = Several(SAMPLE_SIZES)
    inspections = Several(INSPECTIONS)
    methods = Several(PAPERS_METHODS)
    replications = WholeNumber(2000)
    seed = WholeNumber(0)
    unit_cost = Number(1.0)
    inspection_cost = Number(10.0)
    target_error = Number(0.002)
    family = Option(FAMILIES)
    priors = NumbersByName(None)
    carried = Flag(True)

    _TITLE = "Sampling plans"
    _FUNCTION = study_sampling_plans

    def __init__(self, profile: Any = None, **settings: Any) -> None:
        super().__init__(settings.pop("data", profile), **settings)

    @property
    def profile(self) -> Any:
        """Another name for ``data``."""
        return self.data

    @profile.setter
    def profile(self, profile: Any) -> None:
        self.data = profile

    def _read(self, data: Any) -> Any:
        """A yearly decline, or the user's own profile as a mapping."""
        series = as_profile(data := "slow" if data is None else data)
        if isinstance(data, str):
            return DECLINES[data]
        return float(data) if isinstance(data, Real) else series.to_dict()

    def _describe_data(self) -> str:
        profile = as_profile(self.data)
        return (
            f"true reliability from {number(profile.iloc[0], 3)} to {number(profile.iloc[-1], 3)} over "
            f"{plural(len(profile), 'age')}"
        )

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._frontier = Chart("Cost against error", log="xy", wide=True, height=260)
        self._dots = {name: self._frontier.points(METHODS[name], colour, size=24) for name, colour in COLOURS.items()}
        self._best = self._frontier.line("Frontier", GREY, width=1.4)
        self._target = self._frontier.line("Target", GREY, dashed=True, width=1.2)
        self._chosen = self._frontier.ring("Cheapest", GREY)
        self._views = {}
        for measure in ("mse", "sensitivity"):
            for varied in ("sample_size", "inspections"):
                chart = Chart("Error", log="xy" if measure == "mse" else "x", height=190)
                lines = {name: chart.line("", colour, width=1.8) for name, colour in COLOURS.items()}
                self._views[measure, varied] = chart, lines

        self._plan = {
            "sample_size": Slider("Sample size", "The units destroyed at each inspection", 1, 100, limit=10**7),
            "inspections": Slider("Inspections", "How often the stock is tested", 1, 20, limit=1000),
        }
        self._added: dict[str, int | None] = {}
        form.add(update=lambda: self._plan["inspections"].cover(1, len(as_profile(self.data))))
        for varied, slider in self._plan.items():
            slider.show(20 if varied == "sample_size" else 10)
            form.field(slider, partial(self._looked_at, varied), partial(self._look_at, varied))
        form.field(
            RealSlider("Yearly decline", "Of the true reliability, from 0.8", 0, 0.04, 0.001),
            lambda: self.data if isinstance(self.data, float) else None,
            partial(setattr, self, "data"),
            shown=lambda: isinstance(self.data, float),
        )
        form.setting("unit_cost", LogSlider("Cost of a unit", "Of destroying one unit", 0.1, 1000))
        form.setting("inspection_cost", LogSlider("Cost of an inspection", "Apart from its units", 0.1, 1e4))
        form.setting("target_error", LogSlider("Target MSE", "0.0025 is a typical error of 0.05", 1e-4, 0.1))
        form.hint("A sensitivity of −0.5 means that doubling halves the error.")
        return [self._frontier, *(chart for chart, _ in self._views.values())]

    def _looked_at(self, varied: str) -> Any:
        studied, value = getattr(self, _SETTINGS[varied]), self._plan[varied].read()
        return studied[len(studied) // 2] if studied and value not in studied else value

    def _look_at(self, varied: str, value: int) -> None:
        """Put the slider's value among those studied, in place of the one that it added last."""
        kept = set(getattr(self, _SETTINGS[varied])) - {self._added.get(varied)}
        self._added[varied] = None if value in kept else value
        setattr(self, _SETTINGS[varied], sorted(kept | {value}))
        self._refresh()

    def _paint(self, result: SamplingStudy, settings: Settings) -> None:
        plans, frontier, cheapest = result.to_dataframe("plans"), result.to_dataframe(), result.cheapest()
        costs = around("Cost", plans["cost"])
        self._frontier.frame(costs, around("MSE", plans["mse"], result.target_error))
        for name, dots in self._dots.items():
            dots.draw(*plans.loc[plans["method"] == name, ["cost", "mse"]].to_numpy().T)
        self._best.draw(np.append(frontier["cost"].repeat(2)[1:], costs.high), frontier["mse"].repeat(2))
        self._target.draw([costs.low, costs.high], [result.target_error] * 2)
        best = pd.DataFrame([] if cheapest is None else [cheapest], columns=plans.columns)
        self._chosen.draw(best["cost"], best["mse"])
        slopes = result.to_dataframe("sensitivity")
        for (measure, varied), (chart, lines) in self._views.items():
            held, noun = ("inspections", "inspection") if varied == "sample_size" else ("sample_size", "unit")
            table = plans if measure == "mse" else slopes[slopes["varied"] == varied]
            value = min(plans[held], key=lambda studied: abs(studied - self._plan[held].read()))
            rows = table[table[held] == value]
            heights = around("MSE", rows[measure]) if measure == "mse" else between("Sensitivity", rows[measure], 0)
            title = f"{'Error' if measure == 'mse' else 'Sensitivity'}, {plural(value, noun)}"
            chart.frame(around(heading(varied), rows[varied], format="d"), heights, title)
            for name, line in lines.items():
                line.draw(*rows.loc[rows["method"] == name, [varied, measure]].to_numpy().T)
