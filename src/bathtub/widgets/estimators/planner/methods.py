"""The planner's controls for the methods that it tries, and for their settings."""

from functools import partial
from typing import Any

from ....fitting.one_shot.estimators import METHODS, complete
from ...kit.controls import Choice
from ...kit.form import Form
from ...kit.switches import Switches
from ..one_shot import PRIOR_SLIDERS, carried_switch, family_choice, initial_choice

_WITH_SETTINGS = ("parametric", "beta", "normal", "truncated_uniform")


def add_methods(planner: Any, form: Form) -> None:
    """Add a switch for each method, and the settings of one of them at a time, as all together would crowd the form."""

    def switched_off() -> tuple[str, ...]:
        return tuple(label for method, label in METHODS.items() if method not in planner.methods)

    def switch_off(labels: tuple[str, ...]) -> None:
        planner.methods = tuple(method for method, label in METHODS.items() if label not in labels)

    def tries(*methods: str) -> bool:
        return any(method in planner.methods for method in methods)

    def adjustable() -> dict[str, str]:
        methods = [method for method in _WITH_SETTINGS if tries(method)]
        return {method: METHODS[method] for method in methods or _WITH_SETTINGS}

    def is_open(*methods: str) -> bool:
        return form.selected["settings_of"] in methods and tries(*methods)

    switches = Switches("Methods", "Try this method")
    switches.offer(list(METHODS.values()))
    form.field(switches, switched_off, switch_off)
    form.view(
        "settings_of",
        Choice("Settings of", "The method whose settings are shown below", adjustable()),
        lambda: next(iter(adjustable())),
        options=adjustable,
        shown=partial(tries, *_WITH_SETTINGS),
    )
    # A control's own rule says whether its setting has any effect. The sections only fold controls away.
    with form.section(partial(is_open, "parametric")):
        form.setting("family", family_choice(), shown=partial(tries, "parametric"))
        form.setting("initial_reliability", initial_choice(), shown=partial(tries, "parametric"))
    for name, (method, slider) in PRIOR_SLIDERS.items():
        form.entry("priors", name, slider(), partial(complete, None), shown=partial(is_open, method))
    with form.section(partial(is_open, "beta", "normal")):
        form.setting("carried", carried_switch(), shown=partial(tries, "beta", "normal"))
