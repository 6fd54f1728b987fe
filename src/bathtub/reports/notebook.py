"""What a saved notebook shows of a result, and of an estimator.

GitHub and untrusted notebooks strip styles, and a theme may be dark. So the elements are plain, nothing sets the colour
of text, and a warning is known by its word as well as by its border.
"""

import base64
from collections.abc import Collection, Iterable, Sequence
from html import escape

from ..charts import Chart
from ..charts.colours import ORANGE
from ..fitting.display import table_html
from ..fitting.result import FitResult, notebook_output
from ..text import shortened
from .contents import Report
from .pictures import alt_text, data_address, not_drawn_html
from .settings import settings_in_effect

_MOST_CHARTS = 4
_LONGEST_SETTING = 80
# MathJax would typeset whatever lies between two dollar signs. Its versions 2 and 3 each have a class to prevent that.
_NOT_TYPESET = "tex2jax_ignore mathjax_ignore"


@notebook_output.register
def _result_output(result: FitResult) -> str:
    return report_output(Report.of(result))


def report_output(report: Report) -> str:
    """Return what a notebook shows of the report's result."""
    result = report.result
    return _output(
        f"<p><b>{escape(result._title())}</b></p>",
        _answer_html(report),
        _main_chart_html(result),
        table_html(result._for_readers()),
        _list_html(report.notes),
    )


def still(report: Report, title: str, caption: str, without_effect: Collection[str] = ()) -> dict[str, str]:
    """Return what a displayed estimator leaves in the notebook for those who have no kernel, by MIME type.

    The settings that are ``without_effect`` are not listed. There is no ``"image/png"`` if there is no chart, or if the
    charts cannot be drawn.
    """
    charts = [chart for chart in report.charts.values() if isinstance(chart, Chart)][:_MOST_CHARTS]
    picture, picture_html = _picture(charts)
    settings = _settings_line(report, without_effect)
    data = f" · {caption}" if caption else ""
    html = _output(
        f"<p><b>{escape(title)}</b>{escape(data)}</p>",
        _answer_html(report),
        picture_html,
        f"<p><small>{escape(settings)}</small></p>" if settings else "",
    )
    lines = [title + data, report.sentence, *(f"Warning: {warning}" for warning in report.warnings), settings]
    bundle = {"text/html": html, "text/plain": "\n".join(filter(None, lines))}
    if picture:
        bundle["image/png"] = base64.b64encode(picture).decode()
    return bundle


def _output(*parts: str) -> str:
    return f'<div class="{_NOT_TYPESET}">{"".join(parts)}</div>'


def _answer_html(report: Report) -> str:
    paragraphs = []
    if report.sentence != f"{report.result._title()}.":  # a result with no sentence of its own repeats its title
        paragraphs.append(f"<p>{escape(report.sentence)}</p>")
    style = f"border-left:4px solid {ORANGE};padding-left:8px"
    paragraphs += [f'<p style="{style}"><b>Warning:</b> {escape(warning)}</p>' for warning in report.warnings]
    return "".join(paragraphs)


def _list_html(notes: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return f"<ul>{items}</ul>" if items else ""


def _main_chart_html(result: FitResult) -> str:
    try:
        charts = [result._chart(name) for name in result.chart_names[:1]]
    except Exception as error:
        return not_drawn_html(error)
    _, html = _picture(charts)
    return html


def _picture(charts: Sequence[Chart]) -> tuple[bytes, str]:
    """Return the charts as one PNG, and the HTML that shows it. Where there is no picture, the PNG is empty."""
    if not charts:
        return b"", ""
    try:
        from ..charts import static  # it loads matplotlib

        picture = static.picture(charts)
    except Exception as error:
        return b"", not_drawn_html(error)
    attributes = f'src="{data_address(picture, "image/png")}" alt="{alt_text(charts)}" width="{static.PICTURE_WIDTH}"'
    return picture, f'<p><img {attributes} style="max-width:100%"></p>'


def _settings_line(report: Report, without_effect: Collection[str]) -> str:
    entries = []
    for setting in settings_in_effect(report):
        if setting.name not in without_effect:
            entries.append(f"{setting.label}: {shortened(setting.text, _LONGEST_SETTING)}")
    return "; ".join(entries)
