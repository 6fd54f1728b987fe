"""Charts as the bytes of a file. They are always light, and pyplot knows nothing of them."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ...arguments import choice
from ..chart import Chart
from .layout import ALONE_HEIGHT, FULL_WIDTH, lay_out, usual_width
from .settings import default_style, text_as_text
from .units import CSS_PIXEL, INCH

PICTURE_WIDTH = 720  # CSS pixels
_PICTURE_DPI = 144  # three dots for two CSS pixels; a finer picture is much larger and looks little better
_PICTURE_COLOURS = 128
_PRINT_DPI = 300
_SVG_DPI = 200  # of the heat maps in it


def image(chart: Chart, kind: str, *, width: float | None = None) -> bytes:
    """Return one chart as a ``"png"`` or an ``"svg"``. The same chart always gives the same bytes.

    ``width`` is in inches, and does not change the size of the type. By default a wide chart has 7, and another 5.
    """
    choice("kind", kind, ("png", "svg"))
    points = usual_width(chart) if width is None else width * INCH
    least_height = ALONE_HEIGHT * min(1, (points / FULL_WIDTH) ** 0.5)
    file = io.BytesIO()
    with default_style():
        if kind == "png":
            canvas = _drawn([chart], points, least_height, _PRINT_DPI)
            canvas.print_png(file, metadata={"Software": None})
        else:
            with text_as_text():
                canvas = _drawn([chart], points, least_height, _SVG_DPI)
                canvas.figure.savefig(file, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return file.getvalue()


def picture(charts: Sequence[Chart]) -> bytes:
    """Return a few charts as one small PNG, which is meant to be shown `PICTURE_WIDTH` CSS pixels wide."""
    with default_style():
        canvas = _drawn(charts, PICTURE_WIDTH * CSS_PIXEL, 0, _PICTURE_DPI)
        canvas.draw()
    pixels = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    file = io.BytesIO()
    _with_palette(pixels).save(file, "png")
    return file.getvalue()


def _with_palette(pixels: Image.Image) -> Image.Image:
    reduced = pixels.quantize(_PICTURE_COLOURS, Image.Quantize.FASTOCTREE)
    # The background is averaged with the colours near it, and would show as a grey box on a white page.
    palette = np.reshape(reduced.getpalette() or [], (-1, 3))
    palette[np.asarray(reduced)[0, 0]] = 255
    reduced.putpalette(palette.ravel().tolist())
    return reduced


def _drawn(charts: Sequence[Chart], width: float, least_height: float, dpi: float) -> FigureCanvasAgg:
    canvas = FigureCanvasAgg(Figure(dpi=dpi))
    for panel in lay_out(canvas.figure, charts, width, least_height):
        panel.pin_labels()
    return canvas
