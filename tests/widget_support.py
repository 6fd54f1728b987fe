"""Finding the parts of an estimator as a user sees them."""

import io
import re
from html import unescape
from unittest import mock

import ipywidgets
import pandas as pd

from bathtub.widgets import __all__ as widget_names
from bathtub.widgets.kit.downloads import Downloads
from bathtub.widgets.kit.live import ChartView
from bathtub.widgets.kit.panel import descendants

ESTIMATORS = sorted(set(widget_names) - {"Workbench", "load"})


def parts(estimator, kind):
    return [part for part in descendants(estimator) if isinstance(part, kind)]


def control(estimator, label):
    """Of several controls with one label, the one nearest to the bottom of the page."""
    return next(part for part in descendants(estimator) if getattr(part, "description", None) == label)


def field(estimator, label):
    """The field beside the slider with that label."""
    return next(part for part in parts(estimator, ipywidgets.Text) if part.tooltip.startswith(f"{label}: type"))


def chart_views(estimator):
    """The charts that are on the screen."""
    estimator._runner.wait()
    return [part for part in in_view(estimator) if isinstance(part, ChartView)]


def drawn(view):
    """The marks that show something."""
    return [mark for mark in view.figure.marks if len(mark.x)]


def marks(estimator, title):
    (view,) = [view for view in chart_views(estimator) if view.chart.title.startswith(title)]
    return drawn(view)


def sentence(estimator):
    return as_text(re.search('<p class="bt-sentence">.*?</p>', page(estimator))[0])


def calculator_answers(html):
    """The cells of each row of the calculator's table."""
    body = re.search('<table class="bt-answers">.*?<tbody>(.*?)</tbody>', html)[1]
    return [[as_text(cell) for cell in re.findall("<td>(.*?)</td>", row)] for row in body.split("</tr>")[:-1]]


def turn_to(estimator, title):
    (tabs,) = parts(estimator, ipywidgets.Tab)
    tabs.selected_index = tabs.titles.index(title)


def page(estimator):
    """All the HTML that the estimator shows once it is idle."""
    if shown := getattr(estimator, "estimator", estimator):  # a workbench has one, or none
        shown._runner.wait()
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


def download(widget, label):
    """Click that button, and return the file that is sent to the browser. It has the file's ``name``."""
    page(widget)
    (downloads,) = [part for part in widget.children if isinstance(part, Downloads)]
    with mock.patch.object(downloads, "send") as send:
        next(part for part in in_view(widget) if getattr(part, "description", None) == label).click()
        downloads.wait()
    message, (content,) = send.call_args.args
    file = io.BytesIO(content)
    file.name = message["name"]
    return file


def downloaded(estimator):
    return pd.read_csv(download(estimator, "CSV"))


def open_file(widget, content):
    """Bring a saved file in through the Open button."""
    upload = next(part for part in in_view(widget) if getattr(part, "description", None) == "Open")
    upload.value = ({"name": "saved.json", "content": content},)


def run_code(estimator, code=None):
    namespace = {}
    exec(code or estimator.to_code(), namespace)
    return namespace["result"]
