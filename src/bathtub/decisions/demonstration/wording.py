"""A plan in words. What was given is quoted as given, and what was found is rounded to the safe side."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from fractions import Fraction

from ...text import number, percent, plural
from .mtbf import MtbfTest
from .question import Question
from .survival import SurvivalTest, complement
from .trades import Test, confidence_at_shape, design_needed, unfavourable_shape

_DIGITS = 4
_LONG_COUNT = 100_000  # from here on the digits are grouped
_EXACT_DIGITS = 14  # those beyond are rounding error, which must not tip a figure up or down
_SUREST = 0.999999  # a greater confidence is only said to be above this
# A plan leans hard on its shape if an error in it nearly doubles the consumer's risk, as when 90% confidence falls
# below 82.5%. But a loss of less than one point of confidence never counts, and one of ten points always does.
_ADDED_RISK = 0.75
_LEAST_LOSS = 0.01
_GREATEST_LOSS = 0.1


def rounded(value: float, rounding: str, digits: int = _DIGITS) -> float:
    """Round up or down to significant digits, but keep every digit of the whole part."""
    exact = Decimal(f"{value:.{_EXACT_DIGITS}g}")
    last_place = exact.adjusted() - digits + 1
    if exact.adjusted() < _EXACT_DIGITS:
        last_place = min(last_place, 0)
    return float(exact.quantize(Decimal(1).scaleb(last_place), rounding))


def rounded_chance(chance: float, rounding: str) -> float:
    """Round a chance up or down, so that its distance from 1 keeps at least two digits."""
    shortfall = Decimal(repr(complement(chance)))
    return rounded(chance, rounding, digits=max(_DIGITS, 1 - shortfall.adjusted()))


def exact_percent(chance: float) -> str:
    return f"{100 * chance:.{_EXACT_DIGITS}g}%"


def _time(value: float, unit: str | None) -> str:
    text = f"{value:.{_EXACT_DIGITS}g}"
    return f"{text} {unit}" if unit else text


def units_in_words(count: int) -> str:
    if count == 1:
        return "1 unit"
    return f"{count:,} units" if count >= _LONG_COUNT else f"{count} units"


def how_often(question: Question) -> str:
    """Return a good design's chance of passing. As "9 times in 10" it is not mistaken for the confidence."""
    chance = 1 - Fraction(repr(question.producer_risk))
    if chance.denominator > 100:
        return f"{exact_percent(float(chance))} of the time"
    return f"{plural(chance.numerator, 'time')} in {chance.denominator}"


def sentence(test: Test, question: Question) -> str:
    """Return the test, what a pass shows, and how good a design must be to pass. What was asked for comes first."""
    (unknown,) = question.unknowns
    target = _target(test, question)
    confidence = _confidence(test, question)
    outcome = _outcome(test)
    if unknown in ("units", "test_length", "total_time"):
        answer = f"Test {effort(test, question)}. If {outcome}, that shows {target} with {confidence} confidence."
    elif unknown == "confidence_level":
        answer = f"There is {confidence} confidence in {target}, if you test {effort(test, question)} and {outcome}."
    else:
        answer = (
            f"You can show {target} with {confidence} confidence, if you test {effort(test, question)} and {outcome}."
        )
    return f"{answer} {_design(test, question)}"


def effort(test: Test, question: Question) -> str:
    """Return the words that follow "Test"."""
    if isinstance(test, MtbfTest):
        return _total_time(test, question)
    if question.test == "pass_fail" and question.life is None:
        return units_in_words(test.units)
    length = test.test_length
    if "test_length" in question.unknowns:
        length = rounded(length, ROUND_CEILING)
    each = " each" if test.units > 1 else ""
    if question.life is not None:
        return f"{units_in_words(test.units)} for {_time(length, question.time_unit)}{each}"
    if length == 1:
        return f"{units_in_words(test.units)} for the required life"
    return f"{units_in_words(test.units)} for {_time(length, None)} times the required life"


