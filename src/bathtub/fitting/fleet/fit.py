"""Fitting the hierarchical fleet model."""

from collections.abc import Mapping

import numpy as np

from ...arguments import choice, fraction, whole_number
from ...context import issue_warnings
from ...data import FleetSource, read_fleet
from ...data.advice import Advice
from ...errors import FitError
from ...text import number
from ..calls import recorded
from .cells import Cells
from .integration import integrate, lay_points
from .priors import MODELS, complete
from .result import FleetFit

MAX_KNOTS = 20
_FEW_POINTS = 40


@recorded(read_fleet)
def fit_fleet(
    data: FleetSource,
    model: str = "negative_binomial",
    knots: int = 5,
    priors: Mapping[str, float] | None = None,
    *,
    confidence_level: float = 0.9,
) -> FleetFit:
    """Fit failures against age for a fleet, its types and its units, each level borrowing from the one above.

    A unit's curve is α + B(age)·w, with cubic B-splines B. Its α and w scatter about its type's, and those about the
    fleet's (Yoon et al. 2020). The coefficients are integrated out, so nothing is sampled by MCMC.

    Parameters
    ----------
    data : FleetCounts, or anything that `read_fleet` takes
    model : {"negative_binomial", "normal"}
        By default the curve is the log of the rate, and the counts are negative binomial with variance
        μ + noise² μ² (mean count/μ)^q, where q = 1 − exp(−noise_decay). ``"normal"`` is the
        paper's model of standardised counts, which can predict negative ones.
    knots : int
        Evenly spaced over the observed ages, ends included; from 2 to 20.
    priors : mapping, optional
        Any of ``fleet_mean``, ``fleet_level_sd`` and ``fleet_curve_sd`` for the fleet's normal prior; and of
        ``NAME_shape`` and ``NAME_rate`` for the gamma priors on the standard deviations ``type_level``,
        ``type_curve``, ``unit_level``, ``unit_curve`` and ``noise``, and on the counts' ``noise_decay``.
        The result's ``priors`` lists them all.
    confidence_level : float

    Returns
    -------
    FleetFit

    Examples
    --------
    >>> fit = bathtub.fit_fleet(bathtub.samples.simulated_fleet())
    >>> fit.curve(type="B").shape
    (31, 3)
    """
    complete(choice("model", model, MODELS), priors)
    fraction("confidence_level", confidence_level)
    fit = Groundwork(data, model, knots).fit(priors, confidence_level)
    issue_warnings(fit.warnings)
    return fit


class Groundwork:
    """The part of a fit that does not depend on the priors."""

    def __init__(self, data: FleetSource, model: str, knots: int) -> None:
        self._data, self._model = read_fleet(data), choice("model", model, MODELS)
        self._knots = whole_number("knots", knots, 2, MAX_KNOTS)
        if not self._data.failures.any():
            raise FitError(
                Advice(
                    "No unit failed, so there is no curve to fit.",
                    in_code="fit_two_stage_bayes bounds such a rate.",
                    in_form="The “Two-stage Bayes” estimator bounds such a rate.",
                )
            )
        if model == "normal" and np.ptp(self._data.failures / self._data.exposure) == 0:
            raise FitError(
                Advice(
                    "All the counts are equal, so they cannot be standardised.",
                    in_code='Use model="negative_binomial".',
                    in_form="Set “Model” to “Negative binomial”.",
                )
            )
        self._cells = Cells(self._data, model, self._knots)
        self._points = lay_points(self._cells, complete(model, None))

    def fit(self, priors: Mapping[str, float] | None, confidence_level: float) -> FleetFit:
        data, values = self._data, complete(self._model, priors)
        posterior = integrate(self._cells, self._points, values, complete(self._model, None))
        notes, doubts = list(data.notes), []
        if posterior.effective_size < _FEW_POINTS:
            doubts.append(
                f"The integration has only {number(posterior.effective_size, 2)} effective points, so the bands are "
                "rough. Priors far from the data, or counts with no noise, cause this."
            )
        if posterior.weights @ posterior.solution.settled < 0.95:
            doubts.append("The approximation of the counts did not settle, so the curves are rough. Try fewer knots.")
        if len(data.types) == 1:
            notes.append("With one type, the fleet's curve is that type's, and the spread between types is unknown.")
        elif len(data.types) == 2:
            notes.append("With so few types, the spread between types and the fleet's curve rest mainly on the prior.")
        if self._model == "normal":
            notes.append("The normal model can predict negative counts, and gives every age the same spread.")
        return FleetFit(
            data=data,
            model=self._model,
            knots=self._knots,
            confidence_level=fraction("confidence_level", confidence_level),
            converged=not doubts,
            notes=(*notes, *doubts),
            warnings=(*data.warnings, *doubts),
            _priors=values,
            _posterior=posterior,
        )
