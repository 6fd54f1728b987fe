"""The planner of demonstration tests."""

from dataclasses import fields
from decimal import ROUND_CEILING, ROUND_FLOOR
from functools import partial
from typing import Any

from ...context import muted
from ...decisions import DemonstrationPlan, plan_demonstration
from ...decisions.demonstration.question import MOST_FAILURES, MOST_UNITS, QUANTITIES, TESTS, Question
from ...decisions.demonstration.wording import rounded, rounded_chance
from ...errors import DataError
from ...reports.code import Code, demonstration_call, script
from ..kit.controls import Choice, NumberField, TextField, number_text, typed_number
from ..kit.form import Form
from ..kit.frame import Estimator
from ..kit.settings import Number, Setting, Settings, WholeNumber
from ..kit.sliders import ChanceSlider, LogSlider, Slider

_LABELS = {
    "units": "Units",
    "test_length": "Test length",
    "total_time": "Total time",
    "reliability": "Reliability",
    "mtbf": "MTBF",
    "confidence_level": "Confidence level",
}
# Where a quantity starts when the form first needs it. The test length is in lives.
_FIRST_VALUES = {
    "units": 22,
    "test_length": 1.5,
    "total_time": 5000.0,
    "reliability": 0.9,
    "mtbf": 1000.0,
    "confidence_level": 0.9,
    "shape": 2.0,
}
_RELIABILITIES = (0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.98, 0.99, 0.995, 0.999, 0.9999)
_LENGTH_REACH = 10  # the slider spans this factor on each side of the required life


class _Text(Setting):
    def _checked(self, name: str, value: Any) -> str:
        if not isinstance(value, str):
            raise DataError(f"{name} must be text, not {value!r}.")
        return value


class _ReliabilitySlider(ChanceSlider):
    """Whoever types 1 here means certainty, and not 1%."""

    def _parsed(self, text: str) -> float:
        value = typed_number(self.label, text.replace("%", ""))
        if value == 100 or (value == 1 and "%" not in text):
            raise DataError("No test can show a reliability of 100%. Choose a target below it.")
        return super()._parsed(text)


