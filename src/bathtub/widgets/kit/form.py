"""An estimator's form: controls that follow its settings and its view, and change them."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from html import escape
from typing import Any, TypeAlias, TypedDict, TypeVar, Unpack

import ipywidgets

from ...errors import DataError
from .controls import Choice, Control
from .look_ahead import Step
from .messages import error_html
from .panel import button, reveal
from .sliders import ChanceSlider

Kind = TypeVar("Kind", bound=Control)
Action: TypeAlias = Callable[[], object]


class Rules(TypedDict, total=False):
    """Each is asked again whenever a setting or the view changes."""

    shown: Callable[[], object]
    enabled: Callable[[], object]
    options: Callable[[], Mapping[Any, str]]  # for a `Choice`


class Form(ipywidgets.VBox):
    """Each method appends to it. ``owner`` has the settings as traits, and ``changed`` is told of any change.

    Attributes
    ----------
    selected : dict
        The view: what is shown of the fit, such as a plant, a tab or an age. It has no bearing on the fit itself.
    labels : dict
        What the form calls each setting and each part of the view.
    bound_to_data : dict
        The parts of the view that new data make blank, with the words for each.
    remark : HTML
        Why the last thing that the user asked for was refused, or what came of it. It stands outside the form.
    step : Step or None
        The move of a slider, while the change that it makes is being passed on.
    """

    def __init__(self, owner: Any, changed: Action) -> None:
        super().__init__()
        self.selected: dict[str, Any] = {}
        self.labels: dict[str, str] = {}
        self.bound_to_data: dict[str, str] = {}
        self.remark = ipywidgets.HTML()
        self.step: Step | None = None
        self._controls: dict[str, Control] = {}
        self._owner = owner
        self._changed = changed
        self._box: ipywidgets.Box = self
        self._updates: list[Action] = []
        self.add_class("bt-form")

    def setting(self, name: str, control: Kind, **rules: Unpack[Rules]) -> Kind:
        """A control for the setting of that name."""
        self.labels[name] = control.label
        self._controls[name] = control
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

    def view(
        self,
        name: str,
        control: Kind,
        default: Any,
        then: Callable[[Any], object] | None = None,
        **rules: Unpack[Rules],
    ) -> Kind:
        """A control for one part of the view. ``then`` is told of what the user selects.

        The default, which may be a function, returns whenever the selection is no longer possible.
        """
        self.add(control.box)
        self.bind_view(name, control, default, then, **rules)
        return control

    def bind_view(
        self,
        name: str,
        control: Control,
        default: Any,
        then: Callable[[Any], object] | None = None,
        **rules: Unpack[Rules],
    ) -> None:
        """`view`, for a control that stands outside the form."""

        def value() -> Any:
            if name not in self.selected or not control.accepts(self.selected[name]):
                self.selected[name] = default() if callable(default) else default
            return self.selected[name]

        def store(chosen: Any) -> None:
            self.selected[name] = chosen
            if then is not None:
                then(chosen)
            self.view_changed()

        self.labels[name] = control.label
        self._bind(control, value, store, rules)
        value()  # the rules of other controls may ask for it

    def field(
        self, control: Kind, value: Callable[[], Any], store: Callable[[Any], object], **rules: Unpack[Rules]
    ) -> Kind:
        """A control that shows ``value``, and hands what the user chooses to ``store``."""
        self.add(control.box)
        self._bind(control, value, store, rules)
        return control

    def _bind(self, control: Control, value: Callable[[], Any], store: Callable[[Any], object], rules: Rules) -> None:
        def update() -> None:
            if "options" in rules and isinstance(control, Choice):
                control.offer(rules["options"]())
            control.show(value())
            if "shown" in rules:
                control.reveal(rules["shown"]())
            if "enabled" in rules:
                control.enable(rules["enabled"]())

        def edited() -> None:
            self.step = control.step
            try:
                self.attempt(lambda: store(control.read()))
            finally:
                self.step = None

        control.on_edit(edited)
        self.on_refresh(update)

    def confidence_level(self) -> None:
        tooltip = "Of the bands, and of the intervals in the tables"
        self.setting("confidence_level", ChanceSlider("Confidence level", tooltip, 0.6, 0.8, 0.9, 0.95, 0.99))

    def numerical_settings(self) -> AbstractContextManager[None]:
        return self.folded("Numerical settings", "They rarely need a change")

    @contextmanager
    def folded(self, title: str, tooltip: str) -> Iterator[None]:
        """The controls that are added within it are folded away, behind one button."""
        toggle = ipywidgets.ToggleButton(description=title, tooltip=tooltip)
        folded = ipywidgets.VBox().add_class("bt-fold")
        reveal(folded, False)
        toggle.observe(lambda change: reveal(folded, change.new), "value")
        self.add(toggle, folded)
        self._box = folded
        yield
        self._box = self

    @contextmanager
    def section(self, shown: Callable[[], object]) -> Iterator[None]:
        """The controls that are added within it come and go together."""
        box = ipywidgets.VBox().add_class("bt-fold")
        self.add(box)
        self.on_refresh(lambda: reveal(box, shown()))
        self._box = box
        yield
        self._box = self

    def button(self, label: str, tooltip: str, action: Action) -> ipywidgets.Button:
        """Unlike the others it is not appended, as buttons stand in a `row`."""
        return button(label, tooltip, partial(self.attempt, action))

    def row(self, *widgets: ipywidgets.Widget) -> None:
        self.add(ipywidgets.Box(widgets).add_class("bt-row"))

    def heading(self, text: str) -> None:
        self.add(ipywidgets.HTML(f'<div class="bt-section">{escape(text)}</div>'))

    def hint(self, text: str) -> None:
        self.add(ipywidgets.HTML(f'<div class="bt-hint">{escape(text)}</div>'))

    def add(self, *widgets: ipywidgets.Widget) -> None:
        self._box.children = [*self._box.children, *widgets]

    def on_refresh(self, update: Action) -> None:
        """Have something kept up to date, in its turn among the controls."""
        self._updates.append(update)

    def view_changed(self) -> None:
        """Bring every control up to date, and tell the owner."""
        self.remark.value = ""
        for update in self._updates:
            update()
        self._changed()

    def attempt(self, action: Action) -> None:
        """Do what the user asked for, or show why that cannot be done."""
        try:
            self.remark.value = ""
            action()
        except DataError as error:
            self.refuse(error)

    def refuse(self, error: Exception) -> None:
        self.remark.value = error_html(error, self.in_own_words)

    def wording(self, settings: Mapping[str, Any]) -> dict[str, str]:
        """Return the words that the controls have for the values of these settings."""
        words = {name: control.words(settings[name]) for name, control in self._controls.items()}
        return {name: text for name, text in words.items() if text is not None}

    def hidden(self) -> set[str]:
        """Return the settings whose controls are hidden, because the other settings leave them without effect."""
        return {name for name, control in self._controls.items() if control.box.layout.display == "none"}

    def in_own_words(self, message: str) -> str:
        """A check's message begins with the name of an argument, for which the form has a label."""
        return re.sub(r"^\w+(?= must )", lambda name: self.labels.get(name[0], name[0]), message)
