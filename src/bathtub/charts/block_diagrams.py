"""A reliability block diagram, in which blocks may lie within one another.

Every shape has one wire through it from left to right. It knows its width, and how far it reaches above and below that
wire, so shapes can be put together at any depth. All lengths are in pixels.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape

from ..text import display_width, shortened

_HEIGHT = 26
_BETWEEN_ROWS = 10
_GAP = 16
_LETTER = 7.2
_MARGIN = 16  # of the text in a box, on both sides together
_LONGEST_NAME = 22
_TITLE_HEIGHT = 20
_FRAME_PADDING = 7
_SMALLEST_SCALE = 0.7  # a diagram that is too wide shrinks so far, and then scrolls


class Shape(ABC):
    width: float
    above: float
    below: float

    @abstractmethod
    def svg(self, x: float, y: float) -> str:
        """Return the shape with the left end of its wire at that point."""


def _wire(start: float, end: float, y: float, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="4 3"' if dashed else ""
    return f'<path d="M{start:g} {y:g}H{end:g}"{dashes}/>'


def _text_width(text: str) -> float:
    return round(_LETTER * display_width(text) + _MARGIN)


class Box(Shape):
    """A part or, with no colour, a rounded junction such as a switch."""

    def __init__(self, name: str, colour: str | None = None) -> None:
        self._name = name
        self._colour = colour
        self.width = _text_width(shortened(name, _LONGEST_NAME))
        self.above = _HEIGHT / 2
        self.below = _HEIGHT / 2

    def svg(self, x: float, y: float) -> str:
        radius = 3 if self._colour else _HEIGHT / 2
        place = f'x="{x:g}" y="{y - self.above:g}" width="{self.width:g}" height="{_HEIGHT}"'
        outline = f'<rect {place} rx="{radius:g}" stroke="{self._colour or "currentcolor"}"/>'
        label = f'<text x="{x + self.width / 2:g}" y="{y:g}">{escape(shortened(self._name, _LONGEST_NAME))}</text>'
        return f"<g><title>{escape(self._name)}</title>{outline}{label}</g>"


class InLine(Shape):
    """Shapes one after another."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self._shapes = shapes
        self.width = sum(shape.width for shape in shapes) + _GAP * (len(shapes) - 1)
        self.above = max(shape.above for shape in shapes)
        self.below = max(shape.below for shape in shapes)

    def svg(self, x: float, y: float) -> str:
        pieces = []
        for place, shape in enumerate(self._shapes):
            if place:
                pieces.append(_wire(x - _GAP, x, y))
            pieces.append(shape.svg(x, y))
            x += shape.width + _GAP
        return "".join(pieces)


class SideBySide(Shape):
    """Rows between two rails. With ``spares``, the later rows wait."""

    def __init__(self, rows: Sequence[Shape], spares: bool = False) -> None:
        self._rows = rows
        self._spares = spares
        self.width = max(row.width for row in rows) + 2 * _GAP
        wires = []
        top = 0.0
        for row in rows:
            wires.append(top + row.above)
            top += row.above + row.below + _BETWEEN_ROWS
        self.above = (wires[0] + wires[-1]) / 2
        self.below = top - _BETWEEN_ROWS - self.above
        self._offsets = [wire - self.above for wire in wires]

    def svg(self, x: float, y: float) -> str:
        right = x + self.width
        top = y + self._offsets[0]
        bottom = y + self._offsets[-1]
        pieces = [f'<path d="M{x:g} {top:g}V{bottom:g}M{right:g} {top:g}V{bottom:g}"/>']
        for place, (row, offset) in enumerate(zip(self._rows, self._offsets, strict=True)):
            start = x + (self.width - row.width) / 2
            is_waiting = self._spares and place > 0
            pieces.append(_wire(x, start, y + offset, is_waiting))
            pieces.append(_wire(start + row.width, right, y + offset, is_waiting))
            pieces.append(row.svg(start, y + offset))
        return "".join(pieces)


class Frame(Shape):
    """A block, opened out under its name."""

    def __init__(self, name: str, content: Shape) -> None:
        self._name = name
        self._title = shortened(name, 2 * _LONGEST_NAME)
        self._content = content
        self.width = max(content.width + 2 * _FRAME_PADDING, _text_width(self._title))
        self.above = content.above + _TITLE_HEIGHT
        self.below = content.below + _FRAME_PADDING

    def svg(self, x: float, y: float) -> str:
        top = y - self.above
        start = x + (self.width - self._content.width) / 2
        place = f'x="{x:g}" y="{top:g}" width="{self.width:g}" height="{self.above + self.below:g}"'
        title = f'<text x="{x + self.width / 2:g}" y="{top + _TITLE_HEIGHT / 2:g}">{escape(self._title)}</text>'
        frame = f'<g class="bt-frame"><title>{escape(self._name)}</title><rect {place} rx="5"/>{title}</g>'
        wires = _wire(x, start, y) + _wire(start + self._content.width, x + self.width, y)
        return frame + wires + self._content.svg(start, y)


def diagram_html(shape: Shape) -> str:
    width = shape.width + 2 * _GAP
    y = shape.above + _BETWEEN_ROWS / 2
    height = shape.above + shape.below + _BETWEEN_ROWS
    drawing = _wire(0, _GAP, y) + _wire(width - _GAP, width, y) + shape.svg(_GAP, y)
    size = f'viewBox="0 0 {width:g} {height:g}" style="width:clamp({_SMALLEST_SCALE * width:g}px, 100%, {width:g}px)"'
    return f'<div class="bt-blocks"><svg {size}>{drawing}</svg></div>'