class DemonstrationPlanner(Estimator[DemonstrationPlan]):
    """A live `plan_demonstration`: how many units to test and for how long, and the chance of passing.

    Parameters
    ----------
    reliability : float, optional
        With no target and no size of test, it starts at 0.9.
    **settings
        The other arguments of `plan_demonstration`. They and ``reliability`` are traits, and the one that is None is
        found. The planner has no data.

    Examples
    --------
    >>> planner = bathtub.DemonstrationPlanner(0.9)
    >>> planner.failures = 1
    >>> planner.result.units
    38
    """

    reliability = Number(None)
    confidence_level = Number(0.9, optional=True)
    failures = WholeNumber(0)
    units = WholeNumber(None)
    test_length = Number(None)
    life = Number(None)
    shape = Number(None)
    mtbf = Number(None)
    total_time = Number(None)
    producer_risk = Number(0.1)
    time_unit = _Text(None)

    _TITLE = "Demonstration test"
    _FUNCTION = plan_demonstration

    def __init__(self, reliability: float | None = None, **settings: Any) -> None:
        if reliability is None and not {"units", "mtbf", "total_time"} & settings.keys():
            reliability = _FIRST_VALUES["reliability"]
        super().__init__(reliability=reliability, **settings)

    def to_code(self) -> str:
        """Python that repeats this plan without the widget, and leaves it in ``result``."""
        return script(result=self._call(None, self._latest))

    def _read(self, data: Any) -> tuple[()]:
        """There are no data. An empty tuple stands for them, as a saved file must hold something."""
        if data is not None and not (isinstance(data, tuple) and not data):
            raise DataError("A demonstration plan takes no data. Set its reliability or its mtbf instead.")
        return ()

    def _describe_data(self) -> str:
        return "how many to test, and for how long"

    def _fit(self, settings: Settings) -> DemonstrationPlan:
        return plan_demonstration(**self._arguments(settings))

    def _call(self, data: Any, settings: Settings) -> Code:
        return demonstration_call(**self._changed_arguments(settings))

    # The form.

    def _build(self, form: Form) -> None:
        tooltip = "With a Weibull shape, a test may be longer or shorter than the required life"
        form.field(Choice("Test", tooltip, TESTS), self._kind_of_test, self._choose_test)
        unknown = Choice("Find", "The quantity that follows from the others", self._findable())
        form.field(unknown, self._unknown, self._choose_unknown, options=self._findable)

        form.heading("Target")
        tooltip = "The chance that a unit survives the required life, or one demand"
        self._add_quantity(form, "reliability", _ReliabilitySlider("Reliability", tooltip, *_RELIABILITIES))
        self._add_quantity(form, "mtbf", LogSlider("MTBF", "The mean time between failures to show", 10, 1e6))
        tooltip = "One-sided: a design that misses the target fails the test at least this often"
        confidence = ChanceSlider("Confidence level", tooltip, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
        self._add_quantity(form, "confidence_level", confidence)
        life = NumberField("Required life", "The age at which the reliability is required", "optional")
        form.labels["life"] = life.label
        form.field(life, lambda: self.life, self._choose_life, shown=self._has_life)
        time_unit = TextField("Unit of time", "For the sentence and the labels, such as hours", "optional")
        form.setting("time_unit", time_unit, shown=self._has_times)

        form.heading("Plan")
        units = Slider("Units", "How many are tested", 1, 100, limit=MOST_UNITS)
        form.setting("units", units, shown=lambda: not self._is_mtbf_test() and self._is_set_by_user("units"))
        self._add_test_length(form)
        self._add_quantity(form, "total_time", LogSlider("Total time", "Of all the units together", 10, 1e6))
        sharing = NumberField("Units on test", "They share the total time", "optional")
        form.field(sharing, lambda: self.units, partial(setattr, self, "units"), shown=self._is_mtbf_test)
        failures = Slider("Allowed failures", "The most with which the design passes", 0, 10, limit=MOST_FAILURES)
        form.setting("failures", failures)
        shape = LogSlider("Shape", "The Weibull shape, as known from similar parts. Above 1 they wear out", 0.3, 10)
        form.setting("shape", shape, shown=lambda: self._kind_of_test() == "weibull")
        tooltip = "The chance of failing a good design that you can bear. The answer says how good it must then be"
        form.setting("producer_risk", ChanceSlider("Producer's risk", tooltip, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5))

    def _add_quantity(self, form: Form, name: str, slider: LogSlider | ChanceSlider) -> None:
        form.setting(name, slider, shown=partial(self._is_set_by_user, name))

    def _add_test_length(self, form: Form) -> None:
        tooltip = "Of each unit: in the unit of the required life, or in lives if that is blank"
        slider = LogSlider("Test length", tooltip, 1 / _LENGTH_REACH, _LENGTH_REACH)
        centre = 1.0

        def follow_life() -> None:
            nonlocal centre
            life = self.life or 1.0
            if life != centre and 1e-100 < life < 1e100:
                centre = life
                slider.cover(life / _LENGTH_REACH, life * _LENGTH_REACH)

        form.on_refresh(follow_life)
        self._add_quantity(form, "test_length", slider)

    def _question(self) -> Question:
        return Question(**{field.name: getattr(self, field.name) for field in fields(Question)})

    def _kind_of_test(self) -> str:
        return self._question().test

    def _is_mtbf_test(self) -> bool:
        return self._kind_of_test() == "mtbf"

    def _unknown(self) -> str | None:
        """What is to be found. It is None if code has left no quantity open, or several."""
        unknowns = self._question().unknowns
        return unknowns[0] if len(unknowns) == 1 else None

    def _findable(self) -> dict[str | None, str]:
        options: dict[str | None, str] = {name: _LABELS[name] for name in QUANTITIES[self._kind_of_test()]}
        if self._unknown() is None:
            options[None] = "–"
        return options

    def _is_set_by_user(self, name: str) -> bool:
        if getattr(self, name) is not None:
            return True
        return name in self._question().unknowns and self._unknown() is None

    def _has_life(self) -> bool:
        return not self._is_mtbf_test() or self.life is not None

    def _has_times(self) -> bool:
        return self._is_mtbf_test() or self.life is not None or self.time_unit is not None

    # What the user's choices do to the settings.

    def _choose_test(self, test: str) -> None:
        unknown = self._unknown()
        if unknown not in QUANTITIES[test]:
            unknown = QUANTITIES[test][0]
        self._arrange(test, unknown)

    def _choose_unknown(self, unknown: str | None) -> None:
        if unknown is not None:
            self._arrange(self._kind_of_test(), unknown)

    def _arrange(self, test: str, unknown: str | None) -> None:
        """Give a value to all that this kind of test needs but the unknown, and clear what it has no use for."""
        is_same_family = (test == "mtbf") == self._is_mtbf_test()
        first_values = _FIRST_VALUES | {"test_length": _FIRST_VALUES["test_length"] * (self.life or 1)}
        present = self._answer_as_setting()
        present |= {name: getattr(self, name) for name in _FIRST_VALUES if getattr(self, name) is not None}
        if not is_same_family:  # units and their lengths mean something else in an MTBF test
            present = {name: value for name, value in present.items() if name not in ("units", "test_length")}

        settings: dict[str, Any] = dict.fromkeys(_FIRST_VALUES)
        for name in QUANTITIES[test]:
            if name != unknown:
                settings[name] = present.get(name, first_values[name])
        if test == "weibull":
            settings["shape"] = present.get("shape", first_values["shape"])
        if test == "mtbf":
            settings["units"] = present.get("units")
            settings["life"] = None
        elif self.life is None:
            settings["time_unit"] = None
        self._settle(settings)

    def _answer_as_setting(self) -> dict[str, float]:
        """The present answer as the sentence has it, so that turning the question round keeps the plan."""
        try:
            with muted():
                plan = self._fit(self._latest)
        except DataError:
            return {}
        name = plan.solved_for
        value = getattr(plan, name)
        if name in ("reliability", "confidence_level"):
            value = rounded_chance(value, ROUND_FLOOR)
        elif name == "mtbf":
            value = rounded(value, ROUND_FLOOR)
        elif name != "units":
            value = rounded(value, ROUND_CEILING)
        return {"total_time": plan.total_time, name: value} if plan.total_time else {name: value}

    def _choose_life(self, life: float | None) -> None:
        """With no life the test length is in lives, so it is converted when a life is first given, or is cleared."""
        if life is not None and life <= 0:
            raise DataError("Required life must be above zero.")
        settings: dict[str, Any] = {"life": life}
        if not self._is_mtbf_test():
            if self.test_length is not None and (life is None or self.life is None):
                settings["test_length"] = float(number_text(self.test_length * (life or 1) / (self.life or 1)))
            if life is None:
                settings["time_unit"] = None
        self._settle(settings)

    def _settle(self, settings: Settings) -> None:
        with self.hold_trait_notifications():
            for name, value in settings.items():
                setattr(self, name, value)
