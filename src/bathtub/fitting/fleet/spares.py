"""The total number of failures of several units over several years, and the stock that covers it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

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


class _Factored(NamedTuple):
    """Nodes ready to be drawn, by (node, point): offset + covariance·coupling·parent + factor·noise."""

    nodes: Conditional
    factor: Floats

    @classmethod
    def of(cls, nodes: Conditional) -> "_Factored":
        return cls(nodes, np.asarray(np.linalg.cholesky(nodes.covariance)))

    def drawn(self, point: int, parents: Floats, which: Integers, generator: np.random.Generator) -> Floats:
        """Return draws by (node, coefficient, draw), as the parents are. ``which`` gives each node's parent."""
        offset, covariance, coupling = self.nodes
        noise = generator.standard_normal((which.size, *parents.shape[:0:-1]))
        draws = self.factor[:, point] @ noise.swapaxes(1, 2)
        draws += covariance[:, point] @ (coupling[point] @ parents)[which]
        draws += offset[:, point, :, None]
        return np.asarray(draws)


def _on_nodes(weights: Floats, node: Integers, n_nodes: int) -> sparse.csr_array:
    """Return a matrix by (row, node and coefficient), from each row's weights on its own node's coefficients."""
    row, coefficient = np.nonzero(weights)
    columns = node[row] * weights.shape[1] + coefficient
    return sparse.csr_array((weights[row, coefficient], (row, columns)), (len(weights), n_nodes * weights.shape[1]))


def _unit_nodes(posterior: Posterior, units: Integers, points: Integers) -> Iterator[tuple[int, _Factored, int]]:
    """Each point, with the units given their types for a block of points, and its place in that block."""
    cells, solution = posterior.cells, posterior.solution
    for block in np.array_split(points, min(points.size, 1 + points.size * units.size // 20_000)):
        checkpoint()
        scales = posterior.scales[block]
        known = cells.units_given_types(solution.at(block), scales, units[units >= 0])
        nodes = _with_new(known, spread(scales[:, 2], scales[:, 3], cells.size), int((units < 0).sum()))
        factored = _Factored.of(nodes)
        yield from ((point, factored, place) for place, point in enumerate(block.tolist()))


def _with_recent_rates(
    log_rates: Floats, recent: Recent, rows: Rows, unit_group: Integers, generator: np.random.Generator
) -> Floats:
    """By (draw, row), in place. In a draw all the units follow the same forecast, as the doubt is which is right."""
    n_draws = len(log_rates)
    follows_recent = generator.random((n_draws, 1)) < recent.weight
    changes = generator.normal(0, recent.spread, (n_draws, unit_group.max() + 1))
    following = np.flatnonzero(follows_recent)
    recent_logs = recent.mean_logs(rows.unit) + changes[following][:, unit_group]
    log_rates[following] = np.where(recent.applies_to(rows), recent_logs, log_rates[following])
    return log_rates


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
    on_parent, on_shocks = posterior.trend.beyond(rows.type + 1, rows.age)
    is_beyond = on_parent.any()
    on_units = _on_nodes(cells.basis(rows.age), unit_group, units.size)
    # The fleet comes first, as a new type has the fleet's trend.
    on_parents = _on_nodes(on_parent, np.where(rows.type >= 0, type_group + 1, 0), types.size + 1)
    fleet = posterior.top.fleet
    fleet_factors = np.linalg.cholesky(fleet.covariance[0])
    factored_types = _Factored.of(type_nodes)
    totals = []
    for point, unit_nodes, place in _unit_nodes(posterior, units, np.flatnonzero(shares)):
        n_draws = shares[point]
        top = fleet.mean[:, point, :, None] + fleet_factors[point] @ generator.standard_normal((n_draws, cells.size)).T
        middle = factored_types.drawn(point, top, np.zeros_like(types), generator)
        curves = unit_nodes.drawn(place, middle, parent, generator)
        values = on_units @ curves.reshape(-1, n_draws)
        if is_beyond:
            values += on_parents @ np.concatenate([top, middle]).reshape(-1, n_draws)
            values += on_shocks @ generator.standard_normal((n_draws, posterior.trend.n_shocks)).T
        values = np.ascontiguousarray(values.T)
        values = cells.centre + cells.scale * values
        if recent is not None:
            values = _with_recent_rates(values, recent, rows, unit_group, generator)
        if cells.counted:
            dispersion = cells.dispersions(scales[point], values + np.log(rows.exposure))
            rates = np.exp(np.minimum(values, 40)) * (generator.standard_gamma(dispersion) / dispersion)
            totals.append(generator.poisson(np.minimum(rates @ rows.exposure, MOST_FAILURES)))
        else:
            noise = cells.scale * scales[point, 4] * np.sqrt(rows.exposure.sum())
            totals.append(np.round(generator.normal(values @ rows.exposure, noise)).clip(0))
    return np.sort(np.concatenate(totals)).astype(float)
