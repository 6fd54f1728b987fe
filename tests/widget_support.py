"""Finding the parts of an estimator as a user sees them."""

import base64
import io
import re
from html import unescape

import ipywidgets
import pandas as pd

from bathtub.widgets.kit.charts import Chart
from bathtub.widgets.kit.panel import descendants


def parts(estimator, kind):
    return [part for part in descendants(estimator) if isinstance(part, kind)]


def control(estimator, label):
    """Of several controls with one label, the one nearest to the bottom of the page."""
    return next(part for part in descendants(estimator) if getattr(part, "description", None) == label)


def marks(estimator, title):
    estimator._runner.wait()
    (chart,) = [chart for chart in parts(estimator, Chart) if f"<b>{title}" in chart.children[0].value]
    return chart.figure.marks


def turn_to(estimator, title):
    (tabs,) = parts(estimator, ipywidgets.Tab)
    tabs.selected_index = tabs.titles.index(title)


def page(estimator):
    """All the HTML that the estimator shows once it is idle."""
    estimator._runner.wait()
    return "\n".join(part.value for part in parts(estimator, ipywidgets.HTML) if "<style>" not in part.value)


def in_view(widget):
    """The widget and its children, top to bottom, less those that are hidden."""
    if widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from in_view(child)


def as_text(html):
    return unescape(re.sub(r"<[^>]*>", "", html))


def words_in_view(widget):
    """What can be read on the screen: text, and the labels of controls."""
    lines = []
    for part in in_view(widget):
        if isinstance(part, ipywidgets.HTML):
            lines.append(as_text(part.value))
        elif getattr(part, "description_allow_html", False):
            lines.append(as_text(part.description))
        else:
            lines.append(getattr(part, "description", ""))
    return "\n".join(filter(None, lines))


def download(estimator, media_type):
    return io.BytesIO(base64.b64decode(re.search(rf"{media_type};base64,([^\"]*)", page(estimator))[1]))


def downloaded(estimator):
    return pd.read_csv(download(estimator, "csv"))


def run_code(estimator, code=None):
    namespace = {}
    exec(code or estimator.to_code(), namespace)
    return namespace["result"]
