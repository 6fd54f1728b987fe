"""A reader's question or warning, with the answers that settle it.

The answers are data, so that one message can be worded for Python, laid out as buttons in a form, and followed
by a test.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(frozen=True)
class Answer:
    """One thing that may be true of a table, and the reader's arguments that say so.

    Attributes
    ----------
    meaning : str
        A clause that follows "if", in words that suit both code and a form.
    arguments : mapping
        They are added to those of the call. An Ellipsis stands for a value that only the user knows.
    """

    meaning: str
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        written = " and ".join(f"{name}={_as_code(value)}" for name, value in self.arguments.items())
        return f"If {self.meaning}, pass {written}."


def _as_code(value: Any) -> str:
    if value is Ellipsis:
        return "..."
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_code(key)}: {_as_code(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_code, value)) + "]"
    return repr(value)


class Advice(str):
    """A message for those who write code, which also keeps its parts for a form.

    It is the text of a `DataError` when the reader cannot go on, and one of ``data.warnings`` when it can.

    Attributes
    ----------
    problem : str
        What was found. It names no Python argument.
    answers : tuple of Answer
    in_code, in_form : str
        Any further remedy that no argument of this reader expresses, as each audience needs it.
    """

    problem: str
    answers: tuple[Answer, ...]
    in_code: str
    in_form: str

    def __new__(cls, problem: str, *answers: Answer, in_code: str = "", in_form: str = "") -> Self:
        sentences = [problem, in_code, *map(str, answers)]
        self = super().__new__(cls, " ".join(filter(None, sentences)))
        self.problem = problem
        self.answers = answers
        self.in_code = in_code
        self.in_form = in_form
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A copy is plain text, so that stored data do not depend on this class."""
        return str, (str(self),)


def advice_of(message: Exception | str) -> Advice:
    """The parts of an error or a warning. One that offers no answer is all problem."""
    text = message.args[0] if isinstance(message, Exception) and message.args else message
    return text if isinstance(text, Advice) else Advice(str(message))
