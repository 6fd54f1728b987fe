"""The outermost box of an estimator or of the workbench, and small helpers for any widget."""

from collections.abc import Callable, Iterator, Sequence
from importlib.resources import files
from typing import Any

import ipywidgets
from IPython.display import display

from .still import Bundle, Still


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


_STYLE = asset("style.css") + files("bathtub.charts").joinpath("insets.css").read_text(encoding="utf-8")


def descendants(widget: ipywidgets.Widget) -> Iterator[ipywidgets.Widget]:
    """Every widget that the browser needs for this one: children, marks, scales, layouts and styles."""
    seen = {id(widget)}
    values = [getattr(widget, name) for name in widget.keys]
    while values:
        value = values.pop()
        if isinstance(value, list | tuple | dict):
            values += value.values() if isinstance(value, dict) else value
        elif isinstance(value, ipywidgets.Widget) and id(value) not in seen:
            seen.add(id(value))
            values += [getattr(value, name) for name in value.keys]
            yield value


def replace_children(box: ipywidgets.Box, children: Sequence[ipywidgets.Widget]) -> None:
    """Show other children, and release those that are gone: the kernel would keep them for ever."""
    gone = [child for child in box.children if child not in children]
    box.children = children
    for child in gone:
        for part in [child, *descendants(child)]:
            part.close()


def reveal(widget: ipywidgets.Widget, shown: object) -> None:
    widget.layout.display = None if shown else "none"


def set_class(widget: ipywidgets.DOMWidget, name: str, is_set: object) -> None:
    if is_set:
        widget.add_class(name)
    else:
        widget.remove_class(name)


def button(label: str, tooltip: str, clicked: Callable[[], object]) -> ipywidgets.Button:
    widget = ipywidgets.Button(description=label, tooltip=tooltip)
    widget.on_click(lambda _: clicked())
    return widget


def row(*children: ipywidgets.Widget) -> ipywidgets.Box:
    """A row that wraps."""
    return ipywidgets.Box(children).add_class("bt-bar")


class Panel(ipywidgets.VBox):
    """A box in our style, which leaves a picture of itself in a notebook and closes its parts with itself."""

    def __init__(self, **traits: Any) -> None:
        self._still = Still(self._wait, self._picture)
        super().__init__(**traits)

    def _fill(self, *children: ipywidgets.Widget) -> None:
        style = ipywidgets.HTML(f"<style>{_STYLE}{self._still.hiding_rule}</style>", layout={"display": "none"})
        self.children = [style, *children]
        self.add_class("bt")

    def _wait(self) -> None:
        """Return when no work is under way."""
        raise NotImplementedError

    def _picture(self) -> Bundle:
        """What it shows, for a page that has no kernel."""
        raise NotImplementedError

    def _stop(self) -> None:
        """End any work, before the parts are closed."""

    def _ipython_display_(self) -> None:
        if self.comm is not None:
            # Where the widget cannot be shown, the picture below says all that there is to say.
            display(super()._repr_mimebundle_() | {"text/html": "<span></span>"}, raw=True)
        self._still.display()

    def _repr_mimebundle_(self, **_: Any) -> Bundle:
        """For hosts other than IPython, which take the widget and its picture as one output."""
        widget: Bundle = super()._repr_mimebundle_()
        self._wait()
        return widget | self._picture()

    def close(self) -> None:
        """Stop any fit, and release this widget with all its parts."""
        if getattr(self, "comm", None) is not None:
            self._still.stop()
            self._stop()
            for part in list(descendants(self)):
                part.close()
        super().close()
