"""A chart's title and legend, as HTML, so that they wrap and stay off the data."""

from collections.abc import Collection, Iterable
from html import escape

from ....charts import Heat, Line, Points, Rug, Rules, Series
from ....text import number


def heading_html(name: str, title: str, caption: str, entries: Iterable[Series], draggable: Collection[str]) -> str:
    """``name`` tells the pointer which chart it is on. ``draggable`` has the labels of series that can be moved."""
    words = "".join(f"<span>{_entry(series, series.label in draggable)}</span>" for series in entries)
    attributes = f'class="bt-legend" data-chart="{escape(name)}" title="{escape(caption)}"'
    return f"<div {attributes}><b>{escape(title)}</b>{words}</div>"


def _entry(series: Series, is_draggable: bool) -> str:
    label = escape(series.label)
    if isinstance(series, Heat):
        beyond = " or more" if series.exceeds_top else ""
        return f'{label}: 0<i class="bt-ramp"></i>{number(series.top, 3)}{beyond}'
    invitation = " (drag it)" if is_draggable else ""
    return f'<i class="bt-{_symbol(series)}" style="color:{series.colour}"></i>{label}{invitation}'


def _symbol(series: Series) -> str:
    if isinstance(series, Line | Rules):
        return "dashed" if series.dashed else "solid"
    if isinstance(series, Rug):
        return "rug"
    return series.marker if isinstance(series, Points) else "area"
