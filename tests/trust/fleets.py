"""Simulated fleets: the fleet model's intervals, spares and subsystems, and the life cycle's range of counts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.interpolate import BSpline

import bathtub
from bathtub.fitting.fleet.subsystems.ages import ByAge
from bathtub.fitting.fleet.subsystems.forecast import add_parts, at_service_level, rows_to_forecast
from bathtub.fitting.fleet.subsystems.parts import Parts

from .study import Study, holds, summary_of

AGES = np.arange(1, 16)
SPREADS = {"type_level_sd": 0.35, "type_curve_sd": 0.35, "unit_level_sd": 0.3, "unit_curve_sd": 0.3}
DISPERSION = 6
YEARS_AHEAD = 3
FUTURES = 400  # for each fleet, so that one fit gives a chance and not just a yes or no


def basis(ages, first, last, knots=5):
    inner = np.linspace(first, last, knots)
    return BSpline.design_matrix(np.asarray(ages, dtype=float), np.pad(inner, 3, mode="edge"), 3).toarray()


SPLINES = basis(AGES, AGES[0], AGES[-1])


def mean_one_lognormal(sd, size, generator):
    return generator.lognormal(-(sd**2) / 2, sd, size)


@dataclass(frozen=True)
class Hierarchy:
    """Types of six units. Each unit was seen over 3 to 9 ages, which end in the present year."""

    types: int = 5
    rate: float = 15
    model: str = "negative_binomial"
    normal_counts: bool = False
    changed_share: float = 0  # of the units, whose rate triples at some age
    calendar_sd: float = 0  # of the log of a factor that all units share in a year

    def means(self, curves):
        return self.rate * (1 + curves / 5) if self.normal_counts else self.rate * np.exp(curves)

    def counts(self, means, generator):
        if self.normal_counts:
            return np.round(generator.normal(means, self.rate / 10)).clip(0)
        return generator.poisson(means * generator.gamma(DISPERSION, 1 / DISPERSION, means.shape))

    def type_curves(self, fleet, number, generator):
        return fleet + _departures("type", number, generator)

    def unit_means(self, type_curves, generator):
        number = len(type_curves)
        is_changed = generator.random((number, 1)) < self.changed_share
        is_tripled = is_changed & (generator.choice(AGES, (number, 1)) <= AGES)
        return self.means(type_curves + _departures("unit", number, generator)) * np.where(is_tripled, 3, 1)

    def mean_of_units(self, curves):
        if self.normal_counts:
            return self.means(curves)
        variance = SPREADS["unit_level_sd"] ** 2 + SPREADS["unit_curve_sd"] ** 2 * (SPLINES**2).sum(axis=1)
        return self.means(curves + variance / 2) * (1 + 2 * self.changed_share * AGES / AGES.size)


def _departures(level, number, generator):
    shifts = generator.normal(0, SPREADS[f"{level}_level_sd"], (number, 1))
    return shifts + generator.normal(0, SPREADS[f"{level}_curve_sd"], (number, SPLINES.shape[1])) @ SPLINES.T


def _every_age(types, units, means, case, generator):
    """A long table of the units' true means, and of counts drawn from them."""
    columns = {"type": np.repeat(types, AGES.size), "unit": np.repeat(units, AGES.size)}
    counts = case.counts(means, generator)
    return pd.DataFrame(columns | {"age": np.tile(AGES, len(units)), "mean": means.ravel(), "failures": counts.ravel()})


def _share_predicted(fit, rows):
    return holds(fit.predict(rows), rows["failures"]).mean()


def _share_in_band(fit, truth, **whose):
    return holds(fit.curve(**whose, ages=AGES), truth).mean()


