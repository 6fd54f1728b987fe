"""Converting lengths to points."""

from matplotlib.axes import Axes

INCH = 72.0
CSS_PIXEL = 0.75  # the unit of a chart's own heights, widths and sizes


def pixel(ax: Axes) -> float:
    """Return the length of one pixel of the canvas, which is the unit of matplotlib's bounding boxes."""
    return INCH / ax.figure.dpi


def width_of(ax: Axes) -> float:
    """Return the width of the plotting area."""
    return ax.bbox.width * pixel(ax)


def height_of(ax: Axes) -> float:
    """Return the height of the plotting area."""
    return ax.bbox.height * pixel(ax)
