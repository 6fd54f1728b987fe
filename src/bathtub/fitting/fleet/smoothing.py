"""The moving average and exponential smoothing of a fleet's mean counts by age."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import positive, whole_number
from ...arrays import Floats
from ...charts import Chart, Line, Points, Series
from ...charts.axes import fleet_ages, up_to
from ...charts.colours import ORANGE, PINK
from ...context import issue_warnings
from ...data import FleetCounts, FleetSource, read_fleet
from ...data.checks import as_label
from ...errors import DataError
from ...text import listing, number, plural
from ..calls import recorded
from ..result import FitResult, summary_table
from .cells import SLIVER
from .charts import rate_label
from .recent import SMOOTHING

WINDOW = 3  # ages, as in Yoon et al. (2020)
MAX_WINDOW = 500
_METHODS = ("moving_average", "exponential_smoothing")
_USUAL_GAP = 1.5  # steps; two ages that are further apart have an unobserved one between them


def moving_average(weights: Floats, series: Floats) -> Floats:
    """Return the forecast of each value from those before it, and then of the next. ``weights`` begin at the latest.

    Early forecasts average as many values as there are. The first value has none before it, and stands for itself.
    """
    sums = np.convolve(series, weights)[: series.size]
    totals = np.convolve(np.ones(series.size), weights)[: series.size]
    return np.append(series[0], sums / totals)


def exponential_smoothing(alpha: float, series: Floats) -> Floats:
    """Return forecasts as `moving_average` does. Each moves from the one before by the share α of its error."""
    forecasts = [series[0]]
    for value in series:
        forecasts.append(alpha * value + (1 - alpha) * forecasts[-1])
    return np.array(forecasts)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SmoothedCounts(FitResult):
    """The result of `smooth_counts`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with no bounds: each method's forecast for the next age,
      and the RMSE of its forecasts of the observed ages
    - ``"curves"``: ``age, units, observed_mean, moving_average, exponential_smoothing``. The first age has no
      forecast, and the last row is the next age, which has no count.

    Its chart is ``"curves"``.

    Attributes
    ----------
    data : FleetCounts
    window : int
    alpha : float
    """

    data: FleetCounts
    window: int
    alpha: float
    _subject: str
    _curves: pd.DataFrame

    def _rmse(self, method: str) -> float:
        errors = self._curves[method] - self._curves["observed_mean"]
        return float(np.sqrt((errors**2).mean()))

    def describe(self) -> str:
        """Each method's forecast for the next age, and how far off it has been."""
        coming = self._curves.iloc[-1]
        average, smoothed = (number(coming[method], 3) for method in _METHODS)
        forecast = (
            f"For {self._subject} at age {number(coming['age'])}, the moving average forecasts {average} failures "
            f"{self.data._per_exposure} and exponential smoothing {smoothed}."
        )
        errors = [self._rmse(method) for method in _METHODS]
        if np.isnan(errors[0]):
            return f"{forecast} Both repeat the only age that was observed."
        missed = listing(number(error, 3) for error in errors)
        return f"{forecast} One age ahead they have missed by {missed} (RMSE). Neither has an interval."

    def _title(self) -> str:
        return f"Moving average of {plural(self.window, 'age')}, and exponential smoothing with α = {self.alpha:g}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"curves": lambda: smoothed_chart(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        rows = {f"{method}_forecast": self._curves[method].iloc[-1] for method in _METHODS}
        rows |= {f"{method}_error": self._rmse(method) for method in _METHODS}
        return {"summary": lambda: summary_table(rows), "curves": lambda: self._curves}


