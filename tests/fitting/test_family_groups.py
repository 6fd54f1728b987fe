"""The tests and ratios of `compare_groups` agree with scipy and with closed forms."""

import numpy as np
import pytest
from scipy import stats

from bathtub import DataError, FitError, Lifetimes, compare_groups
from family_oracles import climb, even_sample, log_likelihood, quietly, seen_as
from trust.comparisons import GROUPS


def compare(data, *arguments, **settings):
    return quietly(data, *arguments, function=compare_groups, **settings)


def joined(**groups):
    parts = groups.values()
    lower = np.concatenate([part.lower for part in parts])
    upper = np.concatenate([part.upper for part in parts])
    count = np.concatenate([part.count for part in parts])
    entry = np.concatenate([np.zeros(len(part)) if part.entry is None else part.entry for part in parts])
    labels = np.repeat(list(groups), [len(part) for part in parts])
    return Lifetimes.from_intervals(lower, upper, count, entry=entry, group=labels)


def simulated(observation, seed=0, scales=(1000, 1400), shapes=(2, 3), size=25):
    generator = np.random.default_rng(seed)
    lives = [scale * generator.weibull(shape, size) for shape, scale in zip(shapes, scales, strict=True)]
    return {label: seen_as(observation, times, generator) for label, times in zip("ABC", lives, strict=False)}


def row(comparison, test):
    return comparison.to_dataframe("tests").set_index("test").loc[test].tolist()


@pytest.mark.parametrize("step", [1e-3, 200], ids=["distinct", "tied"])
@pytest.mark.parametrize("observation", ["complete", "right", "counts"])
def test_log_rank_matches_scipy(observation, step):
    groups = {
        label: Lifetimes(np.ceil(part.time / step) * step, part.failed, part.count)
        for label, part in simulated(observation).items()
    }
    samples = []
    for part in groups.values():
        rows = np.repeat(np.arange(len(part)), part.count.astype(int))
        samples.append(stats.CensoredData.right_censored(part.time[rows], ~part.failed[rows]))
    expected = stats.logrank(*samples)
    assert row(compare(joined(**groups)), "log_rank") == pytest.approx([expected.statistic**2, expected.pvalue])


@pytest.mark.parametrize("seed", range(3))
def test_log_rank_of_three_groups_that_entered_late_matches_the_sum_over_risk_sets(seed):
    data = joined(**simulated("late entry", seed, scales=(1000, 1400, 3000), shapes=(2, 3, 2)))
    members = np.array([data.group == label for label in "AB"])
    excess = np.zeros(2)
    covariance = np.zeros((2, 2))
    for unit in np.flatnonzero(data.failed):
        at_risk = (data.entry < data.time[unit]) & (data.time[unit] <= data.time)
        shares = members[:, at_risk].mean(axis=1)
        excess += members[:, unit] - shares
        covariance += np.diag(shares) - np.outer(shares, shares)
    statistic = excess @ np.linalg.solve(covariance, excess)
    assert row(compare(data), "log_rank") == pytest.approx([statistic, stats.chi2.sf(statistic, 2)])


def test_log_rank_at_a_single_inspection_is_the_test_of_a_two_by_two_table():
    table = np.array([[12, 28], [22, 18]])
    data = Lifetimes.from_intervals([0, 100] * 2, [100, None] * 2, table.ravel(), group=["A", "A", "B", "B"])
    pearson = stats.chi2_contingency(table, correction=False).statistic
    statistic, _ = row(compare(data, "exponential"), "log_rank")
    assert statistic == pytest.approx(pearson * 79 / 80)


