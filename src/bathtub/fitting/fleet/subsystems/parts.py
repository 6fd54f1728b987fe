"""A fleet model for each subsystem. This is the slow step, and does not depend on what is to be forecast."""

import numpy as np
import pandas as pd

from ....arrays import Floats
from ....context import report_progress
from ....data import FleetCounts
from ....data.advice import Advice
from ....errors import DataError, FitError
from ....text import listing, plural
from ...calls import Call, with_call
from ...wording import prefixed
from .. import prediction
from ..fit import Groundwork, fit_fleet
from ..result import FleetFit
from .dependence import FEWEST_GROUPS, Correlation, common_correlation

_MOST_PARTS = 12
_FEWEST_FAILURES = 10  # a curve for fewer is mostly its prior, and many such would swell the sum
_OTHERS = "All others"
_NO_SUBSYSTEMS = (
    "The data do not say which subsystem failed. Head that column 'subsystem', or name it with "
    'columns={"subsystem": ...} in read_fleet.'
)
_TOO_FEW = Advice(
    f"It takes two subsystems with failures to add them, and one of them with at least {_FEWEST_FAILURES}.",
    in_code="The fit's spares() gives the stock for the whole.",
    in_form="The tab “Spares” gives the stock for the whole.",
)


class Parts:
    """The subsystems' fits, by name, with the fit of the whole that they were split from."""

    def __init__(self, whole: FleetFit) -> None:
        data = whole.data
        if not data.subsystems:
            raise DataError(_NO_SUBSYSTEMS)
        self.whole = whole
        self.warnings: list[str] = []
        self.fits: dict[str, FleetFit] = {}
        years = pd.DataFrame({"unit": data.unit, "year": np.ceil(np.round(data.age / data.period, 6))})
        self._year_of_cell = years.groupby(["unit", "year"], sort=False).ngroup().to_numpy()
        self._known_residuals: dict[str, Floats] = {}
        counts, self.notes = counts_to_fit(data)
        if len(counts) < 2:
            raise FitError(_TOO_FEW)
        priors: dict[str, float] | None = whole.priors
        if whole.model == "normal":
            priors = None
            self.notes.append(
                "The subsystems have the negative binomial model and its default priors, as normal counts can be "
                "negative."
            )
        settings = {"knots": whole.knots, "priors": priors, "confidence_level": whole.confidence_level}
        for done, (name, failures) in enumerate(counts.items()):
            report_progress(done, len(counts))
            own = FleetCounts(data.type, data.unit, data.age, failures, data.exposure, **data._steps)
            fit = Groundwork(own, "negative_binomial", whole.knots).fit(priors, whole.confidence_level)
            self.fits[name] = with_call(fit, Call.of(fit_fleet, own, settings))
            self.warnings += [prefixed(f"For {name}:", doubt) for doubt in fit.warnings if doubt not in own.warnings]

    def residuals(self, level: str) -> Floats:
        """By (subsystem, unit-year): the counts less those expected of that "unit", its "type" or the "fleet".

        Shorter rows are added up, as a busy year hardly shows in the noise of its months, yet rules a stock.
        """
        if level not in self._known_residuals:
            rows = self.whole._rows(self.whole.data.to_dataframe())
            new = np.full(rows.age.size, -1)
            if level != "unit":
                rows = rows._replace(unit=new)
            if level == "fleet":
                rows = rows._replace(type=new)
            fits = self.fits.values()
            rates = np.array([prediction.mean_curve(fit._posterior, rows) for fit in fits])
            by_cell = np.array([fit.data.failures for fit in fits]) - rates * rows.exposure
            self._known_residuals[level] = np.array([np.bincount(self._year_of_cell, each) for each in by_cell])
        return self._known_residuals[level]

    def correlation(self, level: str) -> Correlation:
        """Of the errors in a forecast that knows the unit, only its type, or neither.

        A known unit's curve already holds what is lastingly bad about it, which leaves the bad years. For a new unit,
        both count.
        """
        first_cells = np.unique(self._year_of_cell, return_index=True)[1]
        groups = pd.factorize(self.whole.data.unit[first_cells])[0]
        if level == "unit" and groups.max() + 1 < FEWEST_GROUPS:
            groups = np.arange(groups.size)  # about its own curve, a unit's years are nearly independent
        return common_correlation(self.residuals(level), groups, self.whole._levels)


def counts_to_fit(data: FleetCounts) -> tuple[dict[str, Floats], list[str]]:
    """Return the counts of each subsystem that gets a fit of its own, and of the rest together; and notes on that."""
    counts = dict(zip(data.subsystems, data._by_subsystem.T, strict=True))
    totals = pd.Series({name: failures.sum() for name, failures in counts.items()})
    notes = []
    if quiet := totals.index[totals == 0].tolist():
        notes.append(f"There was no failure of {listing(map(repr, quiet))}, so none is forecast.")
    totals = totals[totals > 0].sort_values(ascending=False, kind="stable")
    is_minor = (totals < _FEWEST_FAILURES) | (np.arange(totals.size) >= _MOST_PARTS - 1)
    minor = totals.index[is_minor].tolist() if is_minor.sum() > 1 else []
    kept = {name: failures for name, failures in counts.items() if name in totals and name not in minor}
    if minor:
        name = _OTHERS if _OTHERS not in kept else f"{_OTHERS} ({len(minor)})"
        kept[name] = np.sum([counts[each] for each in minor], axis=0)
        notes.append(
            f"The {plural(len(minor), 'subsystem')} with the fewest failures are fitted together as {name!r}: "
            f"{listing(map(repr, minor))}."
        )
    return kept, notes
