"""The report: one HTML page that needs no script and no network, and that prints well."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

import pandas as pd

from ..charts import Chart, Inset
from ..context import checkpoint
from ..data import Lifetimes, OneShotTests
from ..fitting.display import heading
from ..fitting.result import FitResult, write_report
from ..text import listing, shortened
from . import stamp
from .contents import Report
from .files import FilePath, write_whole
from .inputs import Input
from .methods import Method, method_of
from .pictures import alt_text, data_address, not_drawn_html
from .printed_code import code_html
from .printed_tables import block_html, printed_html
from .settings import settings_in_effect
from .table_captions import caption_of

# A chart is drawn at the size at which it is printed, so that the text of all of them is of one size.
# Tables that work a method out step by step, or that only rebuild a curve. The workbook has them.
_WORKINGS = ("at_risk", "basis", "age_parameters")
_WIDE_INCHES = 7.0
_HALF_INCHES = 3.4
_LONGEST_SETTING = 600
# The browser itself then refuses to run or to fetch anything, whatever a label may hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@write_report.register
def _write_report(result: FitResult, path: FilePath | None) -> str:
    page = page_html(Report.of(result))
    if path is not None:
        write_whole(path, page.encode("utf-8"))
    return page


def page_html(report: Report, title: str | None = None, tables: str = "") -> str:
    """Return the report as one page. ``title`` is the analysis's own name, if it has one.

    ``tables`` is HTML that stands in place of the result's tables.
    """
    result = report.result
    main_charts, diagnostic_charts = _sorted_charts(report)
    summary, diagnostic_rows = _sorted_rows(result)
    sections = [
        _header(report, title),
        _answer(report),
        _section("Data", _data(report)),
        _section("Charts", _figures(main_charts)),
        _section("Tables", tables or _tables(report, summary)),
        _section("Method", _methods(report)),
        _section("Settings", _settings(report)),
        _section("Diagnostics", _diagnostics(diagnostic_rows, diagnostic_charts)),
        _section("Code", _code(report)),
    ]
    body = "\n".join(filter(None, sections))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title or result._title())}</title>\n"
        f"<style>\n{_style_sheet()}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n"
    )


def _style_sheet() -> str:
    sheets = [files("bathtub.charts") / "insets.css", files("bathtub.reports") / "page.css"]
    return "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)


def _section(title: str, body: str) -> str:
    return f"<section><h2>{title}</h2>{body}</section>" if body else ""


def _aside(text: str) -> str:
    return f'<p class="aside">{escape(text)}</p>' if text else ""


def _list(items: Iterable[str]) -> str:
    elements = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<ul>{elements}</ul>" if elements else ""


def _warnings(warnings: Iterable[str]) -> str:
    return "".join(f'<p class="warning"><b>Warning:</b> {escape(warning)}</p>' for warning in warnings)


def _header(report: Report, title: str | None) -> str:
    analysis = report.result._title()
    facts = [analysis] if title else []
    facts += [stamp.now(), stamp.program()]
    return f"<header><h1>{escape(title or analysis)}</h1>{_aside(' · '.join(facts))}</header>"


def _answer(report: Report) -> str:
    about_data = {report.worded(note) for each in report.inputs for note in each.notes}
    notes = [note for note in report.notes if note not in about_data]
    sentence = f'<p class="sentence">{escape(report.sentence)}</p>'
    return f'<section id="answer">{sentence}{_warnings(report.warnings)}{_list(notes)}</section>'


def _data(report: Report) -> str:
    return "".join(_input(report, each) for each in report.inputs)


def _input(report: Report, given: Input) -> str:
    name = f"<b>{escape(given.name)}</b>: " if given.name else ""
    text = f"{name}{escape(given.description)}."
    if given.unit:
        times = "Ages" if isinstance(given.rows, Lifetimes | OneShotTests) else "Exposures"
        text += f" {times} are in {escape(given.unit)}."
    for fit in given.fits:
        text += f"<br>Analysed as: {escape(fit._title())}."
    body = f"<p>{text}</p>{_warnings(_unreported_warnings(report, given))}{_list(_notes_on(report, given))}"
    if given.part:
        return f'<div class="part"><h3>{escape(given.part)}</h3><div>{body}</div></div>'
    return body


def _notes_on(report: Report, given: Input) -> list[str]:
    """Return the reader's notes, and those of the fits behind the result that it does not pass on."""
    notes = [report.worded(note) for note in given.notes if note not in given.warnings]
    for fit in given.fits:
        of_fit = [report.worded(note) for note in fit.notes if note not in fit.warnings]
        notes += [note for note in of_fit if note not in report.notes]
    return list(dict.fromkeys(notes))


def _unreported_warnings(report: Report, given: Input) -> list[str]:
    """Return the warnings of the fits behind the result that it does not pass on, such as those about a model."""
    warnings = dict.fromkeys(report.worded(warning) for fit in given.fits for warning in fit.warnings)
    return [warning for warning in warnings if not any(warning in shown for shown in report.warnings)]


