"""Finding the parts of an estimator as a user sees them."""

import base64
import io
import re

import ipywidgets
import pandas as pd

from bathtub.widgets.charts import Chart
from bathtub.widgets.panel import descendants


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


def download(estimator, media_type):
    return io.BytesIO(base64.b64decode(re.search(rf"{media_type};base64,([^\"]*)", page(estimator))[1]))


def downloaded(estimator):
    return pd.read_csv(download(estimator, "csv"))


def run_code(estimator, code=None):
    namespace = {}
    exec(code or estimator.to_code(), namespace)
    return namespace["result"]
