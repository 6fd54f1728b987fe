"""The base of every fit's result, and the parts of tables that results share."""

import inspect
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, singledispatch
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import choice
from ..arrays import Floats
from ..charts import Chart, Inset
from ..distributions.base import parameter_array
from ..errors import DataError
from ..text import listing
from .calls import Call
from .display import for_reading

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLANK_SUMMARIES_KEPT = 32


def curve_times(times: ArrayLike | None, horizon: float) -> Floats:
    """The given times, or 200 even steps up to the horizon."""
    return np.linspace(0, horizon, 201)[1:] if times is None else parameter_array("times", times)


def checked_percents(percents: ArrayLike) -> Floats:
    """The percentages of a table of B-lives."""
    values = parameter_array("percents", percents)
    if ((values <= 0) | (values >= 100)).any():
        raise DataError("percents must lie between 0 and 100; the B10 life is 10.")
    return values


def summary_table(rows: Mapping[str, float | tuple[float, float, float]]) -> pd.DataFrame:
    """``quantity, estimate, lower, upper``; the bounds are blank for a quantity that has no interval."""
    cells = [row if isinstance(row, tuple) else (row, np.nan, np.nan) for row in rows.values()]
    table = _blank_summary(tuple(rows)).copy()
    table.iloc[:, 1:] = np.array(cells, dtype=float).reshape(-1, 3)
    return table


@lru_cache(_BLANK_SUMMARIES_KEPT)
def _blank_summary(quantities: tuple[str, ...]) -> pd.DataFrame:
    """To build a DataFrame takes longer than a small fit does, and to fill in a copy is quicker."""
    return pd.DataFrame({"quantity": [*quantities], "estimate": np.nan, "lower": np.nan, "upper": np.nan})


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
    _data_warnings: tuple[str, ...] = ()  # see `data_warnings`
    _call: Call | None = None  # see `calls.recorded`

    _DIAGNOSTICS: ClassVar[tuple[str, ...]] = ()  # rows of the summary that are about the computation

    def __post_init__(self) -> None:
        # The data's warnings arrive among both their notes and the fit's warnings, and are to be listed once.
        object.__setattr__(self, "notes", tuple(dict.fromkeys(self.notes)))

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        """What makes each table. A table is computed only when it is asked for."""

    def describe(self) -> str:
        """The result in a sentence or two."""
        return f"{self._title()}."

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        """What makes each chart, the main one first. Its keyword arguments are the options of `plot`."""
        return {}

    def _main_charts(self) -> tuple[str, ...]:
        """The names of the charts that answer the question, as against those that examine the method."""
        return self.chart_names

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        """What makes each diagram. They appear in a widget and in a report."""
        return {}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        """Words for those of the table's columns and quantities whose own names would mislead a reader."""
        return {}

    def _for_readers(self, table: str = "summary") -> pd.DataFrame:
        """The table under the words of `_headings_of`."""
        headings = dict(self._headings_of(table))
        frame = self.to_dataframe(table).rename(columns=headings)
        if headings and "quantity" in frame:
            frame["quantity"] = frame["quantity"].replace(headings)
        return frame

    @property
    def chart_names(self) -> tuple[str, ...]:
        """The names that `plot` takes."""
        return tuple(self._charts())

    def _chart(self, name: str, **options: Any) -> Chart:
        make = self._charts()[choice("chart", name, self.chart_names)]
        known = inspect.signature(make).parameters
        for option in options:
            if option not in known:
                offer = f"It has {listing(known)}." if known else "It has none."
                raise TypeError(f"The chart {name!r} has no option {option!r}. {offer}")
        return make(**options)

    def plot(self, chart: str | None = None, ax: "Axes | None" = None, **options: Any) -> "Axes | Figure":
        """Draw with matplotlib. It needs no widgets, so it serves in a script too.

        Parameters
        ----------
        chart : str, optional
            One of `chart_names`. By default the main charts are drawn together, or on ``ax`` the first of them.
        ax : matplotlib.axes.Axes, optional
            Your own axes to draw on.
        **options
            What the chart is to show, such as ``source`` or ``type``. Each result class lists its own.

        Returns
        -------
        Axes or Figure
            The Axes of one chart, or the Figure of the main ones.
        """
        from ..charts import static  # matplotlib is loaded only when it is first needed

        if not self.chart_names:
            raise DataError(f"A {type(self).__name__} has no charts.")
        if chart is None and ax is None and not options:
            return static.plot_together([self._chart(name) for name in self._main_charts()])
        return static.plot_one(self._chart(self.chart_names[0] if chart is None else chart, **options), ax)

    def to_html(self, path: "str | os.PathLike[str] | None" = None) -> str:
        """Return the report: one page that needs no network and prints well. With a path, also write it there."""
        return write_report(self, path)

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `to_dataframe` takes."""
        return tuple(self._tables())

    def to_dataframe(self, table: str = "summary") -> pd.DataFrame:
        """One of the result's tables, as a new DataFrame."""
        return self._tables()[choice("table", table, self.table_names)]().copy()

    def __repr__(self) -> str:
        summary = for_reading(self._for_readers()).to_string(index=False)
        return "\n".join([self._title(), summary, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        return notebook_output(self)


# The reports import the results, so they cannot be imported from here. They register with these two functions
# instead, when the package is imported.


@singledispatch
def write_report(result: object, path: "str | os.PathLike[str] | None") -> str:
    raise NotImplementedError


@singledispatch
def notebook_output(result: object) -> str:
    raise NotImplementedError


def data_warnings(source: object) -> tuple[str, ...]:
    """Return those of a result's warnings that are about its data: the reader's, and those about unobserved ages.

    No choice of model cures them, so they pass to whatever is built on the result. A bare distribution has none.
    """
    if not isinstance(source, FitResult):
        return ()
    from_reader = getattr(getattr(source, "data", None), "warnings", ())
    return tuple(dict.fromkeys([*from_reader, *source._data_warnings]))
