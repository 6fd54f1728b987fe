"""The workbench's first question: what data the user has, and what they want from them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from ..estimators.data_book import DataBook
from ..estimators.demonstration import DemonstrationPlanner
from ..estimators.fleet.estimator import FleetEstimator
from ..estimators.gph import GPHEstimator
from ..estimators.life_cycle import LifeCycleEstimator
from ..estimators.lifetimes import LifetimesEstimator
from ..estimators.one_shot import OneShotEstimator
from ..estimators.phase_type import PhaseTypeEstimator
from ..estimators.piecewise_weibull import PiecewiseWeibullEstimator
from ..estimators.planner import SamplingPlanner
from ..estimators.rates.empirical_bayes import EmpiricalBayesEstimator
from ..estimators.rates.two_stage import TwoStageBayesEstimator
from ..estimators.repairs import RepairEstimator
from ..estimators.system.builder import SystemBuilder
from ..kit.form import Action
from ..kit.frame import Estimator
from ..kit.panel import button

Kind = type[Estimator[Any]]

QUESTIONS: dict[str, dict[Kind, str]] = {
    "I have failure times": {
        LifetimesEstimator: "How long do they last?",
        PiecewiseWeibullEstimator: "Do they wear out?",
        PhaseTypeEstimator: "A curve of any shape",
        GPHEstimator: "Smooth the data",
    },
    "I have a log of repairs": {RepairEstimator: "Are they failing more?"},
    "I have yearly counts for a fleet": {
        FleetEstimator: "Forecast and spares",
        LifeCycleEstimator: "The life-cycle curve",
    },
    "I have rates from other plants": {
        TwoStageBayesEstimator: "My plant's rate",
        EmpiricalBayesEstimator: "Compare the plants",
        DataBook: "A book of many rates",
    },
    "I have pass or fail tests": {OneShotEstimator: "Storage life", SamplingPlanner: "Plan the tests"},
    "I have parts of a system": {SystemBuilder: "The system's life"},
    "I have a target to prove": {DemonstrationPlanner: "How many to test?"},
}
KINDS = {kind.__name__: kind for kinds in QUESTIONS.values() for kind in kinds}
# The questions that an estimator answers on a tab other than its first, by that tab.
_ON_TABS: dict[Kind, dict[str, str]] = {
    LifetimesEstimator: {"Forecast": "How many will fail?", "Replace": "When to replace them?"},
}


class Cards(ipywidgets.Box):
    """A card for each kind of data, with a button for each question that they answer."""

    def __init__(self, chosen: Callable[[Kind], Estimator[Any]], attempt: Callable[[Action], None]) -> None:
        self._chosen = chosen
        self._buttons: dict[tuple[Kind, str | None], ipywidgets.Button] = {}
        cards = []
        for question, kinds in QUESTIONS.items():
            buttons = {}
            for kind, first_purpose in kinds.items():
                for tab, purpose in [(None, first_purpose), *_ON_TABS.get(kind, {}).items()]:
                    choose = partial(self._choose, kind, tab)
                    buttons[kind, tab] = button(purpose, kind._TITLE, partial(attempt, choose))
            self._buttons |= buttons
            cards.append(
                ipywidgets.VBox([ipywidgets.HTML(f"<b>{question}</b>"), *buttons.values()]).add_class("bt-card")
            )
        super().__init__(cards)
        self.add_class("bt-cards")

    def _choose(self, kind: Kind, tab: str | None) -> None:
        estimator = self._chosen(kind)
        if tab != _own_tab(estimator):
            estimator._select({"tab": tab})  # None brings back the first
        self.mark(estimator)

    def mark(self, estimator: Estimator[Any] | None) -> None:
        """Highlight the button of what is shown."""
        for (kind, tab), widget in self._buttons.items():
            is_shown = isinstance(estimator, kind) and tab == _own_tab(estimator)
            widget.button_style = "primary" if is_shown else ""


def _own_tab(estimator: Estimator[Any]) -> str | None:
    """Return the tab that the estimator is on, if that has a button of its own."""
    tab = estimator._form.selected.get("tab")
    return tab if tab in _ON_TABS.get(type(estimator), {}) else None
