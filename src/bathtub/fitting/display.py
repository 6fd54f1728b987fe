"""A table as a reader wants it: plain-language headers, and no more digits than are needed."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd

from ..text import number, percent, plural

ALIGNED_LEFT = "text-align:left"

_TWO_DECIMALS = {"log_likelihood", "aic", "bic"}  # read by their differences, so leading digits say little
_PERCENTAGES = {"mean_error", "integration_error", "coverage", "service_level"}
_PERCENTAGES |= {"failure_chance", "saving", "failed_first", "chance_of_paying", "lost"}
_KEYWORDS = {
    "protocol",
    "model",
    "method",
    "level",
    "varied",
    "family",
    "parameter",
    "test",
}  # columns of our own words, and not of a user's labels
_SMALLEST_PERCENTAGE = 1e-5  # as a fraction; the digits of a smaller one would be mere rounding error
_NAMES = {
    "arima": "ARIMA",
    "aic": "AIC",
    "bic": "BIC",
    "rmse": "RMSE",
    "mse": "MSE",
    "mcf": "MCF",
    "one_stage": "One-stage update",
    "mcf_by_group": "MCF by group",
    "mtbf": "MTBF",
    "mtbf_lower": "MTBF lower",
    "mtbf_upper": "MTBF upper",
    "trend_p_value": "Trend p-value",
    "std": "Standard deviation",
    "alpha": "α",
    "beta": "β",
    "mu": "μ",
    "sigma": "σ",
    "p05": "5%",
    "p50": "50%",
    "p95": "95%",
    "population_p05": "Population 5%",
    "population_p50": "Population 50%",
    "population_p95": "Population 95%",
    "population_std": "Population sd",
    "chi_squared": "χ²",
    "log_likelihood": "Log-likelihood",
    "p_value": "p-value",
    "cdf": "cdf",
    "b_lives": "B-lives",
    "method beta": "Beta prior",
    "method normal": "Normal prior",
    "test log_rank": "Log-rank",
    "family beta": "Beta",
    "family threshold_weibull": "Weibull with a threshold",
    "family competing_weibulls": "Two competing Weibulls",
    "family weibull_mixture": "Mixture of two Weibulls",
    "family defective_weibull": "Defective Weibull",
    "mean_error": "Error of the mean",
    "failed_first": "Fail before that age",
    "chance_of_paying": "Chance that replacing pays",
    "lost": "Fail in the burn-in",
}


def heading(name: str) -> str:
    """Return the name of a column, a quantity or a table, in plain words."""
    words = name.replace("_", " ")
    return _NAMES.get(name, words[:1].upper() + words[1:])


def _cell(value: object, name: str, digits: int) -> str:
    """Return one value as text. ``name`` is that of its column, or of its row in a table of quantities."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else ""
    if name in _KEYWORDS:
        return _NAMES.get(f"{name} {value}") or heading(str(value))
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    real = float(value)
    if np.isnan(real):
        return ""
    if name in _PERCENTAGES:
        if 0 < real < _SMALLEST_PERCENTAGE:
            return f"< {percent(_SMALLEST_PERCENTAGE)}"
        return percent(real)
    if name in _TWO_DECIMALS and np.isfinite(real):
        return f"{real:.2f}"
    return number(real, digits)


def for_reading(table: pd.DataFrame, digits: int = 4) -> pd.DataFrame:
    """Return the table as text, with plain-language headers and no more digits or columns than a reader needs."""
    text = {}
    for column, values in table.items():
        if column == "quantity":
            text["Quantity"] = [heading(str(value)) for value in values]
        elif values.empty or values.notna().any():
            names = table["quantity"] if "quantity" in table else [column] * len(values)
            cells = [_cell(value, name, digits) for value, name in zip(values, names, strict=True)]
            text[heading(str(column))] = cells
    return pd.DataFrame(text)


def word_columns(table: pd.DataFrame) -> set[str]:
    """Return the headings of the columns that hold words, and so are read from the left."""
    return {heading(str(name)) for name, dtype in table.dtypes.items() if dtype.kind not in "biuf"}


def text_table_html(text: pd.DataFrame, styles: Mapping[str, str], headers: Sequence[str] = ()) -> str:
    """Return a table of text as HTML. ``styles`` has the CSS of those columns that need some of their own."""
    attributes = [f' style="{styles[name]}"' if name in styles else "" for name in text]

    def row(tag: str, cells: Iterable[str]) -> str:
        elements = [f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(attributes, cells, strict=True)]
        return f"<tr>{''.join(elements)}</tr>"

    head = row("th", headers or text.columns)
    body = "".join(row("td", cells) for cells in text.to_numpy())
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def table_html(table: pd.DataFrame, most_rows: int = 200, digits: int = 4, headers: Sequence[str] = ()) -> str:
    """Return the table's first rows as HTML, with a line that counts any others."""
    styles = dict.fromkeys(word_columns(table), ALIGNED_LEFT)
    html = text_table_html(for_reading(table.head(most_rows), digits), styles, headers)
    left_out = len(table) - most_rows
    if left_out > 0:
        html += f"<p>… and {plural(left_out, 'more row')}</p>"
    return html
