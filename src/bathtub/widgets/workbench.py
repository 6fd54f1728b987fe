"""Every estimator in one place, for those who would rather write no code."""

from functools import partial
from typing import Any

import ipywidgets

from ..arguments import choice
from .estimators.fleet.estimator import FleetEstimator
from .estimators.gph import GPHEstimator
from .estimators.life_cycle import LifeCycleEstimator
from .estimators.one_shot import OneShotEstimator
from .estimators.phase_type import PhaseTypeEstimator
from .estimators.piecewise_weibull import PiecewiseWeibullEstimator
from .estimators.planner import SamplingPlanner
from .estimators.rates.empirical_bayes import EmpiricalBayesEstimator
from .estimators.rates.two_stage import TwoStageBayesEstimator
from .estimators.system.builder import SystemBuilder
from .kit.data_panel import File
from .kit.frame import Estimator
from .kit.panel import Panel

_QUESTIONS: dict[str, dict[type[Estimator[Any]], str]] = {
    "I have failure times": {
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
_KINDS = {kind.__name__: kind for kinds in _QUESTIONS.values() for kind in kinds}


class Workbench(Panel):
    """The estimators, arranged by the data that they need. Each is built when it is first shown.

    Data that are given to one estimator pass to the next one for the same kind of data.

    Examples
    --------
    >>> bench = bathtub.Workbench()
    >>> bench.show("PiecewiseWeibullEstimator").data = bathtub.samples.nelson_group6()
    >>> bench.show("GPHEstimator").data
    <Lifetimes: 64 units, 40 failed, 24 suspended>
    """

    def __init__(self) -> None:
        self._built: dict[str, Estimator[Any]] = {}
        self._data: dict[int, Any] = {}
        self._buttons, cards = {}, []
        for question, kinds in _QUESTIONS.items():
            for kind, purpose in kinds.items():
                button = self._buttons[kind.__name__] = ipywidgets.Button(description=purpose, tooltip=kind._TITLE)
                button.on_click(partial(self._clicked, kind.__name__))
            buttons = [self._buttons[kind.__name__] for kind in kinds]
            cards.append(ipywidgets.VBox([ipywidgets.HTML(f"<b>{question}</b>"), *buttons]).add_class("bt-card"))
        self._stage = ipywidgets.VBox()
        title = ipywidgets.HTML(
            '<div class="bt-header"><b>What data do you have?</b><span>Choose what you want from them.</span></div>'
        )
        super().__init__()
        self._fill(title, ipywidgets.Box(cards).add_class("bt-cards"), self._stage)

    @property
    def estimator(self) -> Estimator[Any] | None:
        """The one that is shown."""
        return self._stage.children[0] if self._stage.children else None

    def show(self, name: str) -> Estimator[Any]:
        """Show the estimator of that class name, and return it."""
        kind = _KINDS[choice("name", name, _KINDS)]
        if (last := self.estimator) is not None and last._data_panel is not None:
            last._data_panel.wait()  # a long file that is still being read is to pass on too
            self._data[id(last._DATA)] = last.data
        data = self._data.get(id(kind._DATA))
        if name not in self._built:
            self._built[name] = kind(data)
            self._built[name]._wants_data.value = data is None
            self._add_doors(self._built[name])
        elif data is not None:
            self._built[name].data = data
        for other, button in self._buttons.items():
            button.button_style = "primary" if other == name else ""
        self._stage.children = [self._built[name]]
        return self._built[name]

    def _add_doors(self, estimator: Estimator[Any]) -> None:
        """Let the estimator's import panel send a table of another kind to where it belongs."""
        if estimator._data_panel is not None:
            estimator._data_panel.doors.update({door: partial(self._open_under, door) for door in _QUESTIONS})

    def _open_under(self, door: str, file: File) -> None:
        first = next(iter(_QUESTIONS[door]))
        estimator = self.show(first.__name__)
        if estimator._data_panel is not None:
            estimator._wants_data.value = True
            estimator._data_panel.open_file(file)

    def _clicked(self, name: str, _: object) -> None:
        self.show(name)

    def _stop(self) -> None:
        for estimator in self._built.values():
            estimator.close()

    def __repr__(self) -> str:
        return "Workbench()"
