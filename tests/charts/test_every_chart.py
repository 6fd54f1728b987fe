"""Every chart draws something, and what it draws is what the result's own tables and distribution say."""

import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import bathtub
from bathtub.charts import Axis, Chart, Line, Points, static
from chart_support import chart_of, drawn_numbers, layout_faults
from support import ROOT

KINDS = [
    *("lifetimes", "one_family", "given_shape", "shape_prior", "groups", "modes"),
    *("piecewise", "empirical", "gph", "phase_type", "one_shot", "fleet", "spares", "life_cycle", "empirical_bayes"),
    *("two_stage", "system", "phase_counts", "fleet_models", "plans", "spread_errors", "data_book"),
    *("forecast", "replacement", "burn_in", "demonstration", "repairs", "mixture", "stress_strength"),
    *("smoothed", "subsystems", "rate", "method_comparison"),
    *("life_plans", "listed_plan", "searched_plan"),
]


def inked_pixels(ax):
    """Count the pixels of the plotting area that its series change."""
    ax.set_axis_off()
    ax.figure.set_layout_engine("none")
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    left, bottom, right, top = ax.bbox.extents.astype(int)
    return (pixels[bottom:top, left:right, :3] < 250).any(axis=-1).sum()


def numbers(result, chart, **options):
    return drawn_numbers(result.plot(chart, ax=Figure().subplots(), **options), within_reach=False)


def test_every_kind_of_result_is_tried(results):
    public = [getattr(bathtub, name) for name in bathtub.__all__]
    classes = {each for each in public if isinstance(each, type) and issubclass(each, bathtub.FitResult)}
    assert {type(results[kind]) for kind in KINDS} == classes - {bathtub.FitResult}


@pytest.mark.parametrize("kind", KINDS)
def test_every_chart_draws_something_under_whole_labels_and_is_in_the_manual(results, kind):
    result = results[kind]
    manual = (ROOT / "docs" / "figures.md").read_text(encoding="utf-8")
    assert result.chart_names
    for name in result.chart_names:
        ax = result.plot(name)
        assert all([ax.get_title(), ax.get_xlabel(), ax.get_ylabel()])
        assert len(drawn_numbers(ax)) == len(result._chart(name).series)
        assert layout_faults(ax.figure) == []
        assert inked_pixels(ax) > 30
        assert f"`{name}`" in manual


@pytest.mark.parametrize("series", [Line([0, 1], [np.nan, np.nan]), Line([5, 6], [1, 1]), Points([], [])])
def test_a_chart_that_draws_nothing_would_be_caught(series):
    assert inked_pixels(static.plot_one(chart_of(series))) == 0


