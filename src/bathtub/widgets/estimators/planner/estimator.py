"""The planner's settings, its form and what it shows."""

from collections.abc import Sequence
from functools import partial
from numbers import Real
from typing import Any

import ipywidgets
import numpy as np

from ....errors import DataError
from ....fitting.one_shot.parametric import FAMILIES
from ....reports.contents import Report
from ....studies.sampling_plans import (
    DECLINES,
    INSPECTIONS,
    PAPERS_METHODS,
    SAMPLE_SIZES,
    SamplingStudy,
    study_sampling_plans,
)
from ....studies.sampling_plans.profiles import FIRST_RELIABILITY, YEARS, Profile, as_profile
from ....text import number, plural
from ...kit.controls import Switch
from ...kit.form import Form
from ...kit.frame import Estimator, View
from ...kit.settings import Flag, Number, NumbersByName, Option, Setting, Settings, Several, WholeNumber
from ...kit.sliders import ChanceSlider, LogSlider, RealSlider, ShareSlider, Slider
from .methods import add_methods
from .uneven import EVEN, UnevenPlans

_STUDIED = {"sample_size": "sample_sizes", "inspections": "inspections"}  # the setting that lists each one's values


class SamplingPlanner(Estimator[SamplingStudy]):
    """A live `study_sampling_plans`: each method's error and sensitivity, and cost against error.

    The sliders for the sample size and the inspections choose one plan to look at, and add it to the study. Two more
    tabs give `assess_sampling_plan` and `search_sampling_plan`, under the same settings.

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
    initial_reliability = Setting(1.0)
    first_reliability = Number(FIRST_RELIABILITY)
    requirement = Number(None)
    life_tolerance = Number(1.0)
    life_chance = Number(0.9)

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
        data = "slow" if data is None else data
        if isinstance(data, Real):
            _roomiest(float(data))
            return float(data)
        series = as_profile(data).to_series()
        return DECLINES[data] if isinstance(data, str) else series.to_dict()

    def _has_decline(self) -> bool:
        return isinstance(self.data, float)

    def _horizon(self) -> Profile:
        """A profile with the right ages, even while the first reliability does not suit the decline."""
        return _roomiest(self.data) if self._has_decline() else as_profile(self.data)

    def _describe_data(self) -> str:
        profile = self._horizon()
        shift = self.first_reliability - profile.reliability[0] if self._has_decline() else 0
        first, last = (number(round(profile.reliability[end] + shift, 12), 3) for end in (0, -1))
        return f"true reliability from {first} to {last} over {plural(len(profile.ages), 'age')}"

    def _build(self, form: Form) -> None:
        self._uneven = UnevenPlans(form, self._horizon)
        self._add_even_plan(form)
        form.field(
            RealSlider("Yearly decline", "Of the true reliability", 0, 0.04, 0.001),
            lambda: self.data if self._has_decline() else None,
            self._choose_decline,
            shown=self._has_decline,
        )
        first = ShareSlider("First-year reliability", "The true one, from which the decline starts", 0.5, 1, 0.01)
        form.setting("first_reliability", first, shown=self._has_decline)
        form.setting("unit_cost", LogSlider("Cost of a unit", "Of destroying one unit", 0.1, 1000))
        form.setting("inspection_cost", LogSlider("Cost of an inspection", "Apart from its units", 0.1, 1e4))
        self._add_targets(form)
        add_methods(self, form)

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._uneven.tabs.widget]

    def _add_even_plan(self, form: Form) -> None:
        self._added: dict[str, int | None] = {}
        sample_size = Slider("Sample size", "The units destroyed at each inspection", 1, 100, limit=10**7)
        inspections = Slider("Inspections", "How often the stock is tested", 1, 20, limit=1000)
        form.on_refresh(lambda: inspections.cover(1, YEARS if self._has_decline() else len(self.data)))
        form.on_refresh(self._keep_to_the_study)
        with form.section(partial(self._uneven.is_on, EVEN)):
            form.view("sample_size", sample_size, 20, then=partial(self._add_to_study, "sample_size"))
            form.view("inspections", inspections, 10, then=partial(self._add_to_study, "inspections"))

    def _add_targets(self, form: Form) -> None:
        def has_life() -> bool:
            return self.requirement is not None

        form.setting("target_error", LogSlider("Target MSE", "0.0025 is a typical error of 0.05", 1e-4, 0.1))
        switch = Switch("Target the storage life", "Plan to find the age at which the reliability falls to a level")
        form.field(switch, has_life, self._target_life)
        requirement = ShareSlider("Requirement", "The storage life ends below this", 0.3, 0.995, 0.005)
        form.setting("requirement", requirement, shown=has_life)
        tolerance = LogSlider("To within", "Either way, in the unit of the ages", 0.2, 10)
        form.setting("life_tolerance", tolerance, shown=has_life)
        chance = ChanceSlider("With a chance of", "That the estimate is so near", 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
        form.setting("life_chance", chance, shown=has_life)

    def _target_life(self, is_wanted: bool) -> None:
        """Start from a round requirement that the true reliability falls through about halfway."""
        if not is_wanted:
            self.requirement = None
            return
        reliability = as_profile(self.data, self.first_reliability).reliability
        fall = reliability[0] - min(reliability)
        decimals = 2 if fall == 0 else max(2, 1 - int(np.floor(np.log10(2 * fall))))
        self.requirement = round(reliability[0] - fall / 2, decimals)

    def _choose_decline(self, decline: float) -> None:
        try:
            as_profile(decline, self.first_reliability)
        except DataError:
            raise DataError(
                f"Yearly decline must keep the reliability between 0 and 1 for all {YEARS} years."
            ) from None
        self.data = decline

    def _keep_to_the_study(self) -> None:
        """The plan that is looked at must be one of those studied; failing that, it is the middle one."""
        selected = self._form.selected
        for quantity, setting in _STUDIED.items():
            studied = getattr(self, setting)
            if studied and selected[quantity] not in studied:
                selected[quantity] = studied[len(studied) // 2]

    def _add_to_study(self, quantity: str, value: int) -> None:
        """Put the slider's value among those studied, in place of the one that it added last."""
        kept = set(getattr(self, _STUDIED[quantity])) - {self._added.get(quantity)}
        self._added[quantity] = None if value in kept else value
        setattr(self, _STUDIED[quantity], sorted(kept | {value}))

    def _reconcile(self, name: str) -> None:
        if name not in _STUDIED.values():
            self._uneven.withdraw()

    def _report(self, result: SamplingStudy, settings: Settings, view: View) -> Report:
        plan = self._uneven.plan_for(settings, view)
        if plan is not None:
            return Report(plan, plan.describe(), {name: plan._chart(name) for name in plan.chart_names})
        shown = {}
        for name in result.chart_names:
            if "_by_" in name:
                held = "inspections" if name.endswith("sample_size") else "sample_size"
                shown[name] = result._chart(name, held_at=view[held])
            else:
                shown[name] = result._chart(name)
        chosen_plan = result._describe_plan(view["sample_size"], view["inspections"])
        return Report(result, f"{result.describe()} {chosen_plan}", shown)


def _roomiest(decline: float) -> Profile:
    """Return the decline from the start that leaves it most room. The fit says whether it suits the real one."""
    return as_profile(decline, 1.0 if decline >= 0 else np.finfo(float).tiny.item())
