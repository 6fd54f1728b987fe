"""A system of fitted parts carries their uncertainty."""

import numpy as np
import pytest
from scipy import stats

import bathtub
from bathtub import Lifetimes, samples
from family_oracles import even_sample, quietly, stopped_at
from trust.study import summary_of
from trust.systems import SYSTEMS

TIMES = even_sample(stats.weibull_min(2, scale=1000), 8)
FIT = quietly(TIMES, "weibull")
VALVE = stats.weibull_min(2.5, scale=3000)
ENDS = ["lower", "upper"]


def analysed(*arguments, **settings):
    return quietly(*arguments, function=bathtub.analyse_system, **settings)


def bounds(result, quantity):
    return summary_of(result).loc[quantity, ENDS].to_numpy(dtype=float)


@pytest.mark.parametrize("quantity", ["b10_life", "median_life", "mean_life"])
def test_one_part_has_the_intervals_of_its_fit(quantity):
    # A bound from 512 draws may leave 4 to 6% of the posterior beyond it, as the other drawn bounds may.
    narrow, wide = (bounds(quietly(TIMES, "weibull", confidence_level=level), quantity) for level in (0.88, 0.92))
    lower, upper = bounds(analysed([FIT]), quantity)
    assert wide[0] < lower < narrow[0]
    assert narrow[1] < upper < wide[1]


def test_parts_of_one_make_share_their_doubt():
    # The system's reliability rises with the part's, so its bounds are those of the part, put through the structure.
    part = FIT.curve([600])[ENDS].to_numpy()[0]
    fitted_again = quietly(TIMES, "weibull")
    system = analysed([FIT, FIT, fitted_again], "k_out_of_n", mission_time=600)
    assert bounds(system, "reliability") == pytest.approx(3 * part**2 - 2 * part**3, abs=0.01)
    assert bounds(system, "failure_chance") == pytest.approx(1 - bounds(system, "reliability")[::-1])


def test_a_standby_of_one_exponential_has_the_bounds_of_an_erlang():
    system = analysed([quietly(TIMES, "exponential")] * 3, "standby", confidence_level=0.8)
    scales = 2 * TIMES.sum() / stats.chi2(16).isf([0.1, 0.9])
    assert bounds(system, "mean_life") == pytest.approx(3 * scales, rel=0.01)
    table = system.b_lives([1e-4, 10])
    assert table[ENDS].to_numpy() == pytest.approx(np.outer(stats.gamma(3).ppf([1e-6, 0.1]), scales), rel=0.01)


def test_how_long_a_fitted_life_outlasts_another_has_bounds():
    system = analysed([bathtub.excess(quietly(TIMES, "exponential"), stats.expon(scale=300))], mission_time=500)
    scales = 2 * TIMES.sum() / stats.chi2(16).isf([0.05, 0.95])
    assert bounds(system, "reliability") == pytest.approx(scales / (scales + 300) * np.exp(-500 / scales), rel=0.02)


def test_the_bounds_of_an_excess_hold_when_both_lives_are_far_longer_than_it():
    # With the second life as good as fixed, the excess is the first life less that age.
    strong = quietly(even_sample(stats.norm(1000, 30), 30), "normal")
    system = analysed([quietly(strong, stats.norm(920, 2), function=bathtub.excess)], mission_time=40)
    expected = strong.curve([960])[ENDS].to_numpy()[0]
    assert 1 - bounds(system, "reliability") == pytest.approx(1 - expected, rel=0.1)


@pytest.mark.parametrize(
    "nest", [bathtub.parallel, lambda *parts: analysed(parts, "parallel")], ids=["bare", "analysed"]
)
def test_nesting_changes_nothing(nest):
    nested = analysed({"pumps": nest(FIT, FIT), "valve": VALVE}, mission_time=500)
    flat = analysed({"a": FIT, "b": FIT, "v": VALVE}, "paths", paths=[["a", "v"], ["b", "v"]], mission_time=500)
    for quantity in ("reliability", "b10_life", "mean_life"):
        assert bounds(nested, quantity) == pytest.approx(bounds(flat, quantity), rel=1e-6)


@pytest.mark.parametrize("case", ["Three in parallel", "Nine in series"])
def test_the_intervals_cover_with_four_failures_a_part(case):
    # Of 40 systems, a true 90% falls below 77% once in 200 times. Without the correction, nine in series get under 30%.
    assert SYSTEMS.measure(case, 4, samples=40)[["Mission", "B10", "Mean"]].min() >= 77


def test_known_parts_give_no_interval():
    system = analysed([VALVE, bathtub.fit_gph(VALVE)])
    assert system.to_dataframe()[ENDS].isna().all(axis=None)
    assert "interval" not in system.describe()


@pytest.mark.parametrize("fit", [bathtub.fit_phase_type, bathtub.fit_gph])
def test_a_fit_with_no_posterior_borrows_that_of_the_default_analysis(fit):
    system = analysed({"pump": quietly(TIMES, function=fit)})
    assert bounds(system, "median_life") == pytest.approx(bounds(analysed([quietly(TIMES)]), "median_life"), rel=0.005)
    assert any("part 'pump' has no intervals of its own" in note for note in system.notes)