def _total_time(test: MtbfTest, question: Question) -> str:
    total = test.total_time
    if "total_time" in question.unknowns:
        total = rounded(total, ROUND_CEILING)
    words = f"for a total time of {_time(total, question.time_unit)}"
    if test.units is None or test.test_length is None:
        return words
    length = question.test_length or rounded(test.test_length, ROUND_CEILING)
    limit = "up to " if question.units is None else ""
    each = " each" if test.units > 1 else ""
    return f"{words} ({units_in_words(test.units)} for {limit}{_time(length, question.time_unit)}{each})"


def _outcome(test: Test) -> str:
    if isinstance(test, MtbfTest):
        if test.failures == 0:
            return "there is no failure"
        return f"there {'is' if test.failures == 1 else 'are'} at most {plural(test.failures, 'failure')}"
    if test.failures == 0:
        return "it survives" if test.units == 1 else "none fails"
    return f"at most {test.failures} {'fails' if test.failures == 1 else 'fail'}"


def _target(test: Test, question: Question) -> str:
    if isinstance(test, MtbfTest):
        mtbf = question.mtbf or rounded(test.mtbf, ROUND_FLOOR)
        return f"an MTBF of at least {_time(mtbf, question.time_unit)}"
    reliability = question.reliability or rounded_chance(test.reliability, ROUND_FLOOR)
    return f"a reliability of at least {exact_percent(reliability)}{at_life(question)}"


def at_life(question: Question) -> str:
    if question.life is None:
        return ""
    if question.time_unit:
        return f" at {_time(question.life, question.time_unit)}"
    return f" at age {_time(question.life, None)}"


def _confidence(test: Test, question: Question) -> str:
    if question.confidence_level is not None:
        return exact_percent(question.confidence_level)
    if test.confidence_level > _SUREST:
        return f"over {exact_percent(_SUREST)}"
    return exact_percent(rounded_chance(test.confidence_level, ROUND_FLOOR))


def _design(test: Test, question: Question) -> str:
    needed = design_needed(test, question.producer_risk)
    if isinstance(test, MtbfTest):
        quality = f"MTBF of about {_time(rounded(needed, ROUND_HALF_EVEN), question.time_unit)}"
    else:
        quality = f"reliability of about {exact_percent(rounded_chance(needed, ROUND_HALF_EVEN))}"
    return f"To pass {how_often(question)}, a design needs a true {quality}."


def requirement(test: Test, question: Question) -> str:
    """Return what the plan starts from, which stands in a report where other results have their data."""
    if {"reliability", "mtbf"} & set(question.unknowns):
        return f"None yet. The plan is to test {effort(test, question)}"
    return f"None yet. The target is {_target(test, question)}"


def remarks(test: Test, question: Question) -> tuple[list[str], list[str]]:
    """Return the plan's warnings, and its other notes."""
    warnings = []
    notes = []
    if test.consumer_risk > 0.5 and test.confidence_level < 0.5:
        warnings.append(
            "The confidence is below 50%, so a pass is weak evidence: a design that just misses the target passes "
            "more often than not."
        )
    if isinstance(test, MtbfTest):
        notes.append(
            "The failure rate is taken to be constant, and a unit that fails is repaired or replaced. Many short runs "
            "say nothing of wear-out at greater ages."
        )
    elif test.test_length != test.life:
        if _leans_on_shape(test):
            cautious = "lower" if test.test_length > test.life else "higher"
            warnings.append(
                f"The plan leans hard on the assumed shape. {_cost_of_shape(test)} If in doubt, assume a {cautious} "
                "shape, or bring the test length nearer to the required life."
            )
        else:
            notes.append(f"The plan assumes the shape. {_cost_of_shape(test)}")
    return warnings, notes


def _leans_on_shape(test: SurvivalTest) -> bool:
    loss = test.confidence_level - confidence_at_shape(test, unfavourable_shape(test))
    tolerated = _ADDED_RISK * (1 - test.confidence_level)
    return loss > min(max(tolerated, _LEAST_LOSS), _GREATEST_LOSS)


def _cost_of_shape(test: SurvivalTest) -> str:
    shape = unfavourable_shape(test)
    confidence = confidence_at_shape(test, shape)
    words = f"over {exact_percent(_SUREST)}" if confidence > _SUREST else percent(confidence)
    return f"If it is really {number(shape)} and not {number(test.shape)}, a pass gives {words} confidence."
