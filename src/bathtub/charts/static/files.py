"""Charts as the bytes of a file. They are always light, and pyplot knows nothing of them."""

import io
from collections.abc import Sequence

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ...arguments import choice
from ..chart import Chart
from .layout import ALONE_HEIGHT, FULL_WIDTH, lay_out, usual_width
from .settings import default_style, text_as_text
from .units import CSS_PIXEL, INCH

PICTURE_WIDTH = 720  # CSS pixels
_PICTURE_DPI = 192  # two dots for each CSS pixel, as a fine screen has
_PICTURE_COLOURS = 64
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
    pixels.quantize(_PICTURE_COLOURS, Image.Quantize.FASTOCTREE).save(file, "png")
    return file.getvalue()


def _drawn(charts: Sequence[Chart], width: float, least_height: float, dpi: float) -> FigureCanvasAgg:
    canvas = FigureCanvasAgg(Figure(dpi=dpi))
    lay_out(canvas.figure, charts, width, least_height)
    return canvas
