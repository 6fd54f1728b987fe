"""The planner of destructive tests."""

from functools import partial
from numbers import Real
from typing import Any

from ...errors import DataError
from ...fitting.one_shot.parametric import FAMILIES
from ...reports.contents import Report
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
from ..kit.form import Form
from ..kit.frame import Estimator, View
from ..kit.settings import Flag, Number, NumbersByName, Option, Settings, Several, WholeNumber
from ..kit.sliders import LogSlider, RealSlider, Slider

_STUDIED = {"sample_size": "sample_sizes", "inspections": "inspections"}  # the setting that lists each one's values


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

    def _build(self, form: Form) -> None:
        self._added: dict[str, int | None] = {}
        sample_size = Slider("Sample size", "The units destroyed at each inspection", 1, 100, limit=10**7)
        inspections = Slider("Inspections", "How often the stock is tested", 1, 20, limit=1000)
        form.on_refresh(lambda: inspections.cover(1, len(as_profile(self.data))))
        form.on_refresh(self._keep_to_the_study)
        form.view("sample_size", sample_size, 20, then=partial(self._add_to_study, "sample_size"))
        form.view("inspections", inspections, 10, then=partial(self._add_to_study, "inspections"))
        form.field(
            RealSlider("Yearly decline", "Of the true reliability, from 0.8", 0, 0.04, 0.001),
            lambda: self.data if isinstance(self.data, float) else None,
            self._choose_decline,
            shown=lambda: isinstance(self.data, float),
        )
        form.setting("unit_cost", LogSlider("Cost of a unit", "Of destroying one unit", 0.1, 1000))
        form.setting("inspection_cost", LogSlider("Cost of an inspection", "Apart from its units", 0.1, 1e4))
        form.setting("target_error", LogSlider("Target MSE", "0.0025 is a typical error of 0.05", 1e-4, 0.1))
        form.hint("A sensitivity of −0.5 means that doubling halves the error.")

    def _choose_decline(self, decline: float) -> None:
        try:
            self.data = decline
        except DataError:
            raise DataError("Yearly decline must keep the reliability between 0 and 1 for all 20 years.") from None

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

    def _report(self, result: SamplingStudy, settings: Settings, view: View) -> Report:
        shown = {"cost": result._chart("cost")}
        for name in result.chart_names[1:]:
            held = "inspections" if name.endswith("sample_size") else "sample_size"
            shown[name] = result._chart(name, held_at=view[held])
        chosen_plan = result._describe_plan(view["sample_size"], view["inspections"])
        return Report(result, f"{result.describe()} {chosen_plan}", shown)
