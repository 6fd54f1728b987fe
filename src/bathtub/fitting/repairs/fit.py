"""Fitting a repair log."""

import numpy as np

from ...arguments import fraction, positive
from ...context import issue_warnings
from ...data import RepairsSource, read_repairs
from ..calls import recorded
from .model import RepairModel
from .result import RepairFit, result_of

_USUAL_REACH = 0.25  # of a record's mean length: near enough for the power law to be trusted


@recorded(read_repairs)
def fit_repairs(data: RepairsSource, horizon: float | None = None, *, confidence_level: float = 0.9) -> RepairFit:
    """Find whether repaired units are failing more often, how often they fail now, and how many failures are to come.

    The mean cumulative function assumes no model. The MTBF and the forecast come from the power law (Crow-AMSAA), in
    which a unit has (t/scale)^shape failures by age t. The intervals allow for units that differ, for failures that
    come in clusters, and for records that begin late.

    Parameters
    ----------
    data : RepairLog, or anything that `read_repairs` takes
    horizon : float, optional
        How much longer each unit is to run, for the forecast. By default it is a round number, of up to a quarter of
        the records' mean length.
    confidence_level : float
        Coverage of the two-sided intervals.

    Returns
    -------
    RepairFit

    Examples
    --------
    >>> fit = bathtub.fit_repairs(bathtub.samples.simulated_repairs(), horizon=365)
    >>> round(fit.parameters["shape"], 2), fit.forecast_interval
    (1.35, (14.0, 36.0))
    """
    fit = at_settings(RepairModel(read_repairs(data)), horizon, confidence_level)
    issue_warnings(fit.warnings)
    return fit


def at_settings(model: RepairModel, horizon: float | None, confidence_level: float) -> RepairFit:
    horizon = _usual_horizon(model) if horizon is None else positive("horizon", horizon)
    return result_of(model, horizon, fraction("confidence_level", confidence_level))


def _usual_horizon(model: RepairModel) -> float:
    """Return 1, 2 or 5 times a power of ten."""
    most = _USUAL_REACH * model.histories.lengths.mean()
    exponent = int(np.floor(np.log10(most)))
    candidates = [float(f"{digit}e{exponent}") for digit in (1, 2, 5)]
    return max((candidate for candidate in candidates if candidate <= most), default=candidates[0])
