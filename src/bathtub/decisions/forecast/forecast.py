"""Forecasting the failures of the units in service."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import fraction, positive, whole_number
from ...context import issue_warnings
from ...data import Lifetimes
from ...data.advice import Advice
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.lifetimes.observation import Caveats, first_entry
from ...text import percent, plural, quantity
from ..plausible import PlausibleLives, chances_between, plausible_lives
from .cumulants import first_failures, with_replacements
from .result import FailureForecast
from .service import Service, require_units, shipments_of, survivors_of

MOST_PERIODS = 120
_USUAL_PERIODS = 10
_MOST_WHOLE_PERIODS = 24
# A forecast warns if this share of its failures lies outside the observed ages, and it reaches this far beyond them.
_UNOBSERVED_SHARE = 0.5
_FAR_BEYOND = 1.25
_MANY_REPLACEMENTS = 0.1  # the chance of a new unit's failing within the horizon, from which they are worth a note


@recorded()
def forecast_failures(
    fit: Any,
    horizon: float,
    ages: ArrayLike | Mapping[Any, float] | Lifetimes | None = None,
    *,
    periods: int | None = None,
    usage: float = 1,
    shipments: ArrayLike | None = None,
    warranty: float | None = None,
    replaced: bool = False,
    service_level: float = 0.95,
    confidence_level: float = 0.9,
) -> FailureForecast:
    """Forecast how many of the units in service fail within a horizon, and the stock of spares that covers them.

    The intervals allow both for chance and for the uncertainty of the fit.

    Parameters
    ----------
    fit : a fit, or any distribution
        The results of `fit_lifetimes`, `fit_failure_modes` and `fit_piecewise_weibull` pass on their uncertainty, as
        does a system of them. Any other life is taken as known, and the result says so.
    horizon : float
        How far ahead to look, in the life's unit of time; or with a ``usage``, in calendar time.
    ages : list, mapping, Series or Lifetimes, optional
        The present ages of the units in service, with their names if it is a mapping or a Series. Of `Lifetimes`, the
        units that have not failed count. By default they are those of the fit's own data.
    periods : int, optional
        The number of equal periods into which the horizon is divided. By default, one for each of the shipments if
        they are listed; else one for each unit of time, if the horizon is a whole number up to 24; else 10.
    usage : float
        The age that a unit gains in each unit of calendar time, such as 200 hours a month.
    shipments : float or list, optional
        The new units that enter service at the start of every period, or of each.
    warranty : float, optional
        The age after which a failure does not count.
    replaced : bool
        Whether each failed unit is replaced by a new one, whose failure counts too. It takes over what is left of the
        warranty.
    service_level : float
        The chance with which the stock is to suffice.
    confidence_level : float
        Coverage of the two-sided prediction intervals.

    Returns
    -------
    FailureForecast

    Examples
    --------
    >>> life = bathtub.ParametricLife("weibull", shape=2, scale=1000)
    >>> forecast = bathtub.forecast_failures(life, 100, ages=[500] * 40)
    >>> round(forecast.mean, 2), forecast.interval, forecast.stock(0.99)
    (4.17, (1, 8), 9)
    """
    lives = plausible_lives(fit, "fit")
    horizon = positive("horizon", horizon)
    span = positive("The horizon times the usage", horizon * positive("usage", usage))
    if not isinstance(replaced, bool | np.bool_):
        raise DataError(f"replaced must be True or False, not {replaced!r}.")
    service_level = fraction("service_level", service_level)
    confidence_level = fraction("confidence_level", confidence_level)
    service = Service(
        survivors_of(ages, lives.data),
        span,
        shipments_of(shipments, _period_count(periods, horizon, shipments)),
        np.inf if warranty is None else positive("warranty", warranty),
    )
    require_units(service)
    _require_reachable(lives, service, ages)

    caveats = lives.caveats + _unobserved_ages(lives, service) + _assumptions(lives, service, ages, replaced)
    issue_warnings(caveats.warnings)
    return FailureForecast(
        horizon=horizon,
        service_level=service_level,
        confidence_level=confidence_level,
        notes=(*caveats.notes, *caveats.warnings),
        warnings=caveats.warnings,
        _data_warnings=lives.data_warnings,
        _lives=lives,
        _service=service,
        _replaced=bool(replaced),
        _cumulants=with_replacements(lives, service) if replaced else first_failures(lives, service),
    )


def _period_count(periods: object, horizon: float, shipments: Any) -> int:
    if periods is not None:
        return whole_number("periods", periods, 1, MOST_PERIODS)
    if shipments is not None and not isinstance(shipments, Real) and np.size(shipments):
        return whole_number("The number of shipments", np.size(shipments), 1, MOST_PERIODS)
    return int(horizon) if horizon.is_integer() and horizon <= _MOST_WHOLE_PERIODS else _USUAL_PERIODS


def _require_reachable(lives: PlausibleLives, service: Service, ages: object) -> None:
    if isinstance(ages, Lifetimes) and ages.unit and lives.unit and ages.unit != lives.unit:
        raise DataError(f"The ages are in {ages.unit} and the life is in {lives.unit}. Convert one of them.")
    oldest = service.survivors.ages.max(initial=0)
    if oldest and lives.estimate.logsf(oldest) == -np.inf:
        raise DataError(
            f"ages must be ones that some units reach, but all have failed by {quantity(oldest, lives.unit)}."
        )


def _unobserved_ages(lives: PlausibleLives, service: Service) -> Caveats:
    data = lives.data
    ages, counts = service.cohorts
    if data is None or not ages.size:
        return Caveats()
    ends = np.minimum(ages + service.span, service.warranty)
    first, last = (np.clip(edge, ages, ends) for edge in (first_entry(data), data.last_time))
    at_start, *later = np.split(lives.cumulative_hazards(np.concatenate([ages, first, last, ends])), 4, axis=1)
    by_first, by_last, by_end = (chances_between(at_start, hazards).mean(axis=0) @ counts for hazards in later)
    if not by_end > 0:
        return Caveats()
    caveats = Caveats()
    if (late_share := 1 - by_last / by_end) > 0.01:
        text = (
            f"{percent(late_share, 2)} of these failures come after {quantity(data.last_time, data.unit)}, the highest "
            "age observed. There the fit only continues its curve, and cannot see a wear-out that has not begun."
        )
        # A fit whose failures die out has few at the late ages for that very reason, so units count as well.
        beyond = np.average((ends - last) / (ends - ages), weights=counts)
        is_far = ends.max() > _FAR_BEYOND * data.last_time
        caveats += Caveats.of(text, matters=is_far and max(late_share, beyond) > _UNOBSERVED_SHARE)
    if (early_share := by_first / by_end) > 0.01:
        text = (
            f"{percent(early_share, 2)} of these failures come before {quantity(first_entry(data), data.unit)}, the "
            "lowest age observed."
        )
        caveats += Caveats.of(text, matters=early_share > _UNOBSERVED_SHARE)
    return caveats


def _assumptions(lives: PlausibleLives, service: Service, ages: object, replaced: bool) -> Caveats:
    notes: list[str] = []
    if ages is None or isinstance(ages, Lifetimes):
        notes.append(
            Advice(
                "Every unit that had not failed is taken to be still in service, at its last recorded age.",
                in_code="If some were withdrawn, give the ages of the others.",
                in_form="If some were withdrawn, type the “Ages” of the others.",
            )
        )
    survivors = service.survivors
    if expired := survivors.counts[survivors.ages >= service.warranty].sum():
        notes.append(f"The warranty has ended for {plural(expired, 'unit')}.")
    chance = float(lives.estimate.cdf(min(service.span, service.warranty) / 2))
    if not replaced and chance > _MANY_REPLACEMENTS:
        advice = Advice(
            f"Failed units are not replaced here. If they are, {percent(chance, 2)} or so of the new ones fail too.",
            in_code="replaced=True counts those.",
            in_form="“Replacements fail too” counts those.",
        )
        return Caveats(tuple(notes), (advice,))
    return Caveats(tuple(notes))
