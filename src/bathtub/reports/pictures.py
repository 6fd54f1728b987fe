"""Charts as images that an HTML page holds within itself."""

import base64
from collections.abc import Sequence
from html import escape

from ..charts import Chart


def data_address(content: bytes, media_type: str) -> str:
    """Return an address that holds the content, so that it needs no file and no network."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def alt_text(charts: Sequence[Chart]) -> str:
    """Return what the charts show, escaped for an attribute, for those who cannot see them."""
    sentences = []
    for chart in charts:
        if chart.x.label and chart.y.label:
            sentences.append(f"{chart.title}: {chart.y.label} against {chart.x.label}.")
        else:
            sentences.append(f"{chart.title}.")
    return escape(" ".join(sentences))


def not_drawn_html(error: Exception) -> str:
    """Return the line that stands in place of a chart, so that a fault in drawing hides neither answer nor itself."""
    return f"<p><i>The chart could not be drawn. {escape(f'{type(error).__name__}: {error}')}</i></p>"
