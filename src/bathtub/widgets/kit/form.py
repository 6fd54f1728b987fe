"""An estimator's form: controls that follow its settings, and change them."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any, TypeAlias, TypedDict, TypeVar, Unpack

import ipywidgets

from ...errors import DataError
from .controls import ChanceSlider, Choice, Control
from .messages import error_html

Kind = TypeVar("Kind", bound=Control)
Action: TypeAlias = Callable[[], object]


class Rules(TypedDict, total=False):
    """Each is asked again whenever a setting or the view changes."""

    shown: Callable[[], object]
    enabled: Callable[[], object]
    options: Callable[[], Mapping[Any, str]]  # for a `Choice`


class Form(ipywidgets.VBox):
    """Each method appends to it. ``owner`` has the settings as traits, and ``repaint`` draws its result again."""

    def __init__(self, owner: Any, repaint: Action) -> None:
        super().__init__()
        self._owner, self._repaint, self.refusal = owner, repaint, ipywidgets.HTML()
        self._rows: list[ipywidgets.Widget] = []
        self._updates: list[Action] = []
        self.add_class("bt-form")

    def setting(self, name: str, control: Kind, **rules: Unpack[Rules]) -> Kind:
        """A control for the setting of that name."""
        return self.field(control, partial(getattr, self._owner, name), partial(setattr, self._owner, name), **rules)

    def entry(
        self,
        name: str,
        key: str | Callable[[], str],
        control: Kind,
        defaults: Callable[[], Any],
        **rules: Unpack[Rules],
    ) -> Kind:
        """A control for one entry of a setting that is a mapping, such as a prior. The key may depend on the view."""
        current = key if callable(key) else lambda: key

        def given() -> dict[str, Any]:
            return getattr(self._owner, name) or {}

        def store(value: Any) -> None:
            setattr(self._owner, name, given() | {current(): value})

        return self.field(control, lambda: (defaults() | given()).get(current()), store, **rules)

    def view(self, control: Kind, **rules: Unpack[Rules]) -> Kind:
        """A control that changes what is shown, and not the fit."""
        return self.field(control, None, lambda _: self.view_changed(), **rules)

    def field(
        self, control: Kind, value: Callable[[], Any] | None, store: Callable[[Any], object], **rules: Unpack[Rules]
    ) -> Kind:
        """A control that shows ``value``, and hands what the user chooses to ``store``."""

        def update() -> None:
            if "options" in rules and isinstance(control, Choice):
                control.offer(rules["options"]())
            if value is not None:
                control.show(value())
            if "shown" in rules:
                control.reveal(rules["shown"]())
            if "enabled" in rules:
                control.enable(rules["enabled"]())

        control.on_edit(lambda: self.attempt(lambda: store(control.read())))
        self.add(control.widget, update=update)
        return control

    def confidence_level(self) -> None:
        tooltip = "Of the bands, and of the intervals in the tables"
        self.setting("confidence_level", ChanceSlider("Confidence level", tooltip, 0.6, 0.8, 0.9, 0.95, 0.99))

    def button(self, label: str, tooltip: str, action: Action) -> ipywidgets.Button:
        """Unlike the others it is not appended, as buttons stand in a `row`."""
        button = ipywidgets.Button(description=label, tooltip=tooltip)
        button.on_click(lambda _: self.attempt(action))
        return button

    def row(self, *widgets: ipywidgets.Widget) -> None:
        self.add(ipywidgets.Box(widgets).add_class("bt-row"))

    def heading(self, text: str) -> None:
        self.add(ipywidgets.HTML(f'<div class="bt-section">{escape(text)}</div>'))

    def hint(self, text: str) -> None:
        self.add(ipywidgets.HTML(f'<div class="bt-hint">{escape(text)}</div>'))

    def add(self, *widgets: ipywidgets.Widget, update: Action | None = None) -> None:
        """Any widgets, and what keeps them up to date."""
        self._rows += widgets
        self.children = self._rows
        self._updates += [update] if update else []

    def refresh(self) -> None:
        self.refusal.value = ""
        for update in self._updates:
            update()

    def view_changed(self) -> None:
        self.refresh()
        self._repaint()

    def attempt(self, action: Action) -> None:
        """Do what the user asked for, or show why that cannot be done."""
        try:
            self.refusal.value = ""
            action()
        except DataError as error:
            self.refusal.value = error_html(error)
