"""The outermost box of an estimator or of the workbench."""

from collections.abc import Iterator
from importlib.resources import files

import ipywidgets


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


_STYLE = f"<style>{asset('style.css')}</style>"


def descendants(widget: ipywidgets.Widget) -> Iterator[ipywidgets.Widget]:
    """Every widget that the browser needs for this one: children, marks, scales, layouts and styles."""
    seen, values = {id(widget)}, [getattr(widget, name) for name in widget.keys]
    while values:
        value = values.pop()
        if isinstance(value, list | tuple | dict):
            values += value.values() if isinstance(value, dict) else value
        elif isinstance(value, ipywidgets.Widget) and id(value) not in seen:
            seen.add(id(value))
            values += [getattr(value, name) for name in value.keys]
            yield value


def reveal(widget: ipywidgets.Widget, shown: object) -> None:
    widget.layout.display = None if shown else "none"


class Panel(ipywidgets.VBox):
    """A box in our style, which closes its parts with itself."""

    def _fill(self, *children: ipywidgets.Widget) -> None:
        self.children = [ipywidgets.HTML(_STYLE, layout={"display": "none"}), *children]
        self.add_class("bt")

    def _stop(self) -> None:
        """End any work, before the parts are closed."""

    def close(self) -> None:
        """Stop any fit, and release this widget with all its parts."""
        if getattr(self, "comm", None) is not None:
            self._stop()
            for part in list(descendants(self)):
                part.close()
        super().close()
