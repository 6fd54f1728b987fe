"""What the reader still asks or doubts, with a button for each answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import ipywidgets

from ....data.advice import Advice, Answer
from ....reports.contents import form_text
from ..panel import button, replace_children, reveal
from .answers import AnswerForm, known_arguments, needs_a_form, needs_ticks
from .attempt import Attempt
from .choices import Revise, with_answer
from .files import File
from .parts import hint_html


@dataclass(frozen=True)
class Actions:
    """What a question can do.

    Attributes
    ----------
    answer, revise : callable
        Both change the choices. After ``answer`` the panel folds if nothing else is open.
    doors : mapping
        In the workbench, what opens a file under each of its headings.
    """

    answer: Revise
    revise: Revise
    doors: Mapping[str, Callable[[File], None]]


class Question(ipywidgets.VBox):
    """A refusal or a warning. An answer with blanks opens its form when it is clicked, or at once if it is alone."""

    def __init__(self, advice: Advice, attempt: Attempt, actions: Actions) -> None:
        self._attempt = attempt
        self._actions = actions
        self._form = ipywidgets.VBox()
        answers = [answer for answer in advice.answers if not self._is_the_tick_list(answer)]
        self._buttons = [(answer, self._button(answer)) for answer in answers]
        door = next((door for door in actions.doors if door in advice.in_form), None)
        text = advice.problem if door else form_text(advice)
        parts = [ipywidgets.HTML(f'<div role="alert">{escape(text)}</div>')]
        if door:
            move = partial(actions.doors[door], attempt.file)
            parts.append(button(f"Open it under “{door}”", "Take this file to the estimator that reads it", move))
            parts[-1].button_style = "primary"
        if answers:
            lead = "Otherwise, click what is true:" if advice.in_form else "Click what is true:"
            parts += [ipywidgets.HTML(hint_html(lead)), *(widget for _, widget in self._buttons), self._form]
        if len(answers) < len(advice.answers):
            lead = "Or tick" if answers or advice.in_form else "Tick"
            parts.append(ipywidgets.HTML(hint_html(f"{lead} the values that mean a failure in the list above.")))
        super().__init__(parts)
        self.add_class("bt-question")
        if len(answers) == 1 and needs_a_form(answers[0]) and not advice.in_form:
            self._choose(answers[0])

    def _is_the_tick_list(self, answer: Answer) -> bool:
        """Whether the answer only asks for ticks in the list that is shown already."""
        if not needs_ticks(answer) or self._attempt.status is None:
            return False
        choices = self._attempt.choices
        return with_answer(choices, self._attempt, known_arguments(answer)) == choices

    def _button(self, answer: Answer) -> ipywidgets.Button:
        label = _as_the_user_says_it(answer.meaning)
        if needs_a_form(answer) or needs_ticks(answer):
            label += "…"
        return button(label, "Read the table this way", partial(self._choose, answer)).add_class("bt-answer")

    def _choose(self, answer: Answer) -> None:
        if needs_a_form(answer):
            replace_children(self._form, [AnswerForm(answer, self._attempt, partial(self._apply, answer))])
            for other, widget in self._buttons:
                widget.button_style = "primary" if other is answer else ""
        else:
            self._apply(answer, known_arguments(answer))

    def _apply(self, answer: Answer, arguments: Mapping[str, Any]) -> None:
        act = self._actions.revise if needs_ticks(answer) else self._actions.answer
        act(lambda choices: with_answer(choices, self._attempt, arguments))


def _as_the_user_says_it(meaning: str) -> str:
    """The reader addresses the user, but a button speaks for them."""
    if meaning.startswith("you "):
        return f"I {meaning.removeprefix('you ')}"
    return meaning[:1].upper() + meaning[1:]


class Questions(ipywidgets.VBox):
    def __init__(self, actions: Actions) -> None:
        self._actions = actions
        super().__init__()
        self.add_class("bt-questions")

    def show(self, attempt: Attempt) -> None:
        advices = attempt.warnings if attempt.refusal is None else [attempt.refusal, *attempt.warnings]
        replace_children(self, [Question(advice, attempt, self._actions) for advice in advices])
        reveal(self, advices)