def test_a_fit_whose_doubt_cannot_be_carried_is_named():
    igniter = quietly(bathtub.OneShotTests([5, 10, 15], [20] * 3, [1, 5, 12]), function=bathtub.fit_one_shot)
    assert analysed({"igniter": igniter}).describe().endswith("'igniter' is taken as exact, so there is no interval.")
    assert analysed({"igniter": igniter, "pump": FIT}).describe().endswith("so the intervals are too narrow.")


def test_a_mission_beyond_a_parts_data_is_warned_of():
    young = quietly(stopped_at(500, even_sample(stats.weibull_min(2, scale=1000), 60)), "weibull")
    short_lived = stats.weibull_min(2, scale=200)
    assert not analysed({"pump": young, "seal": short_lived}, mission_time=100).warnings
    (warning,) = analysed({"pump": young, "seal": short_lived}, mission_time=800).warnings
    assert warning.startswith("The system's mission time lies beyond the data of part 'pump', which end at 500.")


def test_a_family_that_does_not_suit_a_part_is_warned_of_however_deep_it_lies():
    pump = quietly(samples.calvin(), "weibull")
    for part in (pump, bathtub.parallel(pump, pump), analysed([pump])):
        (warning,) = analysed({"pump": part, "valve": VALVE}).warnings
        assert warning.startswith("Part 'pump': The Weibull does not fit")


def test_a_part_that_never_failed_gives_a_lower_bound():
    fit = quietly(Lifetimes([1000], [0], [29]), shape=2)
    assert bounds(analysed([fit], mission_time=1000), "reliability") == pytest.approx([0.05 ** (1 / 29), 1], abs=0.003)
    assert bounds(analysed([fit]), "mean_life") == pytest.approx(bounds(fit, "mean_life"), rel=0.01)


@pytest.mark.parametrize("known", [stats.weibull_min(8, scale=2e4), stats.weibull_min(2, 1e4, 1000)])
def test_a_long_known_life_in_standby_shifts_the_bounds_of_the_mean(known):
    own = bounds(analysed([FIT]), "mean_life")
    assert bounds(analysed([known, FIT], "standby"), "mean_life") - known.mean() == pytest.approx(own, rel=0.03)


@pytest.mark.parametrize("fit", [bathtub.fit_empirical, lambda data: bathtub.fit_gph(data, tail="none")])
def test_an_estimate_that_stops_is_not_taken_for_units_that_never_fail(fit):
    pump = quietly(stopped_at(300, even_sample(stats.weibull_min(2, scale=1000), 100)), function=fit)
    system = analysed({"pump": pump, "valve": VALVE}, mission_time=250)
    estimates = summary_of(system)["estimate"]
    assert estimates[["mean_life", "median_life"]].isna().all()
    assert estimates["reliability"] == pytest.approx(pump.distribution.sf(250) * VALVE.sf(250))
    assert system.describe().startswith("The data of a part end at 300 with units still working")
    assert any("part 'pump' stops at 300" in warning for warning in system.warnings)
    later = analysed([pump, pump], mission_time=400)
    assert later.describe().endswith("Its reliability at 400 is unknown.")
    assert later.to_html()
    with pytest.raises(bathtub.DataError, match="stops where the data do"):
        bathtub.plan_replacement(system, 1, 10)


def test_a_mission_before_the_first_step_is_warned_of():
    system = analysed({"pump": bathtub.fit_empirical(TIMES), "valve": VALVE}, mission_time=100)
    assert "part 'pump' has no failure within the mission" in system.warnings[0]


def test_the_units_and_doubts_of_the_data_pass_through_a_bare_system():
    fit = quietly(Lifetimes(TIMES, unit="hours", warnings=["A column was not used."]), "weibull")
    system = analysed({"pumps": bathtub.parallel(fit, fit)})
    assert system.unit == "hours"
    assert system.warnings == ("Part 'pumps': A column was not used.",)


def test_a_forecast_for_systems_carries_their_uncertainty():
    settings = {"horizon": 300, "ages": [200] * 400, "function": bathtub.forecast_failures}
    of_system = quietly(analysed([FIT]), **settings)
    assert of_system.interval == pytest.approx(quietly(FIT, **settings).interval, abs=2)
    assert not of_system.warnings


def test_saving_and_code_keep_the_parts_of_a_nested_system(tmp_path):
    seal = stats.weibull_min(0.7, scale=1e6)
    pumps = bathtub.standby(FIT, VALVE, tolerance=0.01)
    builder = bathtub.SystemBuilder({"pumps": pumps, "seal": seal}, mission_time=2)
    expected = builder.result.to_dataframe()
    builder.save(tmp_path / "system.json")
    loaded = bathtub.load(tmp_path / "system.json")
    namespace = {}
    exec(builder.to_code(), namespace)
    for again in (loaded.result, namespace["result"]):
        assert again.to_dataframe().equals(expected)
    builder.close()
    loaded.close()
