"""Sources given by a mean or by a rate alone, weights by similarity, and the prior on the error factor."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bathtub
from bathtub import DataError, FitError, FitWarning, RateEvidence, fit_empirical_bayes, fit_two_stage_bayes
from bathtub.fitting.rates.similarity import similarity_of
from bathtub.reports.contents import form_text
from trust.rates import SIMILARITY

BOEING = bathtub.samples.boeing720()
Z95 = stats.norm.ppf(0.95)
AGES = np.array([5.0, 8, 30, 12, 25, 7])
CLIMATES = ["coastal", "Coastal", "coastal", "inland", "inland", "inland"]
SITES = RateEvidence(
    [*"abcdef"], [2, 14, 25, 2, 6, 1], [2, 10, 12, 11, 14, 9], attributes={"climate": CLIMATES, "age": AGES}
)
FITS = pytest.mark.parametrize("fit", [fit_empirical_bayes, fit_two_stage_bayes])


def scaled_to_their_effective_size(similarities):
    shares = similarities / similarities.sum()
    return np.minimum(shares / (shares @ shares), 1)


def with_weights(weights):
    return SITES.with_rows(SITES.to_dataframe().assign(weight=weights))


def test_a_handbooks_mean_counts_as_the_median_that_it_implies():
    record = {"failures": [1, 4, None], "exposure": [9, 8, None], "error_factor": [None, None, 10]}
    by_mean = RateEvidence(None, mean=[None, None, 0.8], **record)
    by_median = RateEvidence(None, median=[None, None, 0.8 / stats.lognorm(np.log(10) / Z95).mean()], **record)
    pd.testing.assert_frame_equal(*(fit_two_stage_bayes(data).to_dataframe("report") for data in (by_mean, by_median)))


class TestRatesAlone:
    @pytest.mark.parametrize("family", ["gamma", "lognormal"])
    @pytest.mark.parametrize("counted", [0, 5])
    def test_method_two_fits_them_as_it_fits_their_counts(self, family, counted):
        rows = BOEING.to_dataframe().astype({"failures": float}).assign(rate=np.nan)
        rows.loc[counted:, ["failures", "exposure"]] = np.nan
        rows.loc[counted:, "rate"] = BOEING.observed[counted:]
        fit = fit_empirical_bayes(rows, family, "observed_rates")
        assert fit.parameters == pytest.approx(fit_empirical_bayes(BOEING, family, "observed_rates").parameters)
        intervals = fit.to_dataframe("sources")[["observed_lower", "observed_upper", "lower", "upper"]]
        assert intervals.notna().sum().tolist() == [counted] * 4
        assert "no counts and so no interval. Without counts, nothing shows" in fit.describe("aircraft 13")
        assert fit._chart("plants").series[0].x == pytest.approx(np.sort(BOEING.observed))
        assert "p_value" not in fit.to_dataframe()["quantity"].tolist()
        with pytest.raises(DataError, match="no counts"):
            fit.posterior("aircraft 13")

    @pytest.mark.parametrize("family", ["gamma", "lognormal"])
    def test_a_new_plants_interval_is_that_of_endless_records(self, family):
        rates = np.array([0.052, 0.08, 0.11, 0.215])
        alone = fit_empirical_bayes(RateEvidence(None, rate=rates), family, "observed_rates")
        counted = fit_empirical_bayes(RateEvidence(None, np.round(rates * 1e7), 1e7), family)
        assert alone.predictive().ppf([0.05, 0.95]) == pytest.approx(counted.predictive().ppf([0.05, 0.95]), rel=0.01)

    @pytest.mark.parametrize(
        ("fit", "rates", "in_code", "in_form"),
        [
            (fit_empirical_bayes, [1, 2], 'method="observed_rates"', "“2: observed rates”"),
            (fit_two_stage_bayes, [1, 2], "fit_empirical_bayes with", "“Empirical Bayes”"),
            (lambda data: fit_empirical_bayes(data, None, "observed_rates", correction=0.5), [0, 2], "'1' is zero", ""),
            (lambda data: fit_empirical_bayes(data, None, "observed_rates"), [2, 2], "all the same", ""),
        ],
    )
    def test_what_cannot_be_done_without_counts_is_refused(self, fit, rates, in_code, in_form):
        with pytest.raises(FitError, match=in_code) as refusal:
            fit(RateEvidence(None, rate=rates))
        assert in_form in form_text(refusal.value)

    @FITS
    def test_one_that_is_switched_off_stops_no_method(self, fit):
        extra = pd.DataFrame({"source": ["other"], "rate": [0.0], "weight": [0]})
        result = fit(pd.concat([BOEING.to_dataframe(), extra]))
        pd.testing.assert_frame_equal(result.to_dataframe(), fit(BOEING).to_dataframe())
        assert all(len(result.to_dataframe(name)) for name in result.table_names)


class TestSimilarity:
    def test_the_weights_follow_the_formula_and_multiply_those_given(self):
        differences = (np.array([0, 0, 0, 1, 1, 1]) + np.minimum(((AGES - 5) / (2 * AGES.std())) ** 2, 1)) / 2
        table = fit_two_stage_bayes(SITES.with_weight("b", 0.5), similar_to="a", similarity_strength=2).to_dataframe(
            "similarity"
        )
        assert table["similarity"].tolist() == pytest.approx(np.exp(-2 * differences))
        scaled = scaled_to_their_effective_size(np.exp(-2 * differences[1:]))
        assert table["weight"].tolist() == pytest.approx(np.r_[1, scaled] * [1, 0.5, 1, 1, 1, 1])

    def test_a_blank_differs_as_much_as_the_others_do_on_average(self):
        data = RateEvidence(None, [1] * 5, 9, attributes={"maker": ["x", "x", "y", "y", None]})
        assert similarity_of(data, 1, None, 3).values == pytest.approx(np.exp([0, 0, -3, -3, -2]))

    @settings(max_examples=30, derandomize=True)
    @given(factor=st.floats(1e-6, 1e6), shift=st.floats(-100, 100), age=st.floats(0, 40))
    def test_the_unit_of_an_attribute_plays_no_part(self, factor, shift, age):
        rescaled = RateEvidence(None, SITES.failures, SITES.size, attributes={"age": (AGES + shift) * factor})
        expected = similarity_of(SITES, {"age": age}, None, 3).values
        assert similarity_of(rescaled, {"age": (age + shift) * factor}, None, 3).values == pytest.approx(expected)

    @FITS
    def test_strength_zero_gives_the_unweighted_answer_and_a_slight_one_nearly(self, fit):
        plain = fit(SITES)
        unweighted = fit(SITES, similar_to="a", similarity_strength=0)
        assert unweighted.table_names == plain.table_names
        for name in plain.table_names:
            pd.testing.assert_frame_equal(unweighted.to_dataframe(name), plain.to_dataframe(name), check_exact=True)
        slight = fit(SITES, similar_to="a", similarity_strength=1e-4)
        assert slight.posterior("a").statistics() == pytest.approx(plain.posterior("a").statistics(), rel=1e-3)

    def test_two_stage_bayes_is_the_fit_with_those_weights_given_by_hand(self):
        hyperprior = {"alpha": stats.expon(scale=5), "beta": stats.gamma(5)}
        fit = fit_two_stage_bayes(SITES, hyperprior=hyperprior, similar_to="a", similar_in="climate")
        by_hand = fit_two_stage_bayes(
            with_weights([1, *scaled_to_their_effective_size(np.exp([0, 0, -4, -4, -4]))]), hyperprior=hyperprior
        )
        for ask in (
            lambda f: f.population,
            lambda f: f.prior("a"),
            lambda f: f.posterior("a"),
            lambda f: f.new_plant(1, 2),
        ):
            assert ask(fit).statistics() == pytest.approx(ask(by_hand).statistics(), rel=1e-3)

    @pytest.mark.parametrize("method", ["marginal", "observed_rates"])
    def test_so_is_empirical_bayes(self, method):
        fit = fit_empirical_bayes(SITES, method=method, similar_to={"climate": "inland"})
        by_hand = fit_empirical_bayes(
            with_weights(scaled_to_their_effective_size(np.exp([-4, -4, -4, 0, 0, 0]))), method=method
        )
        assert fit.parameters == pytest.approx(by_hand.parameters)
        assert "The rate of the plant described is about" in fit.describe()

    @FITS
    @pytest.mark.filterwarnings("ignore:So few sources")
    def test_the_other_sources_are_not_drawn_towards_the_target(self, fit):
        weighted = fit(SITES, similar_to="a")
        plain = fit(SITES)
        assert weighted.posterior("a").mean() > plain.posterior("a").mean()
        assert weighted.posterior("f").statistics() == pytest.approx(plain.posterior("f").statistics())
        assert "weights by similarity" in weighted.describe("f")

    @FITS
    @pytest.mark.parametrize(
        ("arguments", "words"),
        [
            ({"similar_to": {"climate": "costal"}}, "no other source is 'costal'"),
            ({"similar_to": {"age": 90}, "similarity_strength": 20}, "far from every other source"),
            ({"similar_to": "c", "similar_in": "age", "similarity_strength": 20}, "So few sources resemble c"),
        ],
    )
    def test_a_plant_like_few_others_is_warned_of(self, fit, arguments, words):
        with pytest.warns(FitWarning) as caught:
            fit(SITES, **arguments)
        assert words in str(caught[0].message)

    def test_a_plant_whose_attributes_never_meet_in_one_source_is_warned_of(self):
        attributes = {"a": [*"yxxx"], "b": [*"xyxx"], "c": [*"xxyx"]}
        with pytest.warns(FitWarning, match="No other source resembles"):
            fit_two_stage_bayes(
                RateEvidence(None, [3, 5, 9, 4], 9, attributes=attributes), similar_to=dict.fromkeys("abc", "y")
            )

    def test_it_helps_when_the_attributes_matter_and_costs_little_when_they_do_not(self):
        helped = SIMILARITY.measure("Both", 20, samples=15)
        assert helped["Error, weighted"] < 0.7 * helped["Error, plain"]
        idle = SIMILARITY.measure("Neither attribute matters", 20, samples=15)
        assert idle["Error, weighted"] < 1.15 * idle["Error, plain"]
        assert min(helped["Covered, weighted"], idle["Covered, weighted"]) >= 85

    @pytest.mark.parametrize(
        ("data", "arguments", "message"),
        [
            (BOEING, {"similar_to": "aircraft 1"}, "no attributes"),
            (SITES, {"similar_to": "z"}, "no source 'z'"),
            (SITES, {"similar_to": {"size": 3}}, "no attribute 'size'"),
            (SITES, {"similar_to": "a", "similar_in": ["age", "size"]}, "no attribute 'size'"),
            (SITES, {"similar_to": {"age": "old"}}, "holds numbers"),
            (SITES, {"similar_to": {"age": None}}, "has no value of"),
            (SITES, {"similar_to": "a", "similarity_strength": -1}, "from 0 to 20"),
        ],
    )
    def test_errors_name_the_cause(self, data, arguments, message):
        with pytest.raises(DataError, match=message):
            fit_two_stage_bayes(data, **arguments)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_the_prior_on_the_error_factor_has_the_points_that_were_given():
    # One exact reading under a flat prior on μ says nothing of the spread, so the posterior is the prior.
    data = RateEvidence(None, median=[1.0], error_factor=[1])
    points = {"p05": 2, "p95": 10}
    fit = fit_two_stage_bayes(data, "lognormal", {"error_factor": points, "mu": stats.uniform(-40, 80)}, accuracy=4)
    sigmas = fit.to_dataframe().set_index("quantity").loc["sigma", ["lower", "upper"]].to_numpy(float)
    assert np.exp(Z95 * sigmas) == pytest.approx([2, 10], rel=0.01)
    with pytest.raises(DataError, match="95% point must be higher"):
        fit_two_stage_bayes(data, "lognormal", {"error_factor": {"p05": 5, "p95": 3}})


def test_bounds_that_cut_off_most_of_the_rate_are_a_warning():
    with pytest.warns(bathtub.FitWarning, match="not the evidence, decide the answer"):
        bathtub.fit_two_stage_bayes(bathtub.samples.boeing720(), bounds={"rate": (0, 5)}, accuracy=1)
