"""The planner's tabs for a plan that the user lists, and for the search."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from ....context import watched
from ....errors import DataError
from ....studies.sampling_plans import SamplingPlan, assess_sampling_plan, search_sampling_plan
from ....studies.sampling_plans.profiles import Profile
from ...kit.controls import Control, LimitedField, NumberList, Switch, is_finite_number
from ...kit.form import Form
from ...kit.frame import View
from ...kit.memory import Memory
from ...kit.pages import Tabs
from ...kit.panel import button, reveal, row
from ...kit.settings import Settings

EVEN = "Even plans"
LISTED = "Your plan"
SEARCH = "Search"

_FIRST_INSPECTIONS = 4  # the listed plan starts as an even one, for the user to change
_FIRST_SAMPLE = 40.0
_FIRST_BUDGET = 300.0
_OF_EVEN_PLANS = ("sample_sizes", "inspections")
_INVITATION = (
    '<div class="bt-hint">Press Search for the ages and samples that do best within the budget. Until then, the even '
    "plans are shown.</div>"
)


class _Numbers(NumberList):
    """A list of numbers in the view, which may come from a file."""

    def accepts(self, value: Any) -> bool:
        return isinstance(value, tuple) and all(map(is_finite_number, value))

    def read(self) -> tuple[float, ...]:
        return super().read() or ()


class _SearchButtons(Control):
    """Its value is whether the search is wanted. It is saved with the view, so an opened file searches again."""

    def __init__(self, edit: Callable[[], None]) -> None:
        self._is_wanted = False
        self._edited: Callable[[], None] = lambda: None
        self._start = button("Search", "Search for the best plan within the budget", partial(self._want, True))
        self._cancel = button("Cancel", "Stop the search", partial(self._want, False))
        self._edit = button("Edit this plan", f"Copy the plan that was found to “{LISTED}”", edit)
        self._bar = ipywidgets.FloatProgress(max=1, tooltip="The share of the search that is done")
        self._invitation = ipywidgets.HTML(_INVITATION)
        super().__init__(ipywidgets.VBox([row(self._start, self._cancel, self._edit, self._bar), self._invitation]))

    @property
    def label(self) -> str:
        return "Search"

    def on_edit(self, edited: Callable[[], None]) -> None:
        self._edited = edited

    def accepts(self, value: Any) -> bool:
        return isinstance(value, bool)

    def read(self) -> bool:
        return self._is_wanted

    def show_progress(self, done: int, total: int) -> None:
        self._bar.value = done / total

    def show_state(self, is_running: bool, is_found: bool = False) -> None:
        self._cancel.disabled = not is_running
        self._edit.disabled = not is_found
        reveal(self._bar, is_running)

    def _want(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._edited()

    def _show(self, value: bool) -> None:
        self._start.disabled = value
        reveal(self._invitation, not value)
        if not value:
            self.show_state(is_running=False)


class UnevenPlans:
    """Nothing is simulated for a tab that is not shown, and a search waits until it is asked for."""

    def __init__(self, form: Form, truth: Callable[[], Profile]) -> None:
        self._form = form
        self._plans = Memory()
        self._found: SamplingPlan | None = None
        self._buttons = _SearchButtons(self._edit_found)
        self.tabs = Tabs({EVEN: [], LISTED: [], SEARCH: [self._buttons.widget]})
        form.bind_view("tab", self.tabs, EVEN)
        form.bind_view("search", self._buttons, False)

        def first_ages() -> tuple[float, ...]:
            return truth().even_ages(min(_FIRST_INSPECTIONS, len(truth().ages)))

        ages = _Numbers("Inspection ages", "Such as 2, 5, 12, 20")
        form.view("ages", ages, first_ages, shown=partial(self.is_on, LISTED))
        sizes = _Numbers("Units at each age", "One number for each age, or one for all")
        form.view("sample_sizes", sizes, (_FIRST_SAMPLE,), shown=partial(self.is_on, LISTED))
        budget = LimitedField("Budget", "The most that all the tests may cost", "", lambda cost: cost > 0, "above zero")
        form.view("budget", budget, _FIRST_BUDGET, lambda _: self.withdraw(), shown=partial(self.is_on, SEARCH))
        robust = Switch("Hold up on other curves", "Take no plan that is much worse than the even one on another curve")
        form.view("robust", robust, True, lambda _: self.withdraw(), shown=partial(self.is_on, SEARCH))

    def is_on(self, tab: str) -> bool:
        return bool(self._form.selected["tab"] == tab)

    def withdraw(self) -> None:
        """End or forget a search, as it is for other settings."""
        self._form.selected["search"] = False

    def plan_for(self, settings: Settings, view: View) -> SamplingPlan | None:
        """Return the plan that the view asks for; None if it asks for the even plans."""
        arguments = {name: value for name, value in settings.items() if name not in _OF_EVEN_PLANS}
        if view["tab"] == LISTED:
            return self._plans(_assessed, arguments, view["ages"], view["sample_sizes"])
        if view["tab"] != SEARCH or not view["search"]:
            self._buttons.show_state(is_running=False)
            return None
        if view["budget"] is None:
            raise DataError("Give a “Budget” for the search.")
        found = None
        self._buttons.show_state(is_running=True)
        try:
            with watched(self._buttons.show_progress):
                found = self._plans(_searched, arguments, view["budget"], view["robust"])
        finally:
            self._found = found
            self._buttons.show_state(is_running=False, is_found=found is not None)
        return found

    def _edit_found(self) -> None:
        found = self._found
        if found is not None:
            sizes = tuple(map(float, found.sample_sizes))
            self._form.selected.update(tab=LISTED, ages=found.ages, sample_sizes=sizes)
            self._form.view_changed()


def _assessed(arguments: Settings, ages: tuple[float, ...], sizes: tuple[Any, ...]) -> SamplingPlan:
    settings = dict(arguments)
    return assess_sampling_plan(settings.pop("data"), ages=ages, sample_sizes=sizes, **settings)


def _searched(arguments: Settings, budget: float, robust: bool) -> SamplingPlan:
    settings = dict(arguments)
    return search_sampling_plan(settings.pop("data"), budget=budget, robust=robust, **settings)
