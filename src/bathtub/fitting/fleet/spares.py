"""The total number of failures of several units over several years, and the stock that covers it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arguments import fraction
from ...arrays import Floats, Integers
from ...charts import Chart
from ...context import checkpoint
from ...text import number, percent, plural
from ..result import FitResult, summary_table
from . import spares_charts
from .integration import Posterior
from .prediction import Recent, Rows
from .tree import Conditional, spread

MOST_FAILURES = 1e15  # numpy cannot draw a Poisson count of any mean
_DRAWS = (2000, 20_000)  # the fewest and the most
_WORK = 4_000_000  # draws × the cells and coefficients that each takes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SparesForecast(FitResult):
    """The result of `FleetFit.spares`, from seeded joint draws of every level of the model.

    Its tables are ``"summary"`` and ``"distribution"``: ``failures, probability, service_level``. Its chart is
    ``"distribution"``.

    Attributes
    ----------
    totals : ndarray
        The drawn totals, in order.
    mean : float
    service_level : float
    """

    totals: Floats
    mean: float
    service_level: float
    _units: int
    _cells: int
    _unit_years: float | None  # unknown if the span of a row is
    _recent_weight: float

    _DIAGNOSTICS = ("draws",)

    def stock(self, service_level: float | None = None) -> int:
        """The fewest spares that suffice with this probability, one being used for each failure."""
        level = self.service_level if service_level is None else fraction("service_level", service_level)
        return int(np.quantile(self.totals, level, method="inverted_cdf"))

    @property
    def _span(self) -> str:
        if self._unit_years is None:
            return plural(self._cells, "row")
        return plural(float(number(self._unit_years, 3)), "unit-year")

    def describe(self) -> str:
        """The expected total and the stock."""
        return (
            f"{plural(self._units, 'unit')} will have about {number(self.mean, 3)} failures in "
            f"{self._span} (90% interval {self.stock(0.05)} to {self.stock(0.95)}). "
            f"A stock of {self.stock()} suffices with a chance of "
            f"{percent(self.service_level)}."
        )

    def _title(self) -> str:
        return f"Spares for {plural(self._units, 'unit')}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"distribution": lambda: spares_charts.total_failures(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        rows = {"expected_failures": self.mean, "median_failures": self.stock(0.5), "service_level": self.service_level}
        return {
            "summary": lambda: summary_table(rows | {"stock": self.stock(), "draws": self.totals.size}),
            "distribution": self._distribution,
        }

    def _distribution(self) -> pd.DataFrame:
        values, counts = np.unique(self.totals, return_counts=True)
        shares = counts / self.totals.size
        return pd.DataFrame(
            {"failures": values.astype(np.int64), "probability": shares, "service_level": shares.cumsum()}
        )


def _with_new(known: Conditional, covariance: Floats, count: int) -> Conditional:
    """Append nodes that have no data of their own."""
    offsets = np.concatenate([known.offset, np.zeros((count, *known.offset.shape[1:]))])
    covariances = np.concatenate([known.covariance, np.broadcast_to(covariance, (count, *covariance.shape))])
    return Conditional(offsets, covariances, known.coupling)


def _drawn(nodes: Conditional, point: int, parents: Floats, generator: np.random.Generator) -> Floats:
    """By (node, draw, coefficient)."""
    covariance = nodes.covariance[:, point]
    noise = generator.standard_normal(parents.shape) @ np.linalg.cholesky(covariance).swapaxes(1, 2)
    return np.asarray(nodes.offset[:, point, None] + parents @ nodes.coupling[point] @ covariance + noise)


def _unit_nodes(posterior: Posterior, units: Integers, points: Integers) -> Iterator[tuple[int, Conditional, int]]:
    """Each point, with the units given their types for a block of points, and its place in that block."""
    cells, solution = posterior.cells, posterior.solution
    for block in np.array_split(points, min(points.size, 1 + points.size * units.size // 20_000)):
        checkpoint()
        scales = posterior.scales[block]
        known = cells.units_given_types(solution.at(block), scales, units[units >= 0])
        nodes = _with_new(known, spread(scales[:, 2], scales[:, 3], cells.size), int((units < 0).sum()))
        yield from ((point, nodes, place) for place, point in enumerate(block.tolist()))


def _with_recent_rates(
    log_rates: Floats, recent: Recent, rows: Rows, unit_group: Integers, generator: np.random.Generator
) -> Floats:
    """By (draw, row). In a draw all the units follow the same forecast, as the doubt is about which one is right."""
    n_draws = len(log_rates)
    follows_recent = generator.random((n_draws, 1)) < recent.weight
    changes = generator.normal(0, recent.spread, (n_draws, unit_group.max() + 1))
    recent_logs = recent.mean_logs(rows.unit) + changes[:, unit_group]
    return np.where(follows_recent & recent.applies_to(rows), recent_logs, log_rates)


def draw_totals(
    posterior: Posterior, rows: Rows, type_group: Integers, unit_group: Integers, recent: Recent | None
) -> Floats:
    """The groups number the distinct types and units of the rows, the known ones first."""
    cells, scales, generator = posterior.cells, posterior.scales, np.random.default_rng(0)
    types, units = (
        ids[np.unique(group, return_index=True)[1]] for ids, group in ((rows.type, type_group), (rows.unit, unit_group))
    )
    parent = type_group[np.unique(unit_group, return_index=True)[1]]
    offset, covariance, coupling = posterior.top.types
    known_types = Conditional(offset[types[types >= 0]], covariance[types[types >= 0]], coupling)
    type_nodes = _with_new(known_types, spread(scales[:, 0], scales[:, 1], cells.size), int((types < 0).sum()))
    draws = int(np.clip(_WORK // (rows.age.size + units.size * cells.size), *_DRAWS))
    shares = np.diff(np.round(np.cumsum(posterior.weights) * draws), prepend=0).astype(int)
    basis, fleet, totals = cells.basis(rows.age), posterior.top.fleet, []
    on_parent, on_shocks = posterior.trend.beyond(rows.type + 1, rows.age)
    is_beyond = on_parent.any()
    for point, unit_nodes, place in _unit_nodes(posterior, units, np.flatnonzero(shares)):
        top = generator.multivariate_normal(
            fleet.mean[0, point], fleet.covariance[0, point], shares[point], method="cholesky"
        )
        middle = _drawn(type_nodes, point, np.broadcast_to(top, (types.size, *top.shape)), generator)
        curves = _drawn(unit_nodes, place, middle[parent], generator)
        values = np.einsum("rdk,rk->dr", curves[unit_group], basis)
        if is_beyond:
            parents = np.where(types[:, None, None] >= 0, middle, top)  # a new type has the fleet's trend
            values += np.einsum("rdk,rk->dr", parents[type_group], on_parent)
            values += generator.standard_normal((len(top), posterior.trend.n_shocks)) @ on_shocks.T
        values = cells.centre + cells.scale * values
        if recent is not None:
            values = _with_recent_rates(values, recent, rows, unit_group, generator)
        if cells.counted:
            dispersion = cells.dispersions(scales[point], values + np.log(rows.exposure))
            rates = np.exp(np.minimum(values, 40)) * generator.gamma(dispersion, 1 / dispersion, values.shape)
            totals.append(generator.poisson(np.minimum(rates @ rows.exposure, MOST_FAILURES)))
        else:
            noise = cells.scale * scales[point, 4] * np.sqrt(rows.exposure.sum())
            totals.append(np.round(generator.normal(values @ rows.exposure, noise)).clip(0))
    return np.sort(np.concatenate(totals)).astype(float)