def hierarchy_trial(case, _, generator):
    fleet = SPLINES @ generator.normal(0, 0.5, SPLINES.shape[1])
    type_curves = case.type_curves(fleet, case.types, generator)
    types = np.repeat(np.arange(case.types), 6)
    means = case.unit_means(type_curves[types], generator)
    length = generator.integers(3, 10, types.size)
    last = generator.integers(length, AGES[-1] + 1)
    years_from_now = AGES - last[:, None]
    calendar = mean_one_lognormal(case.calendar_sd, 2 * AGES.size, generator)
    rows = _every_age(types, np.arange(types.size), means * calendar[years_from_now], case, generator)
    is_seen = ((years_from_now <= 0) & (years_from_now > -length[:, None])).ravel()
    is_coming = ((years_from_now > 0) & (years_from_now <= YEARS_AHEAD)).ravel()
    seen = rows[is_seen]
    fit = bathtub.fit_fleet(bathtub.FleetCounts(seen["type"], seen["unit"], seen["age"], seen["failures"]), case.model)

    def strangers(labels, curves):
        new_means = case.unit_means(curves, generator) * mean_one_lognormal(case.calendar_sd, AGES.size, generator)
        return _every_age(labels, ["new"] * len(labels), new_means, case, generator)

    type_means = case.mean_of_units(type_curves)
    spreads = summary_of(fit).loc[list(SPREADS)]
    are_spreads_known = case.model == "negative_binomial" and not case.changed_share
    return {
        "Fleet's curve": _share_in_band(fit, case.mean_of_units(fleet)) if case.types > 1 else np.nan,
        "Type's curve": np.mean([_share_in_band(fit, truth, type=kind) for kind, truth in enumerate(type_means)]),
        "Unit's curve": np.mean([_share_in_band(fit, means[unit], unit=unit) for unit in range(3)]),
        "Spreads": holds(spreads, list(SPREADS.values())).mean() if are_spreads_known else np.nan,
        "Later count": _share_predicted(fit, rows[is_coming]),
        "New unit": _share_predicted(fit, strangers(np.arange(case.types), type_curves)),
        "New type": _share_predicted(fit, strangers(["new"] * 4, case.type_curves(fleet, 4, generator))),
        "Warned": bool(fit.warnings),
    }


HIERARCHY = Study(
    title="The fleet model",
    trial=hierarchy_trial,
    own_model={
        "5 types, 15 failures a year": Hierarchy(),
        "One type, 1 failure a year": Hierarchy(types=1, rate=1),
        "Normal model, normal counts": Hierarchy(rate=100, model="normal", normal_counts=True),
    },
    departures={
        "A fifth of the units triple their rate": Hierarchy(changed_share=0.2),
        "Good and bad calendar years": Hierarchy(calendar_sd=0.3),
        "Normal model, skewed counts": Hierarchy(model="normal"),
    },
    stated=dict.fromkeys(
        ["Fleet's curve", "Type's curve", "Unit's curve", "Spreads", "Later count", "New unit", "New type"], 90
    ),
    samples=60,
)


def level(ages):
    return np.ones_like(ages)


def sparse(ages):
    return 0.3 * level(ages)


def growing(ages):
    return 0.08 * ages**1.5


def falling(ages):
    return 4 * ages**-0.5


def exponential(ages):
    return 0.3 * 1.25**ages


def wearing_from_8(ages):
    return 1 + 0.5 * np.maximum(ages - 8, 0)


def wearing_from_10(ages):
    return 1 + 0.5 * np.maximum(ages - 10, 0)


@dataclass(frozen=True)
class Fleet:
    """Units of one type, seen from new. The rate is in failures a year, at an age in years."""

    rate: Callable
    units: int = 20
    age: int = 10
    rows_in_a_year: int = 1
    youngest: int | None = None  # the units' present ages are spread from this one up
    unit_sd: float = 0
    dispersion: float = 1e6
    calendar_sd: float = 0


def simulate_fleet(fleet, generator):
    """Return the counts so far, and the fleet's failures by (future, year ahead)."""
    per_year = fleet.rows_in_a_year
    factors = mean_one_lognormal(fleet.unit_sd, fleet.units, generator)
    present = np.linspace(fleet.youngest or fleet.age, fleet.age, fleet.units).round().astype(int)

    def counts(means):
        return generator.poisson(means * generator.gamma(fleet.dispersion, 1 / fleet.dispersion, means.shape))

    units = np.repeat(np.arange(fleet.units), present * per_year)
    ages = np.concatenate([np.arange(1, age * per_year + 1) / per_year for age in present])
    calendar = mean_one_lognormal(fleet.calendar_sd, fleet.age, generator)[(present[units] - ages).astype(int)]
    data = bathtub.FleetCounts("pump", units, ages, counts(factors[units] * fleet.rate(ages) * calendar / per_year))

    coming = present[:, None] + np.arange(1, YEARS_AHEAD * per_year + 1) / per_year
    calendar = mean_one_lognormal(fleet.calendar_sd, (FUTURES, 1, YEARS_AHEAD), generator).repeat(per_year, axis=2)
    futures = counts(factors[:, None] * fleet.rate(coming) * calendar / per_year)
    return data, futures.sum(axis=1).reshape(FUTURES, YEARS_AHEAD, per_year).sum(axis=2)


