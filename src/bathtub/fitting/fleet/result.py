"""The result of a fleet fit: curves, predictions and spares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from ...arguments import choice, fraction, whole_number
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import FleetCounts
from ...data.checks import as_label, label_column, numeric_column, require_amounts, require_counts
from ...data.readers.fleet import ONE_TYPE
from ...errors import DataError
from ...text import listing, number, percent, plural
from ..calls import recorded
from ..exact import two_sided
from ..result import FitResult, summary_table
from . import charts, prediction, splines
from .horizon import coming_rows, far_from_the_data, unit_years
from .integration import Posterior
from .prediction import Recent, Rows, in_blocks
from .priors import SCALES, gammas, scale_names
from .recent import validated_recent
from .spares import SparesForecast, draw_totals

_NEW_TYPE_FROM_ONE = "The data have only one type, so how far a new type may differ from it rests on the prior alone."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FleetFit(FitResult):
    """The result of `fit_fleet`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper`` for the parameters with gamma priors; then the integration's
      effective number of points, and its error in the fleet's curve as a share of that curve's standard deviation
    - ``"curves"``: ``level, type, age, mean, lower, upper``, for the fleet and each type
    - ``"fitted"``: the data, with each unit's expected count as ``mean, lower, upper``
    - ``"priors"``: ``name, value``
    - ``"basis"``: ``age, spline_1, spline_2, …``
    - ``"weights"``: ``level, type, unit, spline, mean, lower, upper``, for the fleet, each type and each unit. They
      include the intercept, so the basis times the weights is the log of the rate, or in the normal model the rate.

    Its charts are ``"curves"``, with the options ``type``, ``unit`` and ``new_count``; ``"observed"``;
    ``"prior_NAME"`` for each name that `prior_and_posterior` takes; ``"basis"``; and ``"weights"`` and
    ``"every_curve"``, both with the options ``type`` and ``unit``.

    Attributes
    ----------
    data : FleetCounts
    model : str
    knots : int
    confidence_level : float
    """

    data: FleetCounts
    model: str
    knots: int
    confidence_level: float
    _priors: Mapping[str, float]
    _posterior: Posterior

    _DIAGNOSTICS = ("effective_points", "integration_error")

    @property
    def priors(self) -> dict[str, float]:
        """Every hyperparameter, the defaults included."""
        return dict(self._priors)

    @property
    def _levels(self) -> Floats:
        return two_sided(self.confidence_level)

    def _rows(self, frame: Any) -> Rows:
        if not isinstance(frame, pd.DataFrame | Mapping) or "age" not in frame:
            raise DataError("Give a DataFrame with the column age, and any of type, unit and exposure.")
        cells, ages = self._posterior.cells, require_amounts(numeric_column("age", frame["age"]), "age")
        if not ages.size:
            raise DataError("The table has no rows.")
        types, units = (label_column(name, frame.get(name, ""), ages.size) for name in ("type", "unit"))
        exposures = numeric_column("exposure", frame.get("exposure", 1.0), ages.size)
        exposures.refuse(require_amounts(exposures, "exposure") == 0, "the exposure must be above zero.")
        kind, unit = cells.types.get_indexer(types.values), cells.units.get_indexer(units.values)
        if len(cells.types) == 1:
            kind[types.values == ""] = 0
        own = np.where(unit >= 0, cells.type_of[unit], kind)
        types.refuse((own != kind) & (types.values != ""), "{} is not this unit's type in the data. Correct one.")
        return Rows(own, unit, ages, exposures.values)

    def _doubts(self, rows: Rows, *, as_a_total: bool = False) -> list[str]:
        doubts = far_from_the_data(self._posterior.cells, rows, as_a_total=as_a_total)
        if len(self.data.types) == 1 and (rows.type < 0).any():
            doubts.append(_NEW_TYPE_FROM_ONE)
        return doubts

    @cached_property
    def _recent(self) -> Recent | None:
        return validated_recent(self.data, self._posterior, self._priors)

    def curve(self, type: Any = None, unit: Any = None, ages: ArrayLike | None = None) -> pd.DataFrame:
        """The expected count at an exposure of 1: ``mean, lower, upper``, indexed by age.

        With no argument it is the fleet's curve, which is that of a typical type, or of the only one. The band is for
        the curve; `predict` gives the wider one for a count.
        """
        self._labels(type, unit)
        index = pd.Index(self.data.ages if ages is None else np.atleast_1d(ages), name="age")
        rows = self._rows({"age": index, "type": as_label(type), "unit": as_label(unit)})
        if ages is not None:
            issue_warnings(self._doubts(rows))
        return self._bands(prediction.curve, rows, index)

    def _bands(self, compute: Callable[[Posterior, Rows, Floats], Floats], rows: Rows, index: Any) -> pd.DataFrame:
        values = np.hstack([compute(self._posterior, block, self._levels) for block in in_blocks(rows)])
        return pd.DataFrame(values.T, index=index, columns=["mean", "lower", "upper"])

    def predict(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A new count for each row of ``type, unit, age`` and optionally ``exposure``: ``mean, lower, upper``.

        A unit or type that is blank or not in the data is a new one, but where the data have one type, a blank
        means that type. The interval allows for the noise of the count and for the uncertainty of every level.
        After a unit's last age, its own recent rate is blended in if that predicted the data's later ages better.
        """
        rows = self._rows(frame)
        issue_warnings(self._doubts(rows))
        return self._bands(partial(prediction.predict, recent=self._recent), rows, getattr(frame, "index", None))

    def log_probability(self, frame: pd.DataFrame) -> Floats:
        """The log of the predicted probability of each row's ``failures``; the other columns are as for `predict`."""
        rows = self._rows(frame)
        counts = require_counts(numeric_column("failures", frame.get("failures", np.nan), rows.age.size))
        blocks = in_blocks(rows)
        pieces = np.split(counts, np.cumsum([block.age.size for block in blocks])[:-1])
        return np.concatenate(
            [prediction.log_chances(self._posterior, *pair, self._recent) for pair in zip(blocks, pieces, strict=True)]
        )

    @recorded()
    def spares(self, units: Any = None, years: int = 1, service_level: float = 0.95) -> SparesForecast:
        """Forecast the total number of failures, keeping the uncertainty that the units share.

        Parameters
        ----------
        units : label, list of labels or DataFrame, optional
            Units of the data, by default all, each for the ``years`` after its last observed age. For new units or
            other ages, give rows as for `predict`; rows with the same label are one unit.
        years : int
            Whole years, whatever span a row of the data has. If the exposure measures use, each unit keeps its own.
        service_level : float
            The chance that the stock suffices.
        """
        service_level = fraction("service_level", service_level)
        if isinstance(units, pd.DataFrame):
            frame = units
        else:
            frame = coming_rows(self.data, units, whole_number("years", years, 1, 100))
        rows = self._rows(frame)
        kinds, names = (label_column(name, frame.get(name, ""), len(frame)).values for name in ("type", "unit"))
        type_group = _groups(rows.type, kinds)
        unit_group = _groups(rows.unit, type_group.astype(str).astype(object) + " " + names)
        recent = self._recent if self._recent and self._recent.applies_to(rows).any() else None
        totals = draw_totals(self._posterior, rows, type_group, unit_group, recent)
        doubts = [*self.warnings, *self._doubts(rows, as_a_total=True)]
        totals.flags.writeable = False
        issue_warnings(doubts)
        return SparesForecast(
            totals=totals,
            mean=float(np.minimum(totals, np.quantile(totals, 0.999)).mean()),
            service_level=service_level,
            notes=(*self._assumptions(rows, recent), *doubts),
            warnings=tuple(doubts),
            _units=int(unit_group.max()) + 1,
            _cells=len(frame),
            _unit_years=unit_years(self.data, names, rows.exposure),
            _recent_weight=recent.weight if recent else 0.0,
        )

    def _assumptions(self, rows: Rows, recent: Recent | None) -> list[str]:
        notes = []
        frontier = self._posterior.cells.frontier
        if (rows.age > frontier).any():
            notes.append(f"After age {number(frontier)}, each type's trend is carried on, with its uncertainty.")
        if recent is not None:
            notes.append(
                f"The units' own recent rates have a weight of {percent(recent.weight, 2)}, as they improved the "
                "prediction of the data's later ages."
            )
        if self.data.step is not None and self.data._whole_row_exposure is None:
            notes.append("The exposure measures use. A year is taken to have as much of it as the unit's past years.")
        return notes

    def prior_and_posterior(self, name: str) -> pd.DataFrame:
        """``value, prior, posterior``: densities of a standard deviation, or of ``"fleet_level"``."""
        posterior, size = self._posterior, self.knots + 2
        if choice("name", name, ("fleet_level", *scale_names(self._priors))) == "fleet_level":
            deviation = np.sqrt(self._priors["fleet_level_sd"] ** 2 + self._priors["fleet_curve_sd"] ** 2 / size)
            prior, (means, covariances) = stats.norm(self._priors["fleet_mean"], deviation), posterior.top.fleet
            centres, widths = means[0].mean(axis=1), np.sqrt(covariances[0].mean(axis=(1, 2)))
            middle, reach = posterior.weights @ centres, 4 * posterior.weights @ widths
            values = np.union1d(
                prior.mean() + deviation * np.linspace(-2.6, 2.6, 60), middle + reach * np.linspace(-1, 1, 60)
            )
            mirrored = 0.0
        else:
            shape, rate = gammas(self._priors)[:, SCALES.index(name)]
            prior, centres = stats.gamma(shape, scale=1 / rate), posterior.scales[:, SCALES.index(name)]
            middle = posterior.weights @ centres
            deviation = np.sqrt(posterior.weights @ (centres - middle) ** 2) + 1e-9
            centres, widths = middle + 0.93 * (centres - middle), 0.37 * deviation  # a kernel that keeps the variance
            values = np.union1d(np.linspace(1e-6, prior.ppf(0.95), 60), middle + deviation * np.linspace(-4, 5, 70))
            values, mirrored = values[values > 0], 1.0
        kernels = [np.exp(-(((side * values[:, None] - centres) / widths) ** 2) / 2) / widths for side in (1, -1)]
        density = (kernels[0] + mirrored * kernels[1]) @ posterior.weights / np.sqrt(2 * np.pi)
        return pd.DataFrame({"value": values, "prior": prior.pdf(values), "posterior": density})

    def _labels(self, type: Any, unit: Any) -> tuple[str | None, str | None]:
        """The type and the unit as the data name them. A unit brings its type with it.

        With one type, the fleet is that type. The level above it would show little but the prior.
        """
        cells = self._posterior.cells
        for name, label, known in (("type", type, cells.types), ("unit", unit, cells.units)):
            if label is not None and as_label(label) not in known:
                raise DataError(
                    f"There is no {name} {label!r}; there are {listing(map(repr, known))}. Use predict for a new one."
                )
        unit = None if unit is None else as_label(unit)
        if type is not None:
            return as_label(type), unit
        if unit is not None:
            return self.data.units[unit], unit
        return (cells.types[0] if len(cells.types) == 1 else None), None

    @cached_property
    def _known_curves(self) -> dict[tuple[str | None, str | None], pd.DataFrame]:
        return {}

    def _curve_of(self, type: str | None, unit: str | None) -> pd.DataFrame:
        """`curve` at the data's ages, kept because the sentence, a chart and a table all ask for it."""
        if (type, unit) not in self._known_curves:
            self._known_curves[type, unit] = self.curve(type, unit)
        return self._known_curves[type, unit]

    def describe(self, type: Any = None, unit: Any = None) -> str:
        """Where the curve of the fleet, a type or a unit is lowest and highest.

        Two types say too little about a typical one, so such a fleet is described by each of them.
        """
        type, unit = self._labels(type, unit)
        if type is None and len(self.data.types) == 2:
            return " ".join(map(self.describe, self.data.types))
        curve = self._curve_of(type, unit)
        subject = "A unit of a typical type" if type is None else f"A typical unit of type {type}"
        seen = self.data.age if type is None else self.data.age[self.data.type == type]
        if self.data.types == (ONE_TYPE,):
            subject = "A typical unit"
        if unit is not None:
            subject = f"Unit {unit}"
            seen = self.data.age[self.data.unit == unit]

        # An age that no unit was seen at, or a sliver at the last, would let the prior or the trend pass for a finding.
        curve = curve[curve.index.isin(self.data.age)]
        frontier = self._posterior.cells.frontier
        curve = curve[curve.index <= (frontier if unit is None else max(frontier, seen.max()))]
        per = self.data._per_exposure

        def count_at(age: float) -> str:
            mean, lower, upper = (number(value, 2) for value in curve.loc[age])
            unseen = "" if seen.min() <= age <= seen.max() else "; not observed at that age"
            return f"about {mean} {per} ({percent(self.confidence_level)} interval {lower} to {upper}{unseen})"

        fewest = curve["mean"].idxmin()
        most = curve["mean"].idxmax()
        if len(curve) == 1:
            return f"{subject} has failures at age {number(most)} of {count_at(most)}."
        return (
            f"{subject} has the fewest failures at age {number(fewest)}, {count_at(fewest)}, "
            f"and the most at age {number(most)}, {count_at(most)}."
        )

    def _title(self) -> str:
        model = self.model.replace("_", " ")
        return f"Fleet model, {model}, {plural(self.knots, 'knot')}, with {percent(self.confidence_level)} intervals"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {
            "curves": partial(charts.curves, self),
            "observed": partial(charts.observed, self.data),
        }
        for name in ("fleet_level", *scale_names(self._priors)):
            makers[f"prior_{name}"] = partial(charts.prior_and_posterior, self, name)
        makers["every_curve"] = partial(charts.every_curve, self)
        makers["basis"] = partial(splines.basis_chart, self)
        makers["weights"] = partial(splines.weights_chart, self)
        return makers

    def _main_charts(self) -> tuple[str, ...]:
        return ("curves", "observed")

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": self._summary,
            "curves": self._curves,
            "fitted": self._fitted,
            "priors": lambda: pd.DataFrame(self._priors.items(), columns=["name", "value"]),
            "basis": partial(splines.basis_table, self),
            "weights": partial(splines.weights_table, self),
        }

    def _summary(self) -> pd.DataFrame:
        posterior, rows = self._posterior, dict[str, Any]()
        for name, values in zip(SCALES, posterior.scales.T, strict=False):
            bounds = np.quantile(values, self._levels, weights=posterior.weights, method="inverted_cdf")
            rows[name if name == "noise_decay" else f"{name}_sd"] = (posterior.weights @ values, *bounds)
        deviation, error = prediction.curve_deviation(posterior, self._rows({"age": self.data.ages}))
        accuracy = {"effective_points": round(posterior.effective_size), "integration_error": (error / deviation).max()}
        return summary_table(rows | accuracy)

    def _curves(self) -> pd.DataFrame:
        curves = {("fleet", ""): self._curve_of(None, None)} | {
            ("type", kind): self.curve(kind) for kind in self.data.types
        }
        return pd.concat(curves, names=["level", "type"]).reset_index()

    def _fitted(self) -> pd.DataFrame:
        frame = self.data.to_dataframe()
        return frame.join(self._bands(prediction.curve, self._rows(frame), frame.index).mul(frame["exposure"], axis=0))


def _groups(known: Any, labels: Any) -> Any:
    """Number the distinct nodes of some rows: the known ones first, and then the new ones by their labels."""
    return np.unique(np.where(known >= 0, known, known.max() + 1 + pd.factorize(labels)[0]), return_inverse=True)[1]