def _sorted_charts(report: Report) -> tuple[list[Chart | Inset], list[Chart | Inset]]:
    """Return the charts that answer the question or are on the screen, and those that examine the method."""
    result = report.result
    examining = set(result.chart_names) - set(result._main_charts()) - set(report.charts)
    charts = report.every_chart()
    main = [chart for name, chart in charts.items() if name not in examining]
    diagnostic = [chart for name, chart in charts.items() if name in examining]
    return main, diagnostic


def _figures(charts: Sequence[Chart | Inset]) -> str:
    """Return the charts in rows: a wide one alone, and the others in pairs."""
    rows: list[list[Chart | Inset]] = []
    for chart in charts:
        has_room = bool(rows) and len(rows[-1]) == 1 and not rows[-1][0].wide
        if has_room and not chart.wide:
            rows[-1].append(chart)
        else:
            rows.append([chart])
    return "".join(_row_of_figures(row, is_only_row=len(rows) == 1) for row in rows)


def _row_of_figures(row: Sequence[Chart | Inset], is_only_row: bool) -> str:
    is_wide = len(row) == 1 and (row[0].wide or is_only_row)
    figures = "".join(_figure(chart, _WIDE_INCHES if is_wide else _HALF_INCHES) for chart in row)
    return f'<div class="figures {"wide" if is_wide else "halves"}">{figures}</div>'


def _figure(chart: Chart | Inset, inches: float) -> str:
    checkpoint()
    body = f"<h3>{escape(chart.title)}</h3>{chart.html}" if isinstance(chart, Inset) else _image(chart, inches)
    caption = f"<figcaption>{escape(chart.caption)}</figcaption>" if chart.caption else ""
    return f"<figure>{body}{caption}</figure>"


def _image(chart: Chart, inches: float) -> str:
    try:
        from ..charts import static  # it loads matplotlib

        drawing = static.image(chart, "svg", width=inches)
    except Exception as error:
        return f"<h3>{escape(chart.title)}</h3>{not_drawn_html(error)}"
    # As an image, each drawing keeps its identifiers and styles to itself.
    return f'<img src="{data_address(drawing, "image/svg+xml")}" alt="{alt_text([chart])}">'


def _sorted_rows(result: FitResult) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows of the summary that answer the question, and those that are about the computation."""
    if "summary" not in result.table_names:
        return pd.DataFrame(), pd.DataFrame()
    summary = result._for_readers()
    if "quantity" not in summary:
        return summary, pd.DataFrame()
    is_diagnostic = result.to_dataframe()["quantity"].isin(result._DIAGNOSTICS)
    return summary[~is_diagnostic], summary[is_diagnostic]


def _tables(report: Report, summary: pd.DataFrame) -> str:
    result = report.result
    html = ""
    for name in result.table_names:
        checkpoint()
        if name in _WORKINGS:
            continue
        table = summary if name == "summary" else result._for_readers(name)
        if table.empty:
            continue
        html += f"<h3>{escape(heading(name))}</h3>{_aside(caption_of(result, name, table))}"
        html += printed_html(name, table, has_workbook=report.has_form)
    return html


def _methods(report: Report) -> str:
    own = method_of(report.result)
    earlier = [(each.part, method_of(fit)) for each in report.inputs for fit in each.fits]
    html = f"<p>{escape(own.text)}</p>"
    if own.assumptions:
        html += f"<h3>Assumptions</h3>{_list(own.assumptions)}"
    html += _earlier_methods(earlier)
    sources = [*own.sources, *(source for _, method in earlier for source in method.sources)]
    if sources:
        html += f'<h3>References</h3><div class="aside">{_list(dict.fromkeys(sources))}</div>'
    return html


def _earlier_methods(methods: Sequence[tuple[str, Method]]) -> str:
    """Return the methods of the fits that the result rests on, each once, with the parts that it served."""
    parts_by_method: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for part, method in methods:
        parts_by_method.setdefault((method.text, tuple(method.assumptions)), []).append(part)
    html = ""
    for (text, assumptions), parts in parts_by_method.items():
        names = listing(dict.fromkeys(filter(None, parts)), most=len(parts))
        title = f"The method for {names}" if names else "The fit that it rests on"
        html += f"<h3>{escape(title)}</h3><p>{escape(text)}</p>"
        if assumptions:
            html += f"<p>Its assumptions are:</p>{_list(assumptions)}"
    return html


def _settings(report: Report) -> str:
    settings = settings_in_effect(report)
    if not settings:
        return _aside("All are at their defaults.") if report.settings else ""
    table = pd.DataFrame(
        {
            "Setting": [setting.label for setting in settings],
            "Value": [shortened(setting.text, _LONGEST_SETTING) for setting in settings],
        }
    )
    if any(setting.default for setting in settings):
        table["Changed from"] = [setting.default or "" for setting in settings]
        remark = "Those that were changed have their default beside them."
    else:
        remark = "All are at their defaults."
    if len(settings) < len(report.settings):
        remark += " Any that were left to the method, or that it does not use, are not listed."
    return _aside(remark) + block_html(table, table.columns)


def _diagnostics(rows: pd.DataFrame, charts: Sequence[Chart | Inset]) -> str:
    table = "" if rows.empty else printed_html("summary", rows)
    body = table + _figures(charts)
    return _aside("These examine the method and its computation.") + body if body else ""


def _code(report: Report) -> str:
    code = report.code()
    return code_html(code) if code else ""