def spares_trial(fleet, _, generator):
    data, futures = simulate_fleet(fleet, generator)
    fit = bathtub.fit_fleet(data)
    outcome = {}
    for years, words in ((1, "1 year"), (YEARS_AHEAD, f"{YEARS_AHEAD} years")):
        forecast = fit.spares(years=years)
        totals = futures[:, :years].sum(axis=1)
        outcome[f"Stock, {words}"] = np.mean(totals <= forecast.stock())
        outcome[f"Interval, {words}"] = np.mean((forecast.stock(0.05) <= totals) & (totals <= forecast.stock(0.95)))
        outcome[f"Stock over need, {words}"] = forecast.stock() / np.quantile(totals, 0.95)
    return outcome | {"Warned": bool(forecast.warnings)}


SPARES = Study(
    title="Spares",
    trial=spares_trial,
    own_model={
        "Level, 1 a year": Fleet(level),
        "Level, 0.3 a year": Fleet(sparse),
        "Level, monthly rows, age 6": Fleet(level, units=10, age=6, rows_in_a_year=12),
        "Growing as age^1.5": Fleet(growing),
        "Growing, unlike units aged 4 to 10": Fleet(growing, youngest=4, unit_sd=0.5, dispersion=DISPERSION),
    },
    departures={
        "Growing by 25% a year": Fleet(exponential),
        "Wear-out began at age 8": Fleet(wearing_from_8),
        "Wear-out begins now": Fleet(wearing_from_10),
        "Good and bad calendar years": Fleet(falling, calendar_sd=0.3),
    },
    stated={"Stock, 1 year": 95, "Interval, 1 year": 90, "Stock, 3 years": 95, "Interval, 3 years": 90},
    samples=60,
)


@dataclass(frozen=True)
class Ships:
    """Ships of one type with four subsystems, seen from new. The factors have a mean of one."""

    ships: int = 16
    age: int = 8
    rate: float = 4  # of a subsystem, in failures a year
    ship_sd: float = 0  # of the log of a lasting factor that a ship's subsystems share
    year_sd: float = 0  # likewise of one that they share for a year
    accident_share: float = 0  # of the years, in which all of a ship's subsystems have five times their failures

    def own_rates(self, ships, generator):
        """By (ship, subsystem)."""
        shared = mean_one_lognormal(self.ship_sd, (ships, 1), generator)
        return self.rate * np.array([1.8, 1, 0.8, 0.4]) * shared * mean_one_lognormal(0.2, (ships, 4), generator)

    def counts(self, rates, ages, generator):
        """By (..., ship, subsystem, age)."""
        means = rates[..., None] * (ages / self.age) ** np.array([[0.4], [0], [-0.3], [0.8]])
        years = (*rates.shape[:-1], 1, ages.size)
        shared = mean_one_lognormal(self.year_sd, years, generator)
        shared *= np.where(generator.random(years) < self.accident_share, 5, 1)
        return generator.poisson(means * shared * generator.gamma(20, 1 / 20, means.shape))


def simulate_ships(case, generator):
    """Return the counts so far, and the ships' own rates."""
    rates = case.own_rates(case.ships, generator)
    counts = case.counts(rates, np.arange(1, case.age + 1), generator)
    ship, subsystem, age = np.indices(counts.shape).reshape(3, -1)
    return bathtub.FleetCounts("ship", ship, age + 1, counts.ravel(), subsystem=subsystem), rates