@pytest.mark.parametrize("kind", ["lifetimes", "one_family", "given_shape", "shape_prior", "modes"])
def test_a_parametric_fits_reliability_and_band_are_those_of_its_curve(results, kind):
    fit = results[kind]
    band, *_, (ages, reliability) = numbers(fit, "reliability")
    assert_allclose(reliability, fit.distribution.sf(ages))
    table = fit.curve(band[0][: band[0].size // 2])
    assert_allclose(band[1], np.append(table["lower"], table["upper"][::-1]))


def test_piecewise_weibull(results):
    fit = results["piecewise"]
    life = fit.distribution
    failures, *segments, change_points = numbers(fit, "weibull_plot")
    assert_allclose(failures[0], np.unique(fit.data.upper))
    assert_allclose(change_points[0], life.change_points)
    for ages, hazards in segments:
        assert_allclose(hazards, -life.logsf(ages))

    band, _, (ages, reliability), _ = numbers(fit, "reliability")
    table = fit.curve(ages)
    assert_allclose(reliability, life.sf(ages))
    assert_allclose(band[1], np.append(table["lower"], table["upper"][::-1]))

    (ages, hazard), (_, means) = numbers(fit, "hazard")
    assert_allclose(hazard, life.pdf(ages) / life.sf(ages))
    assert_allclose(means[::2], fit.to_dataframe("parameters")["mean_hazard"])


def test_empirical(results):
    table = results["empirical"].to_dataframe("curve")
    _, (ages, reliability) = numbers(results["empirical"], "reliability")
    assert_allclose(ages[2::2], table["time"])
    assert_allclose(reliability[2::2], table["reliability"])


@pytest.mark.parametrize(
    ("kind", "chart", "function"),
    [
        ("gph", "distribution", "cdf"),
        ("gph", "density", "pdf"),
        ("phase_type", "distribution", "cdf"),
        ("phase_type", "density", "pdf"),
        ("phase_type", "hazard", "hazard"),
    ],
)
def test_a_fitted_curve_is_that_of_the_distribution(results, kind, chart, function):
    ages, values = numbers(results[kind], chart)[-1]
    assert_allclose(values, getattr(results[kind].distribution, function)(ages))


def test_convergence_and_criteria(results):
    table = results["gph"].to_dataframe("convergence")
    assert_allclose(numbers(results["gph"], "convergence")[0], table[["rate", "largest_gap"]].T)
    table = results["phase_counts"].to_dataframe()
    bic, aic, _ = numbers(results["phase_counts"], "criteria")
    assert_allclose([*bic, aic[1]], table[["phases", "bic", "aic"]].T)


def test_one_shot(results):
    fit = results["one_shot"]
    _, tests, (ages, reliability), requirement, life, bound = numbers(fit, "reliability")
    assert_allclose(tests[1], 1 - fit.data.failed / fit.data.tested)
    exact = stats.binomtest(int(fit.data.tested[-1] - fit.data.failed[-1]), int(fit.data.tested[-1]))
    assert_allclose(tests[3][-1], exact.proportion_ci(0.9))
    assert_allclose(reliability, fit.curve(ages)["estimate"])
    assert_allclose(requirement[1], 0.9)
    assert_allclose([life[0][0], bound[0][0]], fit.storage_life()[:2])


def test_fleet(results):
    fit = results["fleet"]
    table = fit.to_dataframe("curves")
    *_, fleet, of_type = numbers(fit, "curves", type="B")
    assert_allclose(fleet, table.loc[table["level"] == "fleet", ["age", "mean"]].T)
    assert_allclose(of_type, table.loc[table["type"] == "B", ["age", "mean"]].T)
    (_, _, cells), _ = numbers(fit, "observed")
    assert_allclose(np.sort(cells[~np.isnan(cells)]), np.sort(fit.data.failures / fit.data.exposure))
    _, posterior = numbers(fit, "prior_noise")
    assert_allclose(posterior, fit.prior_and_posterior("noise")[["value", "posterior"]].T)


def test_spares(results):
    forecast = results["spares"]
    (x, y), (stock, _) = numbers(forecast, "distribution")
    table = forecast.to_dataframe("distribution")
    shown = table["failures"].between(x.min(), x.max())
    assert_allclose(integrate.trapezoid(y, x), table["probability"][shown].sum())
    assert_array_equal(stock, forecast.stock())


def test_life_cycle(results):
    fit = results["life_cycle"]
    means, curve = numbers(fit, "curve")
    assert_allclose([*means, curve[1]], fit.to_dataframe("curve").T)
    _, (counts, density) = numbers(fit, "at_age", age=8)
    assert_allclose(density, fit.at_age(8).pdf(counts))
    ages, counts, chances = numbers(fit, "every_age")[0]
    assert_allclose(chances[:, 3], fit.at_age(ages[3]).cdf(counts))


def test_empirical_bayes(results):
    fit = results["empirical_bayes"]
    ax = fit.plot("plants")
    table = fit.to_dataframe("sources").set_index("source").loc[[label.get_text() for label in ax.get_yticklabels()]]
    own, shrunken = drawn_numbers(ax, within_reach=False)
    assert_allclose(own[0], table["observed"])
    assert_allclose(own[2], table[["observed_lower", "observed_upper"]])
    assert_allclose(shrunken[0], table["estimate"])
    assert_allclose(shrunken[2], table[["lower", "upper"]])
    (rates, density), (_, new_plant), _ = numbers(fit, "population")
    assert_allclose(new_plant, rates * fit.predictive().pdf(rates))
    assert_allclose(density, rates * fit.population.pdf(rates))


def test_two_stage_bayes(results):
    fit = results["two_stage"]
    (inside, _), _, (rates, density) = numbers(fit, "rate", source="aircraft 1")
    posterior = fit.posterior("aircraft 1")
    assert_allclose([inside.min(), inside.max()], posterior.ppf([0.05, 0.95]))
    assert_allclose(density, rates * posterior.pdf(rates))
    ((centres, spreads, cells),) = numbers(fit, "population_parameters")
    table = fit.hyperposterior()
    assert_allclose(centres, table.columns)
    assert_allclose(spreads, table.index)
    assert_allclose(cells, table)


def test_system(results):
    (ages, pump), (_, valve), _, _ = numbers(results["system"], "reliability")
    assert_allclose(pump, np.exp(-ages / 100))
    assert_allclose(valve, np.exp(-((ages / 80) ** 2)))
    assert_allclose(numbers(results["system"], "reliability")[2][1], results["system"].distribution.sf(ages))
    assert_allclose(numbers(results["system"], "importance")[0][1], valve)  # in series, the other's reliability


def test_studies(results):
    ((errors, _),) = numbers(results["fleet_models"], "rmse")
    assert_allclose(errors[::-1], results["fleet_models"].to_dataframe("rmse")["later_ages"])

    plans = results["plans"].to_dataframe("plans")
    assert_allclose(numbers(results["plans"], "cost")[0], plans[["cost", "mse"]].T)
    (line,) = numbers(results["plans"], "error_by_sample_size", held_at=4)
    assert_allclose(line, plans.loc[plans["inspections"] == 4, ["sample_size", "mse"]].T)

    cases = results["spread_errors"].to_dataframe().query("estimand == 'std' and method == 'marginal'")
    assert_allclose(numbers(results["spread_errors"], "spread_errors")[0][0][::-1], cases["rmse"] / cases["truth"])

    ((medians, _, ends, _),) = numbers(results["data_book"], "rates")
    assert_allclose(np.column_stack([medians, ends])[::-1], results["data_book"].to_dataframe()[["p50", "p05", "p95"]])


def test_ages_at_which_no_unit_was_observed_are_shaded():
    data = bathtub.Lifetimes([2, 3, 4, 8, 9, 10], [1, 1, 0, 1, 1, 0], entry=[1, 1, 1, 7, 7, 7])
    with pytest.warns(bathtub.FitWarning):
        fit = bathtub.fit_empirical(data)
    assert_array_equal(numbers(fit, "reliability")[0], [[0, 4], [1, 7]])


def test_a_fleet_shows_no_data_at_ages_that_were_not_seen():
    ages = [0.5, 1, 1.5, 4]
    data = bathtub.FleetCounts(["A"] * 8, np.repeat(["u", "v"], 4), ages * 2, [1, 2, 3, 4, 2, 2, 1, 6])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bathtub.FitWarning)
        fleet = bathtub.fit_fleet(data)
        cycle = bathtub.fit_life_cycle(data, 2)
    columns, _, cells = numbers(fleet, "observed")[0]
    assert_allclose(columns, np.arange(0.5, 4.1, 0.5))
    assert_allclose(columns[~np.isnan(cells[0])], ages)
    assert_allclose(numbers(cycle, "curve")[0][0], ages)


@pytest.mark.parametrize("n_parts", [13, 15])
def test_a_system_with_more_parts_than_colours_leaves_none_out(n_parts):
    system = bathtub.analyse_system({f"Part {n}": stats.expon(scale=n) for n in range(1, n_parts + 1)})
    ages, rest = numbers(system, "reliability")[0]
    last = ages == ages.max()
    assert_allclose([rest[last].min(), rest[last].max()], np.exp(-ages.max() / np.array([13, n_parts])))


def test_values_off_the_chart_are_kept_for_a_user_who_widens_the_limits():
    line = Line([1, 2, 3, 4, 5], [0, 1e-9, np.nan, 1e9, np.inf])
    for heights in (Axis("Height", 1, 10, log=True), Axis("Height", 0, 1e6)):
        chart = Chart("Title", Axis("Age", 0, 6), heights, [line])
        ax = static.plot_one(chart)
        ax.figure.canvas.draw()
        assert_array_equal(drawn_numbers(ax, within_reach=False)[0][1][:3], [0, 1e-9, 1e9])
        assert_array_equal(drawn_numbers(ax)[0], chart.placed(line.x, line.y))
