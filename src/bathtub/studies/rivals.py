"""Time-series rivals to the fleet model.

Each takes the mean counts at consecutive ages and a number of further ages. It returns its value at all of them:
within the series its fit or one-step forecast, and after it its forecast.
"""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..fitting.fleet.recent import SMOOTHING
from ..fitting.fleet.smoothing import WINDOW, moving_average

_TREND_SMOOTHING = 0.3
SHORTEST = 4  # ARIMA and Prophet give the mean of a shorter series


def _moving_average(weights: Floats, series: Floats, ahead: int) -> Floats:
    """Of the last three values, or as many as there are; the first age has only itself."""
    return np.pad(moving_average(weights, series), (0, ahead), mode="edge")[:-1]


def _trend(series: Floats, ahead: int) -> Floats:
    line = np.polyfit(np.arange(series.size), series, min(series.size - 1, 1))
    return np.asarray(np.polyval(line, np.arange(series.size + ahead)))


def _smoothing(trend_smoothing: float, series: Floats, ahead: int) -> Floats:
    level, slope, forecasts = series[0], 0.0, []
    for value in series:
        forecasts.append(level + slope)
        error = value - forecasts[-1]
        level, slope = forecasts[-1] + SMOOTHING * error, slope + trend_smoothing * SMOOTHING * error
    return np.append(forecasts, level + slope * np.arange(1, ahead + 1))


@contextmanager
def _hushed() -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in ("cmdstanpy", "prophet", "prophet.models", "prophet.plot")]
    before = [logger.disabled for logger in loggers]
    try:
        for logger in loggers:
            logger.disabled = True
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for logger, disabled in zip(loggers, before, strict=True):
            logger.disabled = disabled


def _arima(series: Floats, ahead: int) -> Floats:
    if series.size < SHORTEST or np.ptp(series) == 0:
        return np.full(series.size + ahead, series.mean())
    with _hushed():
        import pmdarima

        model = pmdarima.auto_arima(series, seasonal=False, error_action="ignore", max_d=1 + (series.size > 9))
        fitted = np.append(model.predict_in_sample(), model.predict(ahead + 1)[:ahead])
    fitted[: model.order[1]] = series[: model.order[1]]  # differencing leaves these without a forecast
    return fitted


def _prophet(series: Floats, ahead: int) -> Floats:
    if series.size < SHORTEST or np.ptp(series) == 0:
        return np.full(series.size + ahead, series.mean())
    with _hushed():
        from prophet import Prophet

        # One day stands for each age. With no seasons the step plays no part.
        steps = pd.DataFrame({"ds": pd.date_range("2000-01-01", periods=series.size + ahead)})
        model = Prophet(yearly_seasonality=False, weekly_seasonality=False, uncertainty_samples=0)
        model.fit(steps[: series.size].assign(y=series), algorithm="LBFGS", seed=0)
        return np.asarray(model.predict(steps)["yhat"])


RIVALS: dict[str, Callable[[Floats, int], Floats]] = {
    "moving_average": partial(_moving_average, np.ones(WINDOW)),
    "weighted_moving_average": partial(_moving_average, np.array([3.0, 2.0, 1.0])),
    "linear_trend": _trend,
    "exponential_smoothing": partial(_smoothing, 0.0),
    "holt": partial(_smoothing, _TREND_SMOOTHING),
    "arima": _arima,
    "prophet": _prophet,
}
OPTIONAL = {"arima": "pmdarima", "prophet": "prophet"}


def not_installed() -> list[str]:
    return [name for name, package in OPTIONAL.items() if find_spec(package) is None]


def forecast(rival: str, ages: Floats, rates: Floats, wanted: Floats, step: float) -> Floats:
    """Gaps in the series are filled in a straight line. Before its first age a rival gives its value there."""
    grid = np.arange(ages[0], ages[-1] + step / 2, step)
    ahead = max(int(np.ceil((wanted.max() - grid[-1]) / step)), 0)
    values = RIVALS[rival](np.interp(grid, ages, rates), ahead)
    return np.maximum(np.interp(wanted, ages[0] + step * np.arange(values.size), values), 0)
