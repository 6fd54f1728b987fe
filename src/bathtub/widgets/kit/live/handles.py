"""Markers that the user drags sideways."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ....arrays import Floats
from ..controls import Echo


class Dragging(NamedTuple):
    """What is told of the markers' new places during a drag, and what is called at its end."""

    moved: Callable[[Floats], None]
    released: Callable[[], None]


class Handles:
    """It makes a scatter mark draggable. While one of its markers is held, the browser owns their places."""

    def __init__(self, mark: Any, dragging: Dragging) -> None:
        self.is_held = False
        self.echo = Echo()
        self._dragging = dragging
        mark.enable_move = True
        mark.restrict_x = True
        mark.update_on_move = True
        mark.drag_size = 1.6
        mark.hovered_style = {"cursor": "ew-resize"}
        mark.on_drag_start(self._hold)
        mark.on_drag_end(self._release)
        self.echo.watch(mark, "x", lambda: dragging.moved(mark.x))

    def _hold(self, *_: object) -> None:
        self.is_held = True

    def _release(self, *_: object) -> None:
        self.is_held = False
        self._dragging.released()
