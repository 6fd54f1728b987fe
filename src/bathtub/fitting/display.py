"""A table as a reader wants it: plain-language headers, and no more digits than are needed."""

from collections.abc import Iterable, Sequence
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd

from ..text import number, percent, plural

_TWO_DECIMALS = {"log_likelihood", "aic", "bic"}  # read by their differences, so leading digits say little
_PERCENTAGES = {"mean_error", "integration_error", "coverage", "service_level"}
_KEYWORDS = {"protocol", "model", "method", "level", "varied"}  # columns of our own words, and not of a user's labels
_NAMES = {
    "arima": "ARIMA",
    "aic": "AIC",
    "bic": "BIC",
    "rmse": "RMSE",
    "mse": "MSE",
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
    "mean_error": "Error of the mean",
}


def heading(name: str) -> str:
    """The name of a column, a quantity or a table, in plain words."""
    words = name.replace("_", " ")
    return _NAMES.get(name, words[:1].upper() + words[1:])


def _cell(value: object, name: str, digits: int) -> str:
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
        return "< 0.001%" if 0 < real < 1e-5 else percent(real)
    return f"{real:.2f}" if name in _TWO_DECIMALS and np.isfinite(real) else number(real, digits)


def for_reading(table: pd.DataFrame, digits: int = 4) -> pd.DataFrame:
    """The table as text, with plain-language headers and no more digits or columns than a reader needs."""
    names = list(table["quantity"]) if "quantity" in table else None
    text = {}
    for column, values in table.items():
        if column == "quantity":
            text["Quantity"] = [heading(value) for value in values]
        elif values.empty or values.notna().any():
            by_row = names or [column] * len(values)
            text[heading(str(column))] = [
                _cell(value, name, digits) for value, name in zip(values, by_row, strict=True)
            ]
    return pd.DataFrame(text)


def table_html(table: pd.DataFrame, most_rows: int = 200, digits: int = 4, headers: Sequence[str] = ()) -> str:
    shown = for_reading(table.head(most_rows), digits)
    words = {heading(str(name)) for name, kind in table.dtypes.items() if kind.kind not in "biuf"}
    styles = [' style="text-align:left"' * (name in words) for name in shown]

    def row(tag: str, cells: Iterable[str]) -> str:
        return "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))

    head, rows = row("th", headers or shown), "".join(f"<tr>{row('td', cells)}</tr>" for cells in shown.to_numpy())
    rest = f"<p>… and {plural(len(table) - most_rows, 'more row')}</p>" if len(table) > most_rows else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>{rest}"