@pytest.mark.parametrize(
    ("family", "observation", "scales"),
    [
        ("weibull", "right", (1000, 1400)),
        ("weibull", "interval", (1000, 1400)),
        ("weibull", "intervals and late entry", (1000, 1400)),
        ("weibull", "right", (1, 1e5)),
        ("lognormal", "late entry", (1000, 1400)),
        ("lognormal", "right", (1, 1e5)),
        ("loglogistic", "counts", (1000, 1400)),
        ("gamma", "right", (1000, 1400)),
        ("gamma", "right", (1, 1e5)),
        ("normal", "right", (1000, 1400)),
    ],
)
def test_likelihood_ratios_match_scipys_search(family, observation, scales):
    groups = simulated(observation, scales=scales)

    def height(part, log_size, log_spread):
        size = np.exp(log_size)
        spread = np.exp(log_spread)
        special = {"lognormal": {"mu": log_size, "sigma": spread}, "normal": {"mean": size, "std": 400 * spread}}
        return log_likelihood(family, special.get(family, {"shape": 1 / spread, "scale": size}), part)

    first, second = groups.values()
    sizes = np.log(scales)
    _, of_first = climb(lambda point: height(first, *point), [sizes[0] + 0.1, -0.5])
    _, of_second = climb(lambda point: height(second, *point), [sizes[1], -0.5])
    _, same_shape = climb(lambda point: height(first, *point[::2]) + height(second, *point[1:]), [*sizes + 0.1, -0.5])
    _, pooled = climb(lambda point: height(first, *point) + height(second, *point), [sizes[1], 0.5])
    apart = of_first + of_second
    expected = {
        "same_life": (apart - pooled, 2),
        "same_shape": (apart - same_shape, 1),
        "same_scale": (same_shape - pooled, 1),
    }
    comparison = compare(joined(**groups), family)
    for test, (gain, freedom) in expected.items():
        assert row(comparison, test) == pytest.approx([2 * gain, stats.chi2.sf(2 * gain, freedom)], abs=1e-5), test


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_ratio_of_exponential_lives_has_the_bounds_of_the_f_distribution(level):
    generator = np.random.default_rng(0)
    first = generator.exponential(1000, 8)
    second = generator.exponential(2500, 14)
    comparison = compare(joined(A=Lifetimes(first), B=Lifetimes(second)), "exponential", confidence_level=level)
    ratio, *bounds = comparison.to_dataframe().set_index("group").loc["B", ["ratio", "ratio_lower", "ratio_upper"]]
    assert ratio == pytest.approx(second.mean() / first.mean())
    # This is three standard errors of 8000 random pairs.
    assert stats.f.cdf(np.divide(bounds, ratio), 16, 28) == pytest.approx([(1 - level) / 2, (1 + level) / 2], abs=0.01)


def test_the_other_reference_inverts_the_ratio():
    data = joined(**simulated("right"))
    columns = ["ratio", "ratio_lower", "ratio_upper"]
    ratio, lower, upper = compare(data).to_dataframe().set_index("group").loc["B", columns]
    inverse = compare(data, reference="B").to_dataframe().set_index("group").loc["A", columns]
    assert inverse.tolist() == pytest.approx([1 / ratio, 1 / upper, 1 / lower], rel=0.005)


def test_each_group_gets_the_fit_that_it_would_have_alone():
    groups = simulated("late entry")
    comparison = compare(joined(**groups), "lognormal", confidence_level=0.8)
    for label, part in groups.items():
        alone = quietly(part, "lognormal", confidence_level=0.8)
        assert comparison.groups[label].b_lives().equals(alone.b_lives())


def test_equal_groups_do_not_differ_but_their_ratio_is_still_uncertain():
    part = simulated("right")["A"]
    comparison = compare(joined(A=part, B=part))
    assert comparison.to_dataframe("tests")["statistic"].tolist() == pytest.approx([0] * 4, abs=1e-6)
    assert "do not show that one group outlasts" in comparison.describe()

    second = comparison.to_dataframe().iloc[1]
    assert second["ratio"] == pytest.approx(1)
    assert second["ratio_lower"] < 0.7
    assert second["ratio_upper"] > 1.4


