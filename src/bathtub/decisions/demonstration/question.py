"""What a call of `plan_demonstration` asks: the kind of test, what is given, and what is to be found."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from ...arguments import positive, whole_number
from ...data.advice import Advice
from ...errors import DataError
from ...text import listing, plural

TESTS = {"pass_fail": "Pass or fail", "weibull": "Weibull shape", "mtbf": "MTBF"}
# What each kind of test ties together. All but one are given.
QUANTITIES = {
    "pass_fail": ("units", "reliability", "confidence_level"),
    "weibull": ("units", "test_length", "reliability", "confidence_level"),
    "mtbf": ("total_time", "mtbf", "confidence_level"),
}

# Within these limits, which no real test approaches, double precision holds every answer.
LEAST_CHANCE = 1e-6
GREATEST_CHANCE = 0.999999999999
MOST_UNITS = 10**12
MOST_FAILURES = 10**6
_SHAPES = (0.1, 50.0)
_TIMES = (1e-30, 1e30)

_CHOOSE_UNKNOWN = "Choose what is wanted under “Find”."


@dataclass(frozen=True, kw_only=True)
class Question:
    """The arguments of `plan_demonstration`. Any that is None was not given."""

    reliability: float | None
    confidence_level: float | None
    failures: int
    units: int | None
    test_length: float | None
    life: float | None
    shape: float | None
    mtbf: float | None
    total_time: float | None
    producer_risk: float
    time_unit: str | None

    @property
    def test(self) -> str:
        """The kind of test, as a key of `TESTS`."""
        if self.mtbf is not None or self.total_time is not None:
            return "mtbf"
        if self.shape is not None or self.test_length is not None:
            return "weibull"
        return "pass_fail"

    @property
    def time_on_test(self) -> float | None:
        """The total time of an MTBF test, whether it was given whole or as so many units for so long."""
        if self.total_time is None and self.units is not None and self.test_length is not None:
            return self.units * self.test_length
        return self.total_time

    @property
    def unknowns(self) -> list[str]:
        """Those of the test's quantities that were not given."""
        given = vars(self) | {"total_time": self.time_on_test}
        return [name for name in QUANTITIES[self.test] if given[name] is None]


def checked(question: Question) -> Question:
    """Return the question with plain Python numbers, or raise a `DataError` unless it has exactly one answer."""
    question = _with_checked_values(question)
    if question.test == "mtbf":
        _check_mtbf_test(question)
    else:
        _check_survival_test(question)
    _require_one_unknown(question)
    return question


def _with_checked_values(question: Question) -> Question:
    _refuse_certainty(question)
    values: dict[str, Any] = {
        "failures": whole_number("failures", question.failures, 0, MOST_FAILURES),
        "producer_risk": _chance("producer_risk", question.producer_risk),
    }
    for name, value in vars(question).items():
        if value is None:
            continue
        if name in ("reliability", "confidence_level"):
            values[name] = _chance(name, value)
        elif name in ("test_length", "life", "mtbf", "total_time"):
            values[name] = _within(name, value, *_TIMES)
        elif name == "shape":
            values[name] = _within(name, value, *_SHAPES)
        elif name == "units":
            values[name] = whole_number(name, value, 1, MOST_UNITS)
        elif name == "time_unit" and not isinstance(value, str):
            raise DataError(f'time_unit must be text, such as "hours", not {value!r}.')
    return replace(question, **values)


def _refuse_certainty(question: Question) -> None:
    if isinstance(question.reliability, Real) and question.reliability == 1:
        raise DataError(
            "No test can show a reliability of 100%: however many units survive, the next one may fail. "
            "Choose a target below it."
        )
    if isinstance(question.confidence_level, Real) and question.confidence_level == 1:
        raise DataError("No test gives 100% confidence, as a poor design may pass by luck. Choose a level below it.")


def _chance(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise DataError(f"{name} must be a number between 0 and 1, such as 0.9 for 90%, not {value!r}.")
    return _within(name, value, LEAST_CHANCE, GREATEST_CHANCE)


def _within(name: str, value: object, least: float, most: float) -> float:
    number = positive(name, value)
    if not least <= number <= most:
        raise DataError(f"{name} must be from {least:.15g} to {most:.15g}, not {value!r}.")
    return number


def _check_mtbf_test(question: Question) -> None:
    foreign = [name for name in ("reliability", "life", "shape") if getattr(question, name) is not None]
    if foreign:
        raise DataError(
            Advice(
                "An MTBF test assumes a constant failure rate, and has no reliability, life or shape of its own.",
                in_code=f"Leave out {listing(foreign)}, or else mtbf and total_time.",
                in_form="Choose the kind under “Test”.",
            )
        )
    if None not in (question.total_time, question.units, question.test_length):
        raise DataError(
            Advice(
                "The total time is the units times the test length, so only two of the three can be given.",
                in_code="Leave out total_time, units or test_length.",
                in_form=_CHOOSE_UNKNOWN,
            )
        )


def _check_survival_test(question: Question) -> None:
    if question.test == "weibull" and question.shape is None:
        raise DataError(
            Advice(
                "What a longer or a shorter test is worth depends on the Weibull shape.",
                in_code="Give shape, which is 1 for a constant failure rate, or leave out test_length.",
                in_form="Set “Shape”.",
            )
        )
    if question.time_unit and question.life is None:
        # A test length in hours would otherwise be read as so many lives.
        raise DataError(
            Advice(
                "There is a unit of time, but no life at which the reliability is required.",
                in_code="Give life, or leave out time_unit.",
                in_form="Set “Required life”, or clear “Unit of time”.",
            )
        )
    if question.units is not None and question.failures >= question.units:
        raise DataError(
            f"A test of {plural(question.units, 'unit')} that allows {plural(question.failures, 'failure')} cannot be "
            "failed, so it shows nothing. Allow fewer failures than there are units."
        )


def _require_one_unknown(question: Question) -> None:
    unknowns = question.unknowns
    quantities = QUANTITIES[question.test]
    if not unknowns:
        in_code = (
            f"Leave out {listing(quantities[:-1], 'or')}, or pass confidence_level=None to find the confidence that "
            "this test gives."
        )
        raise DataError(
            Advice("Everything is given, so nothing is left to find.", in_code=in_code, in_form=_CHOOSE_UNKNOWN)
        )
    if len(unknowns) > 1:
        in_code = f"{listing(unknowns)} are missing: give all but the one that you want."
        raise DataError(
            Advice("Only one quantity can be found at a time.", in_code=f"Here {in_code}", in_form=_CHOOSE_UNKNOWN)
        )