@recorded(read_fleet)
def smooth_counts(
    data: FleetSource, window: int = WINDOW, alpha: float = SMOOTHING, *, type: Any = None, unit: Any = None
) -> SmoothedCounts:
    """Forecast each age's mean count from the ages before it, by a moving average and by exponential smoothing.

    These are the simple methods of Yoon et al. (2020, Appendix 1). They lag behind any trend and have no intervals,
    so use `fit_fleet` for a stock.

    Parameters
    ----------
    data : FleetCounts, or anything that `read_fleet` takes
    window : int
        How many of the earlier ages the moving average takes.
    alpha : float
        The weight of the latest age in exponential smoothing: above 0 and at most 1.
    type, unit : label, optional
        Whose counts are smoothed. By default they are those of all units.

    Returns
    -------
    SmoothedCounts

    Examples
    --------
    >>> ship = bathtub.FleetCounts("tug", "Ajax", [1, 2, 3, 4], [4, 8, 3, 7])
    >>> bathtub.smooth_counts(ship).to_dataframe("curves")["moving_average"].tolist()
    [nan, 4.0, 6.0, 5.0, 6.0]
    """
    data = read_fleet(data)
    window = whole_number("window", window, 1, MAX_WINDOW)
    alpha = positive("alpha", alpha)
    if alpha > 1:
        raise DataError(f"alpha must be at most 1, not {alpha:g}.")
    rows, subject = _chosen_rows(data, type, unit)
    sums = rows.groupby("age").agg({"unit": "size", "failures": "sum", "exposure": "sum"})
    ages = sums.index.to_numpy()
    means = (sums["failures"] / sums["exposure"]).to_numpy()
    step = data.step or (np.diff(ages).min() if ages.size > 1 else data.period)
    curves = pd.DataFrame(
        {
            "age": np.append(ages, ages[-1] + step),
            "units": np.append(sums["unit"], 0),
            "observed_mean": np.append(means, np.nan),
            "moving_average": moving_average(np.ones(window), means),
            "exponential_smoothing": exponential_smoothing(alpha, means),
        }
    )
    curves.loc[0, list(_METHODS)] = np.nan  # the first age's own count is no forecast of it

    notes = list(data.notes)
    if (np.diff(ages) > _USUAL_GAP * step).any():
        notes.append("The ages at which no unit was observed are skipped, so a forecast may rest on much earlier ones.")
    if rows["type"].nunique() > 1:
        notes.append("The means mix the types, so a change of type can pass for an effect of age.")
    warnings = [*data.warnings, *_rests_on_a_sliver(sums["exposure"])]
    issue_warnings(warnings)
    return SmoothedCounts(
        data=data,
        window=window,
        alpha=alpha,
        notes=(*notes, *warnings),
        warnings=tuple(warnings),
        _subject=subject,
        _curves=curves,
    )


def _chosen_rows(data: FleetCounts, type: Any, unit: Any) -> tuple[pd.DataFrame, str]:
    """Return the counts of a type or a unit, and the words for whose they are."""
    rows = data.to_dataframe()
    subject = "an average unit"
    for column, label, words in (("type", type, "a unit of type"), ("unit", unit, "unit")):
        if label is None:
            continue
        is_chosen = rows[column] == as_label(label)
        if not is_chosen.any():
            raise DataError(f"There is no {column} {label!r}; there are {listing(map(repr, rows[column].unique()))}.")
        rows = rows[is_chosen]
        subject = f"{words} {as_label(label)}"
    return rows, subject


def _rests_on_a_sliver(exposure: pd.Series) -> list[str]:
    """Both methods count every age alike, however little of it was seen."""
    if exposure.iloc[-1] >= SLIVER * exposure.median():
        return []
    return [
        f"Age {number(exposure.index[-1])} was observed far less than the others, but its mean counts in full. "
        "So the forecasts for the next age are rough."
    ]


def smoothed_chart(result: SmoothedCounts, beside: Line | None = None) -> Chart:
    """``beside`` is a further curve to compare them with."""
    table = result._curves
    ages = table["age"]
    series: list[Series] = [Points(ages, table["observed_mean"], label="Each age's mean")]
    if beside is not None:
        is_shown = (beside.x >= ages.iloc[0]) & (beside.x <= ages.iloc[-1])
        beside = replace(beside, x=beside.x[is_shown], y=beside.y[is_shown]).subdued()
        series.append(beside)
    labels = (f"Moving average of {result.window}", f"Exponential smoothing, α = {result.alpha:g}")
    for method, label, colour in zip(_METHODS, labels, (ORANGE, PINK), strict=True):
        series.append(Line(ages, table[method], label=label, colour=colour, only_at_points=True))
    half_step = (ages.iloc[-1] - ages.iloc[-2]) / 2
    across = replace(fleet_ages(result.data), low=ages.iloc[0] - half_step, high=ages.iloc[-1] + half_step)
    heights = up_to(rate_label(result.data), [table["observed_mean"].max()], [] if beside is None else beside.y)
    caption = "Each line gives an age's forecast from the ages before it, so it lags behind a trend."
    return Chart("Smoothed counts", across, heights, series, caption=caption, wide=True, height=360)
