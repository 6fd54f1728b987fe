"""The sentence names a clear pattern; each warning fires where it should, and is rare where nothing is wrong."""

import numpy as np
import pytest
from scipy import stats

from bathtub import FitWarning, Lifetimes, ParametricLife, fit_lifetimes
from family_oracles import even_sample, quietly, seen_as, stopped_at

WEAR_OUT = stats.weibull_min(3, scale=1000)
BATHTUB = ParametricLife("competing_weibulls", shape_1=0.5, scale_1=8000, shape_2=5, scale_2=1000)
FEW_CAN_FAIL = ParametricLife("defective_weibull", shape=1.5, scale=100, fraction=0.04)
FEW_FAILED = stopped_at(2000, even_sample(FEW_CAN_FAIL, 1000))


def mixture(weight, shape, scale):
    return ParametricLife("weibull_mixture", shape_1=shape, scale_1=scale, shape_2=8, scale_2=1500, weight=weight)


def warns(fit, words):
    return any(words in warning for warning in fit.warnings)


def weibull_samples(count, size, observation="right", shape=2):
    generator = np.random.default_rng(size)
    return [seen_as(observation, 1000 * generator.weibull(shape, size), generator) for _ in range(count)]


@pytest.mark.parametrize(
    ("life", "pattern", "words"),
    [
        (stats.weibull_min(0.5, scale=1000), "early_failures", "early failures"),
        (stats.expon(scale=1000), "chance", "no clear trend"),
        (WEAR_OUT, "wear_out", "wear-out"),
        (BATHTUB, "bathtub", "bathtub"),
        (mixture(0.2, 3, 100), "weak_subpopulation", "weak sub-population of about 20%"),
        (mixture(0.4, 12, 900), "two_populations", "two populations"),
        (stats.lognorm(1, scale=1000), "hump", "rises at first and then falls"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_clear_pattern_is_named(life, pattern, words):
    fit = quietly(even_sample(life, 300))
    assert fit.pattern == pattern
    assert words in fit.describe()
    assert not fit.warnings


def test_wear_out_after_chance_failures_is_not_described_by_a_weibull_that_is_ruled_out():
    life = ParametricLife("competing_weibulls", shape_1=1, scale_1=3000, shape_2=8, scale_2=1000)
    fit = quietly(even_sample(life, 150))
    assert fit.pattern == "wear_out"
    assert fit.describe().startswith("Wear-out sets in late")


@pytest.mark.parametrize("seed", range(5))
def test_one_smooth_life_in_no_family_is_not_split_nor_described_by_a_weibull_that_is_ruled_out(seed):
    fit = quietly(stopped_at(50, stats.fatiguelife(1.5, scale=100).rvs(2000, random_state=seed)))
    assert fit.pattern in ("hump", "unknown")


def test_a_limit_to_the_failures_is_claimed_only_once_they_have_levelled_off():
    data = Lifetimes.from_intervals([0, 10, 20, 30, 40], [10, 20, 30, 40, np.inf], [1e4, 3e4, 5e4, 6e4, 1e6])
    assert "cannot confirm" in quietly(data).describe()


def test_tied_failures_alone_show_no_trend():
    assert quietly([500] * 5).pattern == "unknown"


def test_a_given_shape_is_not_presented_as_a_finding():
    times = even_sample(WEAR_OUT, 30)
    assert quietly(times, shape=3).describe().startswith("The Weibull shape is taken to be 3.")
    assert quietly(times, "exponential").pattern == "assumed"


def test_a_constant_hazard_is_seldom_given_a_pattern():
    patterns = [quietly(data).pattern for data in weibull_samples(50, 40, shape=1)]
    assert patterns.count("chance") >= 40  # 45 are expected of a 90% interval
    assert sum(pattern not in ("chance", "wear_out", "early_failures") for pattern in patterns) <= 2


def test_the_sentence_says_which_families_the_data_can_tell_apart():
    assert "cannot tell" in quietly(even_sample(WEAR_OUT, 12)).describe()
    assert "rule out every simple family" in quietly(even_sample(BATHTUB, 300)).describe()
    assert "rule out" not in quietly(even_sample(stats.weibull_min(1.3), 8)).describe()


@pytest.mark.parametrize("family", ["defective_weibull", None])
def test_lives_that_do_not_exist_are_said_not_to(family):
    fit = quietly(FEW_FAILED, family)
    lives = fit.b_lives([1, 10])["life"]
    assert lives.tolist() == pytest.approx([FEW_CAN_FAIL.ppf(0.01), np.inf], rel=0.05)
    assert fit.to_dataframe().set_index("quantity").loc["mean_life", "estimate"] == np.inf
    assert fit.pattern == "weak_subpopulation"
    assert "There is no B10 life" in fit.describe()
    assert warns(fit, "A wear-out that begins later")


def test_a_test_that_merely_stopped_early_is_not_said_to_have_no_b10():
    generator = np.random.default_rng(0)
    fits = [quietly(stopped_at(300, 1000 * generator.weibull(2, 200))) for _ in range(30)]
    assert all(np.isfinite(fit.distribution.ppf(0.1)) for fit in fits)


def test_warnings_are_issued_as_well_as_kept():
    with pytest.warns(FitWarning, match="beyond the oldest unit") as issued:
        fit = fit_lifetimes(stopped_at(400, even_sample(WEAR_OUT, 200)), "weibull")
    assert [str(warning.message) for warning in issued] == list(fit.warnings)


@pytest.mark.parametrize(
    ("share", "words"),
    [(0.05, "The B10, median and mean life lie beyond"), (0.3, "The median and mean life lie beyond")],
)
def test_figures_beyond_the_observed_ages_are_named(share, words):
    fit = quietly(stopped_at(WEAR_OUT.ppf(share), even_sample(WEAR_OUT, 200)), "weibull")
    assert warns(fit, words)
    assert fit.b_lives([1, 10, 50])["extrapolated"].tolist() == [False, share < 0.1, True]
    assert ("no unit was observed beyond" in fit.describe()) == (share < 0.1)


def test_figures_within_the_observed_ages_get_no_warning():
    assert not quietly(stopped_at(WEAR_OUT.ppf(0.7), even_sample(WEAR_OUT, 200)), "weibull").warnings


def test_three_populations_fit_no_family():
    times = np.concatenate([even_sample(stats.weibull_min(6, scale=scale), 50) for scale in (100, 1000, 5000)])
    assert warns(quietly(times), "No family fits")


@pytest.mark.parametrize("observation", ["complete", "right", "interval", "late entry"])
def test_a_wrong_family_is_said_not_to_fit(observation):
    data = seen_as(observation, even_sample(BATHTUB, 400), np.random.default_rng(0))
    assert warns(quietly(data, "lognormal"), "The lognormal does not fit")


@pytest.mark.parametrize("observation", ["right", "left", "interval", "late entry"])
@pytest.mark.parametrize("size", [25, 200])
def test_the_right_family_is_seldom_said_not_to_fit(size, observation):
    fits = [quietly(data, "weibull") for data in weibull_samples(100, size, observation)]
    assert sum(warns(fit, "does not fit") for fit in fits) <= 4  # the test's level is 1%


@pytest.mark.parametrize("family", ["weibull", None])
def test_failures_found_at_inspections_are_noticed_unless_given_as_intervals(family):
    found = np.ceil(even_sample(stats.expon(scale=1000), 60) / 500) * 500
    assert warns(quietly(found, family), "look rounded")
    assert not quietly(Lifetimes.from_intervals(found - 500, found), family).warnings


@pytest.mark.parametrize(("size", "step"), [(30, 10), (300, 10), (20_000, 1)])
def test_harmless_rounding_gets_no_warning(size, step):
    generator = np.random.default_rng(0)
    samples = np.ceil(WEAR_OUT.rvs((10, size), random_state=generator) / step) * step
    assert not any(warns(quietly(times, "weibull"), "look rounded") for times in samples)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"shape": 1.2}, "contradict a shape of 1.2"),
        ({"family": "exponential"}, "contradict a constant hazard"),
        ({"priors": {"shape_median": 1, "shape_error_factor": 1.3}}, "contradict a shape of 1"),
    ],
)
def test_a_shape_that_the_data_contradict_gets_a_warning(settings, words):
    assert warns(quietly(even_sample(WEAR_OUT, 30), **settings), words)


