"""The fits and the data on which a part or a system rests."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...context import muted
from ...data import Lifetimes
from ...distributions import EmpiricalDistribution, as_lifetime_distribution
from ...distributions.systems import SystemGPH
from ...errors import DataError, FitError
from ...fitting.families import LifetimesFit, fit_lifetimes
from ...fitting.lifetimes import EmpiricalFit, GPHFit
from ...fitting.result import FitResult
from ..draws import FITS_WITH_DRAWS


def origin_of(source: Any) -> Any:
    """Return the fit that saw the data, or the system, that a part stands for. Otherwise it is the part's own life."""
    while isinstance(source, FitResult) and not isinstance(source, FITS_WITH_DRAWS):
        subject = source._call and source._call.subject
        if not isinstance(subject, FitResult | SystemGPH):
            break
        source = subject
    has_data = isinstance(source, FitResult) and getattr(source, "data", None) is not None
    return source if has_data else as_lifetime_distribution(source)


def fits_in(source: Any) -> list[Any]:
    """Return the fits to data on which a part or a system rests, however deeply they are nested."""
    origin = origin_of(source)
    if isinstance(origin, FitResult):
        return [origin]
    if not isinstance(origin, SystemGPH) or origin._block is None:
        return []
    return list(dict.fromkeys(fit for part in dict.fromkeys(origin._block.parts) for fit in fits_in(part.source)))


def stopping_age(source: Any) -> float:
    """Return the first age at which an empirical estimate within a life stops with units still working, or infinity."""
    origin = origin_of(source)
    if isinstance(origin, SystemGPH) and origin._block is not None:
        return min(stopping_age(part.source) for part in dict.fromkeys(origin._block.parts))
    life = as_lifetime_distribution(source)
    if life is None or life.cdf(np.inf) == 1:
        return np.inf
    if isinstance(origin, EmpiricalFit | GPHFit) and origin.data is not None:
        return origin.data.last_time
    return float(origin.upper.max(initial=0)) if isinstance(origin, EmpiricalDistribution) else np.inf


def fit_to_draw_from(fit: Any) -> FitResult | None:
    """A phase-type, GPH or empirical fit has no posterior, so the default analysis of the same data lends it one."""
    if isinstance(fit, FITS_WITH_DRAWS):
        return fit
    return _default_analysis(fit.data) if isinstance(fit.data, Lifetimes) else None


@lru_cache(16)  # a part's slider changes its fit, and not its data
def _default_analysis(data: Lifetimes) -> LifetimesFit | None:
    try:
        with muted():
            return fit_lifetimes(data)
    except (DataError, FitError):
        return None
