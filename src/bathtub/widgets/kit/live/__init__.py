"""The bqplot renderer. It takes charts as data, and redraws its marks in place."""

from .grid import ChartGrid
from .view import ChartView

__all__ = ["ChartGrid", "ChartView"]
