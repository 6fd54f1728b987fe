"""What a chart is, as plain data. ``static`` draws it with matplotlib, and the widgets draw it with bqplot."""

from .axes import Axis
from .chart import Chart, Inset
from .series import Band, Bars, Heat, Line, Points, Rug, Rules, Series, Shade

__all__ = ["Axis", "Band", "Bars", "Chart", "Heat", "Inset", "Line", "Points", "Rug", "Rules", "Series", "Shade"]
