"""The base of every fit's result, and the way its tables are shown."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd

from ..arguments import choice
from ..text import number, percent, plural

_TWO_DECIMALS = {"log_likelihood", "aic", "bic"}  # read by their differences, so leading digits say little
_PERCENTAGES = {"mean_error", "integration_error", "coverage", "service_level"}
_KEYWORDS = {
    "protocol",
    "model",
    "method",
    "level",
    "varied",
}  # columns of our own words, as opposed to a user's labels
_NAMES = {
    "arima": "ARIMA",
    "aic": "AIC",
    "bic": "BIC",
    "rmse": "RMSE",
    "mse": "MSE",
    "std": "Standard deviation",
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
        return heading(str(value))
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    real = float(value)
    if np.isnan(real):
        return ""
    if name in _PERCENTAGES:
        return percent(real)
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
    head = "".join(f"<th>{escape(name)}</th>" for name in headers or shown)
    rows = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in shown.to_numpy())
    rest = f"<p>… and {plural(len(table) - most_rows, 'more row')}</p>" if len(table) > most_rows else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>{rest}"


def summary_table(rows: Mapping[str, float | tuple[float, float, float]]) -> pd.DataFrame:
    """``quantity, estimate, lower, upper``; the bounds are blank for a quantity that has no interval."""
    cells = [(name, *(row if isinstance(row, tuple) else (row, np.nan, np.nan))) for name, row in rows.items()]
    return pd.DataFrame(cells, columns=["quantity", "estimate", "lower", "upper"]).astype({"estimate": float})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(ABC):
    """What a fit function returns. It cannot be changed, and it can be pickled.

    Attributes
    ----------
    converged : bool
        Whether the computation reached its tolerance.
    notes : tuple of str
        What was assumed, left out or found doubtful.
    warnings : tuple of str
        Those of the notes that were also issued as a `FitWarning`.
    """

    converged: bool = True
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        """What makes each table. A table is computed only when it is asked for."""

    def describe(self) -> str:
        """The result in a sentence or two."""
        return f"{self._title()}."

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `to_dataframe` takes."""
        return tuple(self._tables())

    def to_dataframe(self, table: str = "summary") -> pd.DataFrame:
        """One of the result's tables, as a new DataFrame."""
        return self._tables()[choice("table", table, self.table_names)]().copy()

    def __repr__(self) -> str:
        summary = for_reading(self.to_dataframe()).to_string(index=False)
        return "\n".join([self._title(), summary, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return f"<p><b>{escape(self._title())}</b></p>{table_html(self.to_dataframe())}<ul>{notes}</ul>"
