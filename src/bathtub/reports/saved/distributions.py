"""The stored forms of the package's own distributions."""

from typing import Any

import numpy as np

from ...arguments import choice
from ...context import muted
from ...distributions import (
    GPH,
    CompetingLives,
    EmpiricalDistribution,
    LifetimeDistribution,
    ParametricLife,
    PhaseType,
    PiecewiseWeibull,
    TabulatedLife,
    systems,
)
from ...distributions.dead_on_arrival import DeadOnArrival
from ...distributions.families import FAMILIES
from ...distributions.foreign import ScipyLifetime
from ...distributions.interpolated_rate import InterpolatedRate
from ...distributions.rates import Mixture, Tabulated
from ...distributions.systems import BilateralGPH, SystemGPH
from ...errors import DataError
from .fields import Fields, ObjectType, exactly, number_cells

_RATE_FAMILIES = ("gamma", "beta", "lognormal")
_SYSTEM_FUNCTIONS = (
    "series",
    "parallel",
    "k_out_of_n",
    "coherent_system",
    "standby",
    "mixture",
    "difference",
    "excess",
)


def lifetime_field(fields: Fields, name: str) -> LifetimeDistribution:
    """Return a field that must hold one of the package's lifetime distributions."""
    return fields.such_that(name, lambda value: isinstance(value, LifetimeDistribution), "a lifetime distribution")


def _describe_parametric(life: ParametricLife) -> dict[str, Any]:
    return {"family": life.family, **life.parameters}


def _rebuild_parametric(fields: Fields) -> ParametricLife:
    family = choice("family", fields.text("family"), FAMILIES)
    parameters = {name: fields.number(name) for name in FAMILIES[family].parameter_names()}
    return ParametricLife(family, **parameters)


def _describe_tabulated(life: TabulatedLife) -> dict[str, Any]:
    return {"ages": number_cells(life.ages), "cumulative_hazards": number_cells(life.cumulative_hazards)}


def _rebuild_tabulated(fields: Fields) -> TabulatedLife:
    return TabulatedLife(fields.numbers("ages"), fields.numbers("cumulative_hazards"))


def _describe_competing(life: CompetingLives) -> dict[str, Any]:
    return {"lives": list(life.lives)}


def _rebuild_competing(fields: Fields) -> CompetingLives:
    return CompetingLives(fields.items("lives"))


def _describe_piecewise(life: PiecewiseWeibull) -> dict[str, Any]:
    return {
        "shapes": number_cells(life.shapes),
        "scales": number_cells(life.scales),
        "change_points": number_cells(life.change_points),
    }


def _rebuild_piecewise(fields: Fields) -> PiecewiseWeibull:
    return PiecewiseWeibull(fields.numbers("shapes"), fields.numbers("scales"), fields.numbers("change_points"))


def _describe_gph(life: GPH) -> dict[str, Any]:
    return {"rate": life.rate, "weights": number_cells(life.weights)}


def _rebuild_gph(fields: Fields) -> GPH:
    return GPH(fields.number("rate"), fields.numbers("weights"))


def _error_bound(fields: Fields) -> float:
    error = fields.number("error")
    if error < 0:
        raise DataError("The bound on the error must not be negative.")
    return error


def _has_recipe(value: Any) -> bool:
    return type(value) in (SystemGPH, BilateralGPH) and value._recipe is not None


def _describe_recipe(system: Any) -> dict[str, Any]:
    function, arguments, tolerance = system._recipe
    return {"function": function, "arguments": list(arguments), "tolerance": tolerance}


def _repeat_recipe(fields: Fields) -> Any:
    function = getattr(systems, choice("function", fields.text("function"), _SYSTEM_FUNCTIONS))
    arguments = fields.items("arguments")
    tolerance = fields.number("tolerance")
    fields.finish()  # before the slow step
    with muted():
        return function(*arguments, tolerance=tolerance)


def _describe_system(life: SystemGPH) -> dict[str, Any]:
    return {"error": life.error} | _describe_gph(life)


def _rebuild_system(fields: Fields) -> SystemGPH:
    return SystemGPH(fields.number("rate"), fields.numbers("weights"), _error_bound(fields))


def _describe_bilateral(margin: BilateralGPH) -> dict[str, Any]:
    return {
        "error": margin.error,
        "rate": margin.rate,
        "positive": number_cells(margin.positive),
        "negative": number_cells(margin.negative),
    }


def _rebuild_bilateral(fields: Fields) -> BilateralGPH:
    rate = fields.number("rate")
    return BilateralGPH(rate, fields.numbers("positive"), fields.numbers("negative"), _error_bound(fields))


def _describe_phase_type(life: PhaseType) -> dict[str, Any]:
    return {"initial": number_cells(life.initial), "generator": [number_cells(row) for row in life.generator]}


def _rebuild_phase_type(fields: Fields) -> PhaseType:
    return PhaseType(fields.numbers("initial"), fields.matrix("generator"))


