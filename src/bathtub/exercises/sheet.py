"""One student's sheet, and the check of their answers."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..arguments import choice, whole_number
from ..context import muted
from ..errors import DataError
from .problems import SHEETS

_TOLERANCE = 0.03


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the answer is right. It shows as a line of text."""

    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


class ExerciseSheet:
    """One student's data for a topic, and a check of their answers to within 3%.

    Parameters
    ----------
    topic : {"lifetimes", "phase_type", "fleet", "rates", "one_shot"}
    student_number : int or str
        It seeds ``data``, so each student has their own answers.

    Examples
    --------
    >>> sheet = bathtub.ExerciseSheet("lifetimes", 2024001)
    >>> sheet.check(1, 99)
    Not yet. Fix the number of segments first.
    """

    def __init__(self, topic: str, student_number: int | str) -> None:
        make, self._problems = SHEETS[choice("topic", topic, SHEETS)]
        self.data = make(np.random.default_rng([*f"{topic} {student_number}".encode()]))

    def check(self, problem: int, answer: float | None) -> Verdict:
        """Whether the answer to a problem, counted from 1, is right; if not, with a hint."""
        question = self._problems[whole_number("problem", problem, 1, len(self._problems)) - 1]
        if answer is None:
            return Verdict(False, "No answer yet.")
        if not isinstance(answer, Real):
            raise DataError(f"The answer must be one number, not {answer!r}.")
        with muted():
            expected = question.answer(self.data)
        right, in_percent = (
            abs(float(answer) - value) <= _TOLERANCE * abs(value) for value in (expected, 100 * expected)
        )
        if in_percent and 0 < expected < 1:
            return Verdict(False, "Not yet. Give a plain number, not a percentage.")
        return Verdict(bool(right), "Right." if right else f"Not yet. {question.hint}")