def subsystems_trial(case, _, generator):
    data, rates = simulate_ships(case, generator)
    parts = Parts(bathtub.fit_fleet(data))  # as in add_subsystems, but fitted once for all three forecasts

    def chances(frame, totals):
        forecast = at_service_level(add_parts(parts, frame, ByAge(parts, None, None, False)), 0.95)
        stocks = forecast.to_dataframe("stocks").set_index("method")["stock"]
        return stocks.map(lambda stock: np.mean(totals <= stock)), forecast

    coming = case.age + np.arange(1, YEARS_AHEAD + 1)
    futures = case.counts(np.broadcast_to(rates, (FUTURES, *rates.shape)), coming, generator).sum(axis=2)
    of_fleet, forecast = chances(rows_to_forecast(parts.whole, None, 1), futures[..., 0].sum(axis=1))
    of_one, _ = chances(rows_to_forecast(parts.whole, "0", YEARS_AHEAD), futures[:, 0].sum(axis=1))
    first_ages = np.arange(1, YEARS_AHEAD + 1)
    newcomers = case.counts(case.own_rates(FUTURES, generator), first_ages, generator).sum(axis=(1, 2))
    of_new, _ = chances(pd.DataFrame({"unit": "new", "age": first_ages}), newcomers)
    return {
        "Fleet": of_fleet["measured_correlation"],
        "One ship": of_one["measured_correlation"],
        "New ship": of_new["measured_correlation"],
        "Fleet, independent": of_fleet["independent"],
        "New ship, independent": of_new["independent"],
        "Fleet, sum of stocks": of_fleet["sum_of_stocks"],
        "Fleet, summed counts": of_fleet["summed_counts"],
        "Dependence shown": forecast._correlation.lower > 0,
        "Warned": bool(forecast.warnings),
    }


SUBSYSTEMS = Study(
    title="Subsystems",
    trial=subsystems_trial,
    own_model={
        "Independent subsystems": Ships(),
        "Busy and quiet years": Ships(year_sd=0.5),
        "Good and bad ships": Ships(ship_sd=0.5),
    },
    departures={
        "An accident in one year of 20": Ships(accident_share=0.05),
        "Both effects, 0.5 failures a year": Ships(rate=0.5, ship_sd=0.5, year_sd=0.5),
        "Both effects, 4 ships": Ships(ships=4, ship_sd=0.5, year_sd=0.5),
    },
    stated=dict.fromkeys(["Fleet", "One ship", "New ship"], 95),
    samples=40,
)


@dataclass(frozen=True)
class Counts:
    """Units seen at the ages 1 to 4, with counts whose mean grows with the age."""

    units: int
    mean: float = 20
    dispersion: float = 3
    idle_share: float = 0  # of the years, in which a unit has no failure

    def at(self, ages):
        return stats.nbinom(self.dispersion, self.dispersion / (self.dispersion + self.mean * (ages / 2) ** 0.5))


def life_cycle_trial(case, _, generator):
    ages = np.arange(1, 5)
    rows = np.tile(ages, case.units)
    counts = case.at(rows).rvs(random_state=generator) * (generator.random(rows.size) >= case.idle_share)
    fit = bathtub.fit_life_cycle(bathtub.FleetCounts("pump", np.arange(rows.size) // ages.size, rows, counts))
    shares = []
    for age in ages:
        if (stated := fit._usual_range(age)) is not None:
            low, high = stated
            in_use = case.at(age).cdf(high) - case.at(age).cdf(np.ceil(low) - 1)
            shares.append((1 - case.idle_share) * in_use + case.idle_share * (low <= 0))
    return {"Units in the range": np.mean(shares) if shares else np.nan, "Warned": bool(fit.warnings)}


LIFE_CYCLE = Study(
    title="The life cycle",
    trial=life_cycle_trial,
    own_model={"20 units": Counts(20), "40 units": Counts(40), "100 units": Counts(100)},
    departures={
        "20 units, 1 failure a year": Counts(20, mean=1),
        "20 units, idle in a fifth of years": Counts(20, idle_share=0.2),
    },
    stated={"Units in the range": 90},
    samples=20,
)
STUDIES = [HIERARCHY, SPARES, SUBSYSTEMS, LIFE_CYCLE]