def _describe_empirical(life: EmpiricalDistribution) -> dict[str, Any]:
    return {
        "tail_start": life.tail_start,
        "observed_from": life.observed_from,
        "lower": number_cells(life.lower),
        "upper": number_cells(life.upper),
        "reliability": number_cells(life.reliability),
    }


def _rebuild_empirical(fields: Fields) -> EmpiricalDistribution:
    return EmpiricalDistribution(
        lower=fields.numbers("lower"),
        upper=fields.numbers("upper"),
        reliability=fields.numbers("reliability"),
        tail_start=fields.optional("tail_start", fields.number),
        observed_from=fields.number("observed_from"),
    )


def _describe_dead_on_arrival(life: DeadOnArrival) -> dict[str, Any]:
    return {"life": life.life, "initial_reliability": life.initial_reliability}


def _rebuild_dead_on_arrival(fields: Fields) -> DeadOnArrival:
    share = fields.number("initial_reliability")
    if not 0 < share <= 1:
        raise DataError("initial_reliability must be above 0 and at most 1.")
    return DeadOnArrival(lifetime_field(fields, "life"), share)


def _describe_wrapped(life: ScipyLifetime) -> dict[str, Any]:
    return {"source": life.source}


def _rebuild_wrapped(fields: Fields) -> ScipyLifetime:
    return ScipyLifetime(fields.such_that("source", lambda value: hasattr(value, "cdf"), "a distribution"))


def _describe_rate_mixture(rate: Mixture) -> dict[str, Any]:
    return {
        "family": rate.family,
        "per_demand": rate.per_demand,
        "bounds": number_cells(np.array(rate.bounds, dtype=float)),
        "first": number_cells(rate.first),
        "second": number_cells(rate.second),
        "weights": number_cells(rate.weights),
    }


def _rebuild_rate_mixture(fields: Fields) -> Mixture:
    return Mixture(
        family=choice("family", fields.text("family"), _RATE_FAMILIES),
        first=fields.numbers("first"),
        second=fields.numbers("second"),
        weights=fields.numbers("weights"),
        per_demand=fields.flag("per_demand"),
        bounds=fields.pair("bounds"),
    )


def _describe_rate_table(rate: Tabulated) -> dict[str, Any]:
    return {
        "per_demand": rate.per_demand,
        "places": number_cells(rate.places),
        "widths": number_cells(rate._widths),
        "density": number_cells(rate._density),
    }


def _rebuild_rate_table(fields: Fields) -> Tabulated:
    places = fields.numbers("places")
    widths = fields.numbers("widths")
    density = fields.numbers("density")
    if not places.size == widths.size == density.size or not (np.diff(places) > 0).all():
        raise DataError("places must increase, and each needs one width and one density.")
    return Tabulated(places, widths, density, fields.flag("per_demand"))


def _describe_interpolated_rate(rate: InterpolatedRate) -> dict[str, Any]:
    return {"per_demand": rate.per_demand, "places": number_cells(rate.places), "logs": number_cells(rate.logs)}


def _rebuild_interpolated_rate(fields: Fields) -> InterpolatedRate:
    return InterpolatedRate(fields.numbers("places"), fields.numbers("logs"), fields.flag("per_demand"))


DISTRIBUTION_TYPES = (
    ObjectType("ParametricLife", exactly(ParametricLife), _describe_parametric, _rebuild_parametric),
    ObjectType("TabulatedLife", exactly(TabulatedLife), _describe_tabulated, _rebuild_tabulated),
    ObjectType("CompetingLives", exactly(CompetingLives), _describe_competing, _rebuild_competing),
    ObjectType("PiecewiseWeibull", exactly(PiecewiseWeibull), _describe_piecewise, _rebuild_piecewise),
    ObjectType("GPH", exactly(GPH), _describe_gph, _rebuild_gph),
    ObjectType("system", _has_recipe, _describe_recipe, _repeat_recipe),  # it comes first, as it keeps the parts
    ObjectType("SystemGPH", exactly(SystemGPH), _describe_system, _rebuild_system),
    ObjectType("BilateralGPH", exactly(BilateralGPH), _describe_bilateral, _rebuild_bilateral),
    ObjectType("PhaseType", exactly(PhaseType), _describe_phase_type, _rebuild_phase_type),
    ObjectType("EmpiricalDistribution", exactly(EmpiricalDistribution), _describe_empirical, _rebuild_empirical),
    ObjectType("DeadOnArrival", exactly(DeadOnArrival), _describe_dead_on_arrival, _rebuild_dead_on_arrival),
    ObjectType("AsLifetime", exactly(ScipyLifetime), _describe_wrapped, _rebuild_wrapped),
    ObjectType("RateMixture", exactly(Mixture), _describe_rate_mixture, _rebuild_rate_mixture),
    ObjectType("RateTable", exactly(Tabulated), _describe_rate_table, _rebuild_rate_table),
    ObjectType("RateCurve", exactly(InterpolatedRate), _describe_interpolated_rate, _rebuild_interpolated_rate),
)
