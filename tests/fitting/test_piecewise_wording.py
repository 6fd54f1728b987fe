"""What a piecewise Weibull fit says and warns of, and that its sentence, tables and charts agree."""

import numpy as np
import pytest
from scipy import integrate, stats

import bathtub
from bathtub import FitWarning, Lifetimes, fit_piecewise_weibull
from support import observed, public
from trust.piecewise import BATHTUB, LOGNORMAL, WEIBULL, rounded

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

CALVIN = bathtub.samples.calvin()
SMOOTH = Lifetimes(LOGNORMAL.ppf((np.arange(300) + 0.5) / 300))


def test_a_change_that_a_smooth_family_explains_is_doubted_in_the_sentence_and_the_report():
    with pytest.warns(FitWarning, match="do not rule out a lognormal life"):
        fit = fit_piecewise_weibull(SMOOTH)
    assert fit.segments > 1
    assert "do not rule out a lognormal life" in fit.describe()
    assert "do not rule it out" in fit.to_html()


def test_a_given_number_of_segments_gets_that_doubt_as_a_note():
    fit = fit_piecewise_weibull(SMOOTH, segments=2)
    assert fit.warnings == ()
    assert any("lognormal" in note for note in fit.notes)


@pytest.mark.parametrize("failed_share", [0.05, 0.3])
def test_lives_beyond_the_data_are_said_marked_and_warned_of(failed_share):
    times = WEIBULL.ppf((np.arange(400) + 0.5) / 400)
    end = WEIBULL.ppf(failed_share)
    with pytest.warns(FitWarning, match="beyond the oldest unit"):
        fit = fit_piecewise_weibull(Lifetimes(np.minimum(times, end), times <= end))
    assert fit.b_lives([1, 10, 50])["extrapolated"].tolist() == [False, failed_share < 0.1, True]
    assert fit.curve([end, 2 * end])["extrapolated"].tolist() == [False, True]
    assert ("no unit was observed beyond" in fit.describe()) == (failed_share < 0.1)
    assert "median and mean life are extrapolated" in fit.describe()
    assert "Mean life (extrapolated)" in repr(fit)


def test_a_mean_beyond_the_data_is_said_although_most_units_failed():
    life = stats.weibull_min(0.35)
    fit = fit_piecewise_weibull(observed(life, 200, np.random.default_rng(0), "end"), segments=1)
    assert "The mean life is extrapolated" in fit.describe()
    assert "Median life (extrapolated)" not in repr(fit)


def test_the_integrated_circuits_have_no_b10_within_their_data():
    fit = fit_piecewise_weibull(public("ic_lfp1370"))
    assert "but no unit was observed beyond 1370" in fit.describe()
    assert "B10 life (extrapolated)" in repr(fit)


def test_complete_data_have_nothing_extrapolated():
    fit = fit_piecewise_weibull(CALVIN)
    assert "extrapolated" not in fit.describe() + repr(fit)
    assert fit.warnings == ()


@pytest.mark.parametrize("method", ["likelihood", "regression"])
@pytest.mark.parametrize("seed", range(8))
def test_a_segment_rises_or_falls_exactly_where_its_interval_leaves_out_one(seed, method):
    fit = fit_piecewise_weibull(observed(BATHTUB, 40, np.random.default_rng(seed)), 2 + seed % 2, method)
    phrases = fit.describe().split(". ")[0].split(", then ")
    table = fit.to_dataframe("parameters")
    assert ["rises" in phrase for phrase in phrases] == (table["shape_lower"] > 1).tolist()
    assert ["falls" in phrase for phrase in phrases] == (table["shape_upper"] < 1).tolist()


def test_calvins_hazard_is_higher_after_the_change_but_not_shown_to_rise():
    sentence = fit_piecewise_weibull(CALVIN).describe()
    assert sentence.startswith("The hazard shows no clear trend until 7540, then is higher on average.")
    assert "drops to zero at 7540 only because the model restarts" in sentence


def test_aarsets_restarts_are_explained():
    sentence = fit_piecewise_weibull(public("aarset")).describe()
    assert "until 79, then restarts from zero and rises steeply" in sentence
    assert "drops to zero at 21 and 79" in sentence


def test_a_segment_that_rises_from_far_below_the_last_is_called_lower():
    life = bathtub.PiecewiseWeibull([1, 2], [10, 1000], [10])
    fit = fit_piecewise_weibull(life.rvs(300, random_state=0), segments=2)
    assert "is lower on average but restarts from zero and rises" in fit.describe()


def test_the_chart_and_the_table_show_each_segments_mean_hazard():
    fit = fit_piecewise_weibull(CALVIN)
    spans = [(0, 7540), (7540, CALVIN.last_time)]
    expected = [integrate.quad(fit.distribution.hazard, *span)[0] / np.ptp(span) for span in spans]
    assert fit.to_dataframe("parameters")["mean_hazard"].tolist() == pytest.approx(expected)
    chart = fit._chart("hazard")
    assert chart.series[-1].y == pytest.approx(np.repeat(expected, 2))
    assert chart.y.high > max(expected)
    assert "restarts" in chart.caption
    assert "restarts" not in fit_piecewise_weibull(CALVIN, 1)._chart("hazard").caption


def test_a_change_among_the_first_few_failures_is_not_ruled_out():
    late = bathtub.PiecewiseWeibull([0.5, 4], [1e5, 60], [100])
    fit = fit_piecewise_weibull(late.ppf((np.arange(60) + 0.5) / 60), segments=2)
    place = fit.to_dataframe().set_index("quantity").loc["change_point_1"]
    assert place["lower"] < 100 < place["estimate"]


def test_the_warning_of_rounded_times_offers_intervals():
    with pytest.warns(FitWarning, match="look rounded.*from_intervals"):
        fit_piecewise_weibull(rounded(stats.expon(), 100, np.random.default_rng(0)))
