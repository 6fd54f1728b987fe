"""Forecasting a whole unit's failures and spares from those of its subsystems."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....arguments import fraction, whole_number
from ....context import issue_warnings, muted
from ....data import FleetSource
from ....data.advice import Advice
from ....errors import DataError
from ....text import number, percent
from ...calls import recorded
from ..fit import fit_fleet
from ..horizon import coming_rows
from ..prediction import Rows
from ..result import FleetFit
from .ages import ByAge
from .convolution import add, matching_score_correlation, on_one_lattice
from .dependence import FEWEST_GROUPS
from .parts import Parts
from .result import SubsystemForecast

_MOST_POINTS = 16_384  # of the lattice of a total
_CAP = 0.9995  # of a subsystem's draws; one far draw would make the lattice coarse for all the others
_TOO_RISKY = 2  # times the stated chance of running out
_ONE_POOL = (
    "The stock for the whole counts one spare or repair for a failure of any subsystem. Where each needs parts of its "
    "own, take their stocks from the table of subsystems."
)


def _as_fit(source: Any) -> FleetFit:
    if isinstance(source, FleetFit):
        return source
    with muted():  # the forecast passes its warnings on
        return fit_fleet(source)


@recorded(_as_fit)
def add_subsystems(
    fit: "FleetFit | FleetSource",
    units: Any = None,
    years: int = 1,
    service_level: float = 0.95,
    *,
    independent: bool = False,
) -> SubsystemForecast:
    """Add the subsystems' distributions of counts into the whole unit's, and find the stock for the whole.

    Each subsystem gets a fleet model of its own. Those of one unit often fail together, as in a busy year or on a
    badly kept ship. So their correlation is measured from the data, and the sum allows for it.

    Parameters
    ----------
    fit : FleetFit, or anything that `read_fleet` takes
        Its data must have subsystems. Their fits take its knots and priors.
    units, years, service_level
        As for `FleetFit.spares`. The distributions by age are of the unit if one is chosen, of a new unit if all
        those chosen are of one type, and otherwise of a unit of a new type.
    independent : bool
        Whether to add them as independent, by plain convolution. If the data say otherwise, there is a warning.

    Returns
    -------
    SubsystemForecast

    Examples
    --------
    >>> forecast = bathtub.add_subsystems(bathtub.samples.simulated_ships(), "F1")
    >>> forecast.to_dataframe("subsystems")["subsystem"].tolist()
    ['Propulsion', 'Electrical', 'Sensors', 'Hull']
    """
    service_level = fraction("service_level", service_level)
    if not isinstance(independent, bool | np.bool_):
        raise DataError(f"independent must be True or False, not {independent!r}.")
    whole = _as_fit(fit)
    frame = rows_to_forecast(whole, units, years)
    parts = Parts(whole)
    by_age = ByAge(parts, *whose_ages(whole, frame), bool(independent))
    forecast = at_service_level(add_parts(parts, frame, by_age), service_level)
    issue_warnings(forecast.warnings)
    return forecast


def rows_to_forecast(fit: FleetFit, units: Any, years: int) -> pd.DataFrame:
    if isinstance(units, pd.DataFrame):
        return units
    return coming_rows(fit.data, units, whole_number("years", years, 1, 100))


def whose_ages(fit: FleetFit, frame: pd.DataFrame) -> tuple[str | None, str | None]:
    """Return the known type and the known unit that all the rows share, if they do."""
    rows = fit._rows(frame)
    cells = fit._posterior.cells

    def shared(positions: Any, labels: pd.Index) -> str | None:
        return labels[positions[0]] if np.ptp(positions) == 0 and positions[0] >= 0 else None

    return shared(rows.type, cells.types), shared(rows.unit, cells.units)


def _least_known_level(rows: Rows) -> str:
    if (rows.type < 0).any():
        return "fleet"
    return "type" if (rows.unit < 0).any() else "unit"


def add_parts(parts: Parts, frame: pd.DataFrame, by_age: ByAge) -> SubsystemForecast:
    """Return the forecast, as yet without what depends on the service level."""
    with muted():
        direct = parts.whole.spares(frame)
        forecasts = {name: fit.spares(frame) for name, fit in parts.fits.items()}
    draws = [np.minimum(each.totals, each.stock(_CAP)) for each in forecasts.values()]
    counts = on_one_lattice(draws, _MOST_POINTS)
    rows = parts.whole._rows(frame)
    level = _least_known_level(rows)
    correlation = parts.correlation(level)
    highest = max(correlation.upper, 0.0) if correlation.is_known else correlation.assumed
    warnings = (*direct.warnings, *parts.warnings)
    notes = [_ONE_POOL, *parts.notes, *parts.whole._assumptions(rows, None)]
    if by_age.exposure != 1:
        notes.append(f"The distributions by age are for an exposure of {number(by_age.exposure)}, as in a usual row.")
    return SubsystemForecast(
        mean=sum(each.mean for each in forecasts.values()),
        service_level=direct.service_level,
        independent=by_age.independent,
        confidence_level=parts.whole.confidence_level,
        notes=(*notes, *warnings),
        warnings=warnings,
        _parts=parts,
        _forecasts=forecasts,
        _direct=direct,
        _level=level,
        _correlation=correlation,
        _as_independent=add(counts),
        _as_measured=add(counts, matching_score_correlation(counts, correlation.assumed)),
        _at_highest_correlation=add(counts, matching_score_correlation(counts, highest)),
        _by_age=by_age,
    )


def at_service_level(forecast: SubsystemForecast, service_level: float) -> SubsystemForecast:
    """Return what `add_parts` gave at this service level, with the warnings about its stock."""
    forecast = replace(forecast, service_level=service_level)
    doubts = [*_doubts_about_dependence(forecast), *_doubts_about_the_parts(forecast)]
    return replace(forecast, notes=(*forecast.notes, *doubts), warnings=(*forecast.warnings, *doubts))


def _is_too_risky(chance: float, service_level: float) -> bool:
    return 1 - chance > min(_TOO_RISKY * (1 - service_level), 1 - service_level / _TOO_RISKY)


def _doubts_about_dependence(forecast: SubsystemForecast) -> list[str]:
    correlation = forecast._correlation
    stock = forecast.stock()
    if not correlation.is_known:
        needed = "unit-years" if forecast._level == "unit" else "units"
        unknown = f"It takes {FEWEST_GROUPS} {needed} to tell whether the subsystems fail together."
        if forecast.independent:
            return [f"{unknown} If they do, the stock is too low."]
        return [f"{unknown} They were taken to do so almost always, so the stock may be higher than need be."]
    if forecast.independent and correlation.lower > 0:
        return [
            Advice(
                f"The subsystems were added as independent, but they fail together, with a correlation of "
                f"{number(correlation.estimate, 2)}. So the stock suffices with a chance of only about "
                f"{percent(float(forecast._as_measured.cdf(stock)), 2)}.",
                in_code="Leave independent at False.",
                in_form="Switch “Take as independent” off.",
            )
        ]
    at_worst = float(forecast._at_highest_correlation.cdf(stock))
    if _is_too_risky(at_worst, forecast.service_level):
        return [
            f"The data leave the subsystems' correlation open. If it is as high as {number(correlation.upper, 2)}, "
            f"the stock suffices with a chance of only about {percent(at_worst, 2)}."
        ]
    return []


def _doubts_about_the_parts(forecast: SubsystemForecast) -> list[str]:
    """The fit of the summed counts holds any dependence, also of a kind that one correlation cannot express."""
    stock = forecast._as_measured.quantile(forecast.service_level)
    if not _is_too_risky(float(np.mean(forecast._direct.totals <= stock)), forecast.service_level):
        return []
    higher = forecast._direct.stock(forecast.service_level)
    return [
        f"One fleet model of the summed counts asks for a higher stock, {higher}. "
        "That can come of one busy last year by chance, or of a change that the subsystems share and their correlation "
        "does not show. The data cannot yet tell which, so the higher stock is safer."
    ]
