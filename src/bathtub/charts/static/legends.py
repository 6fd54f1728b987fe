"""The legend and the colour bar. Both stand outside the plotting area, so that they never cover data."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from ..series import Heat
from .lettering import LINE_HEIGHT, text_width, wrapped_apart, write
from .ticks import NumberLabels, RoundTicks, label_font
from .units import INCH, width_of

# These are in sizes of the legend's font.
_HANDLE_LENGTH = 2.0
_HANDLE_GAP = 0.6
_COLUMN_GAP = 1.4
_ROW_GAP = 0.35
_BORDER = 0.25

_SMALLEST_TYPE = 6.0
_BAR_GAP = 7.0
_BAR_WIDTH = 8.0


class Entry(NamedTuple):
    """A row of a legend. ``is_formula`` marks a label that the user wrote for matplotlib to typeset."""

    artist: Any
    label: str
    is_formula: bool = False


def add_legend(ax: Axes, entries: Sequence[Entry], font: FontProperties, drop: float, most_height: float) -> None:
    """Put a legend, no wider than the plotting area, that far below it. The type shrinks if it would be too tall."""
    font = font.copy()
    labels, n_columns, height = _arranged(entries, font, width_of(ax))
    while height > most_height and font.get_size_in_points() > _SMALLEST_TYPE:
        font.set_size(max(font.get_size_in_points() - 1, _SMALLEST_TYPE))
        labels, n_columns, height = _arranged(entries, font, width_of(ax))

    inches: Any = ax.figure.dpi_scale_trans
    legend = ax.legend(
        [entry.artist for entry in entries],
        ["entry"] * len(entries),  # the labels are written below, as matplotlib would drop or typeset some
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -drop / INCH, inches),
        ncols=n_columns,
        prop=font,
        frameon=False,
        handlelength=_HANDLE_LENGTH,
        handletextpad=_HANDLE_GAP,
        columnspacing=_COLUMN_GAP,
        labelspacing=_ROW_GAP,
        borderpad=_BORDER,
        borderaxespad=0,
    )
    for text, label, entry in zip(legend.get_texts(), labels, entries, strict=True):
        if entry.is_formula:
            text.set_text(entry.label)
        else:
            write(text, label)


def _arranged(entries: Sequence[Entry], font: FontProperties, width: float) -> tuple[list[str], int, float]:
    """Return the labels broken into lines, the number of columns that gives the fewest rows, and the height."""
    size = font.get_size_in_points()
    handle = (_HANDLE_LENGTH + _HANDLE_GAP) * size
    width -= 2 * _BORDER * size
    labels = wrapped_apart([entry.label for entry in entries], font, width - handle, most_lines=3)
    widths = np.array([handle + text_width(label, font) for label in labels])
    for n_rows in range(1, len(labels) + 1):
        n_columns = math.ceil(len(labels) / n_rows)
        columns = np.array_split(widths, n_columns)  # as matplotlib shares the entries out
        if sum(column.max() for column in columns) + (n_columns - 1) * _COLUMN_GAP * size <= width:
            break
    heights = np.array([LINE_HEIGHT * (label.count("\n") + 1) + _ROW_GAP for label in labels])
    height = size * max(column.sum() for column in np.array_split(heights, n_columns))
    return labels, n_columns, height


def add_colour_bar(ax: Axes, heat: Heat, mesh: QuadMesh) -> Axes:
    """Put the scale of a heat map to the right of the axes. It is a child of theirs, and moves with them."""
    shares: Any = ax.transAxes
    from_right_edge = ax.figure.dpi_scale_trans + ScaledTranslation(1, 0, shares)
    place = blended_transform_factory(from_right_edge, ax.transAxes)
    bar = ax.inset_axes((_BAR_GAP / INCH, 0, _BAR_WIDTH / INCH, 1), transform=place)
    scale = ax.figure.colorbar(mesh, cax=bar, extend="max" if heat.exceeds_top else "neither")
    scale.outline.set_visible(False)
    bar.tick_params(labelsize=label_font(ax.xaxis).get_size_in_points(), length=2)
    scale.locator = RoundTicks(log=False, whole=False)
    scale.formatter = NumberLabels(log=False)
    bar.yaxis.label.set_fontproperties(ax.xaxis.label.get_fontproperties())
    return bar
