"""All that is fitted to a log. None of it depends on the horizon or on the confidence level."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...context import checkpoint
from ...data import RepairLog
from ...data.advice import Advice
from ...errors import FitError
from ...text import percent, plural, quantity
from ..exact import poisson_bounds, two_sided
from . import checks
from .forecast import Forecaster
from .histories import Histories
from .mcf import MeanCumulative, mean_cumulative
from .power_law import PowerLaw, ScalePosterior, ShapePosterior
from .variation import Variation

_SIGNIFICANCE = 0.05
_HINT = 0.1  # a p-value below it is no proof of a trend, but too near one to go on as if there were none
_ONE_SIDED = 0.95  # of the bound that a log with no failure is given


class RepairModel:
    """The slower parts are computed when they are first needed."""

    def __init__(self, log: RepairLog) -> None:
        self.log = log
        self.histories = Histories(log)
        _require_failures(log, self.histories)
        self.law = PowerLaw(self.histories)
        self.variation = Variation(self.law)
        checkpoint()
        self.bands = checks.age_bands(self.law, self.variation)
        self.tests = {
            "trend": checks.laplace(self.histories, self.variation.clustering),
            "laplace": checks.laplace(self.histories),
            "power_law": checks.NO_TEST if self.bands is None else self.bands.test,
            "same_ageing": checks.same_ageing(self.law, self.variation),
            "same_shape": checks.same_shape(self.law, self.variation),
        }

    @cached_property
    def mcf(self) -> MeanCumulative:
        return mean_cumulative(self.histories, self.variation.clustering)

    @cached_property
    def shape_posterior(self) -> ShapePosterior:
        return self.law.posterior(self.variation.inflation(constant=0, slope=1))

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.law, self.variation, self.shape_posterior)

    @cached_property
    def scale_posterior(self) -> ScalePosterior:
        law = self.law
        # The scale's error is that of the log of the mean function at the scale, whose gradient this is.
        slope = (law.log_scale - 1 / law.shape - law.centre) / law.information if law.has_shape else 0.0
        return ScalePosterior(law, self.variation.inflation(1 / self.histories.failures, slope))

    @property
    def has_trend(self) -> bool:
        return self.law.has_shape and self.tests["trend"].p_value < _SIGNIFICANCE

    @property
    def hints_at_trend(self) -> bool:
        return self.law.has_shape and self.tests["trend"].p_value < _HINT

    @property
    def has_sloping_law(self) -> bool:
        """Whether the shape differs from 1. Unlike the trend test, it also compares old units with young ones."""
        lower, upper = self.shape_posterior.quantiles(two_sided(1 - _SIGNIFICANCE))
        return bool(lower > 1 or upper < 1)

    @property
    def fits_badly(self) -> bool:
        return self.tests["power_law"].p_value < _SIGNIFICANCE

    @property
    def seems_steady(self) -> bool:
        """Whether nothing shows that the rate changes with age."""
        return not (self.hints_at_trend or self.has_sloping_law or self.fits_badly)

    @cached_property
    def types(self) -> dict[str, RepairLog]:
        """Each type's own log, if there are several types."""
        log = self.log
        labels = [] if log.type is None else list(dict.fromkeys(log.type))
        return {label: self._log_of(label) for label in labels} if len(labels) > 1 else {}

    def _log_of(self, label: str) -> RepairLog:
        """Alone, a type's log cannot show when the whole log ends. So it carries a warning where that matters."""
        log = self.log.subset(self.log.type == label)
        if self.histories.in_service.all():
            return log
        own = Histories(log)
        retired = self.histories.labels[~self.histories.in_service]
        revived = int(pd.Index(own.labels[own.in_service]).isin(retired).sum())
        if not revived:
            return log
        warning = (
            f"This type's MTBF and forecast count {plural(revived, 'unit')} that the fit of all types leaves out as "
            "retired."
        )
        columns = {name: values.to_numpy() for name, values in log.to_dataframe().items()}
        return RepairLog(**columns, time_unit=log.time_unit, warnings=[*log.warnings, warning])

    @cached_property
    def by_type(self) -> dict[str, "RepairModel"]:
        """The model of each type that has failed."""
        return {label: RepairModel(log) for label, log in self.types.items() if log.failures.any()}


def _require_failures(log: RepairLog, histories: Histories) -> None:
    if histories.failures:
        return
    exposure = float(histories.lengths.sum())
    highest_rate = poisson_bounds(0, exposure, np.array([1 - _ONE_SIDED, _ONE_SIDED]))[1]
    raise FitError(
        Advice(
            f"No unit failed in {quantity(exposure, log.time_unit)} of service, so there is no trend to find. At a "
            f"constant rate, the MTBF is above {quantity(1 / highest_rate, log.time_unit)} with "
            f"{percent(_ONE_SIDED)} confidence.",
            in_code="fit_two_stage_bayes adds what is known from other plants.",
            in_form="“Two-stage Bayes” adds what is known from other plants.",
        )
    )
