"""The workbench's first question: what data the user has, and what they want from them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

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
from ..estimators.system.builder import SystemBuilder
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
    "I have yearly counts for a fleet": {
        FleetEstimator: "Forecast and spares",
        LifeCycleEstimator: "The life-cycle curve",
    },
    "I have rates from other plants": {
        TwoStageBayesEstimator: "My plant's rate",
        EmpiricalBayesEstimator: "Compare the plants",
    },
    "I have pass or fail tests": {OneShotEstimator: "Storage life", SamplingPlanner: "Plan the tests"},
    "I have parts of a system": {SystemBuilder: "The system's life"},
}
KINDS = {kind.__name__: kind for kinds in QUESTIONS.values() for kind in kinds}


class Cards(ipywidgets.Box):
    """A card for each kind of data, with a button for each estimator that takes them."""

    def __init__(self, chosen: Callable[[Kind], object]) -> None:
        self._buttons: dict[Kind, ipywidgets.Button] = {}
        cards = []
        for question, kinds in QUESTIONS.items():
            buttons = {kind: button(purpose, kind._TITLE, partial(chosen, kind)) for kind, purpose in kinds.items()}
            self._buttons |= buttons
            cards.append(
                ipywidgets.VBox([ipywidgets.HTML(f"<b>{question}</b>"), *buttons.values()]).add_class("bt-card")
            )
        super().__init__(cards)
        self.add_class("bt-cards")

    def mark(self, estimator: Estimator[Any] | None) -> None:
        """Highlight the button of the estimator that is shown."""
        for kind, widget in self._buttons.items():
            widget.button_style = "primary" if isinstance(estimator, kind) else ""