def test_the_sentence_gives_the_ratio_and_a_difference_in_spread():
    times = even_sample(stats.weibull_min(2, scale=1000), 40)
    longer = compare(joined(A=Lifetimes(times), B=Lifetimes(3 * times))).describe()
    assert "lives differ (log-rank p < 0.001)" in longer
    assert "“B” is 3 times that of “A”" in longer
    assert "spreads differ" not in longer

    steeper = even_sample(stats.weibull_min(6, scale=1000), 40)
    assert "spreads differ" in compare(joined(A=Lifetimes(times), B=Lifetimes(steeper))).describe()


def test_a_group_with_no_failure_counts_only_in_the_log_rank_test():
    comparison = compare(joined(A=simulated("right")["A"], B=Lifetimes([2000], [0], [20])))
    assert comparison.to_dataframe("tests")["test"].tolist() == ["log_rank"]
    assert "lives differ" in comparison.describe()
    assert "No unit of “B” failed" in comparison.describe()
    assert comparison.to_dataframe().iloc[1][["upper", "ratio_upper"]].tolist() == [np.inf, np.inf]


def test_units_with_no_group_are_left_out_with_a_warning():
    groups = simulated("right")
    comparison = compare(joined(**groups, **{"": Lifetimes([5, 10, 4000])}))
    np.testing.assert_allclose(
        comparison.to_dataframe("tests")["statistic"], compare(joined(**groups)).to_dataframe("tests")["statistic"]
    )
    assert "Left out 3 units with no group." in comparison.warnings


@pytest.mark.parametrize(
    ("data", "settings", "error", "words"),
    [
        (Lifetimes([1, 2, 3]), {}, DataError, "at least two groups"),
        (Lifetimes([1, 2, 3], group=["A"] * 3), {}, DataError, "at least two groups"),
        (Lifetimes(np.arange(1, 42), group=np.arange(41)), {}, DataError, "limit is 40"),
        (Lifetimes([1, 2], [0, 0], group=["A", "B"]), {}, FitError, "No unit of any group failed"),
        (joined(**simulated("right")), {"reference": "Z"}, DataError, "reference.*A.*B"),
        (Lifetimes([1, 2, 3, 4], group=[*"AABB"]), {"family": "weibull_mixture"}, FitError, "Group “A”"),
    ],
)
def test_a_comparison_that_cannot_be_made_says_why(data, settings, error, words):
    with pytest.raises(error, match=words):
        compare(data, **settings)


def test_curves_that_cross_are_said_to_differ():
    generator = np.random.default_rng(0)
    times = [*100 * generator.weibull(0.8, 30), *90 * generator.weibull(4, 30)]
    comparison = quietly(Lifetimes(times, group=["A"] * 30 + ["B"] * 30), "weibull", function=compare_groups)
    assert comparison.describe().startswith("The groups' lives differ (likelihood ratio")


def test_a_group_with_no_failure_is_not_left_out_of_the_sentence():
    data = Lifetimes([30, 50, 80, 200, 200], [1, 1, 1, 0, 0], [1, 1, 1, 9, 9], group=[*"AAABC"])
    sentence = quietly(data, function=compare_groups).describe()
    assert "The B10 life is" in sentence
    assert "No unit of “B” or “C” failed" in sentence


def test_groups_in_which_few_can_fail_have_no_b10_life():
    times = [*np.linspace(10, 100, 30), 5000] * 2
    data = Lifetimes(times, np.less(times, 5000), ([1] * 30 + [970]) * 2, group=["A"] * 31 + ["B"] * 31)
    comparison = quietly(data, function=compare_groups)
    assert "There is no B10 life for “A” or “B”" in comparison.describe()
    assert any("die out" in warning for warning in comparison.warnings)
    assert "b10_lives" not in comparison.chart_names


def test_two_equal_bathtubs_are_seldom_said_to_differ_in_spread():
    figures = GROUPS.measure("Bathtub", samples=60)
    assert figures["Same shape"] >= 20
    assert figures["Spreads said to differ"] <= 10