@pytest.mark.parametrize("settings", [{"shape": 2}, {"priors": {"shape_median": 1.5, "shape_error_factor": 2}}])
@pytest.mark.parametrize("size", [6, 60])
def test_a_right_shape_is_seldom_contradicted(size, settings):
    fits = [quietly(data, **settings) for data in weibull_samples(100, size)]
    assert sum(warns(fit, "contradict") for fit in fits) <= 4


@pytest.mark.parametrize("family", ["threshold_weibull", "competing_weibulls", "weibull_mixture", "defective_weibull"])
def test_a_named_family_that_adds_nothing_to_the_weibull_says_so(family):
    assert warns(quietly(stopped_at(1200, even_sample(WEAR_OUT, 60)), family), "The data do not show")


def test_a_normal_with_lives_below_zero_is_flagged_and_has_no_weight_by_default():
    times = even_sample(stats.weibull_min(1.5), 40)
    assert warns(quietly(times, "normal"), "below zero")
    assert quietly(times).to_dataframe("families").set_index("family").loc["normal", "weight"] == 0


def test_pooled_groups_get_a_warning_only_if_they_differ():
    times = even_sample(WEAR_OUT, 30)
    labels = ["A"] * 30 + ["B"] * 30
    assert warns(quietly(Lifetimes([*times, *times * 1.6], group=labels), "weibull"), "their lives differ")
    assert not quietly(Lifetimes([*times, *times * 1.02], group=labels), "weibull").warnings
