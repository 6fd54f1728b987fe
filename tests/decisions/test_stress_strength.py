"""Stress against strength, against closed forms and quadrature."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import bathtub
from family_oracles import even_sample, quietly
from trust.study import summary_of

LOOSE = 0.02  # the tolerance of the GPH, which plays no part in the figures


def analysed(parts, **options):
    return quietly(parts, "difference", function=bathtub.analyse_system, tolerance=LOOSE, **options)


@settings(max_examples=12)
@given(st.floats(-2, 9), st.floats(5, 50), st.floats(5, 50))
def test_two_normals_have_the_textbook_chance_and_index(index, strength_sd, stress_sd):
    margin = index * np.hypot(strength_sd, stress_sd)
    result = analysed([stats.norm(600 + margin, strength_sd), stats.norm(600, stress_sd)])
    summary = summary_of(result)["estimate"]
    assert result.failure_chance == pytest.approx(stats.norm.sf(index), rel=0.002, abs=0)
    assert summary["reliability_index"] == pytest.approx(index, abs=0.002)
    assert summary["safety_factor"] == pytest.approx(1 + margin / 600)


def test_a_weibull_against_a_lognormal_agrees_with_quadrature():
    strength, stress = stats.weibull_min(9, scale=520), stats.lognorm(0.2, scale=220)
    result = analysed([strength, stress], unit="MPa")
    expected, _ = integrate.quad(lambda value: strength.cdf(value) * stress.pdf(value), 0, 2000, points=[220, 520])
    assert result.failure_chance == pytest.approx(expected, rel=0.002)
    of_strength, of_stress, typical = result._chart("densities").series
    assert of_strength.y == pytest.approx(strength.pdf(of_strength.x))
    assert of_stress.y == pytest.approx(stress.pdf(of_stress.x))
    below, _ = integrate.quad(lambda value: strength.cdf(value) * stress.pdf(value), 0, typical.values[0])
    assert below / expected == pytest.approx(0.5, abs=0.03)
    assert "MPa" in result.describe()
    assert "A unit meets one stress" in result.to_html()


def test_the_shaded_area_of_the_margin_is_the_chance():
    result = analysed([stats.norm(500, 50), stats.norm(420, 40)])
    shaded = result._chart("margin").series[0]
    assert integrate.trapezoid(shaded.upper, shaded.x) == pytest.approx(result.failure_chance, rel=0.01)


@pytest.mark.parametrize("names", [("Load", "Bolt"), ("Bolt", "Shear strength"), ("stress", "strength")])
def test_names_that_say_which_is_the_stress_prevail_over_the_order(names):
    result = analysed(dict(zip(names, [stats.expon(scale=1), stats.expon(scale=9)], strict=True)))
    assert result.names == names[::-1]
    assert result.failure_chance == pytest.approx(0.1)


def test_the_weakest_link_of_a_chain_can_be_the_strength():
    links = dict.fromkeys(["1", "2", "3"], stats.expon(scale=27))
    result = analysed(links | {"load": stats.expon(scale=1)}, blocks={"chain": {"parts": links}})
    assert result.failure_chance == pytest.approx(0.1)
    assert "chain" in result._insets()["block_diagram"]().html


def test_the_interval_for_a_fitted_exponential_strength_is_the_exact_one():
    values = even_sample(stats.expon(scale=900), 10)
    result = analysed([quietly(values, "exponential"), stats.expon(scale=100)])
    means = 2 * values.sum() / stats.chi2(20).ppf([0.05, 0.95])
    bounds = summary_of(result).loc["failure_chance", ["lower", "upper"]].tolist()
    assert bounds == pytest.approx(100 / (100 + means), rel=0.03)


@pytest.mark.parametrize(("mean_stress", "is_warned"), [(250, True), (450, False)])
def test_a_chance_from_beyond_the_measurements_is_warned_of(mean_stress, is_warned):
    strength = quietly(even_sample(stats.norm(500, 50), 30), "normal")
    stress = quietly(even_sample(stats.norm(mean_stress, 30), 30), "normal")
    warnings = " ".join(analysed([strength, stress]).warnings)
    assert ("strengths below the lowest" in warnings) == is_warned
    assert ("stresses above the highest" in warnings) == is_warned


def test_two_samples_with_no_family_give_the_share_of_losing_pairs():
    generator = np.random.default_rng(3)
    strengths, stresses = generator.normal(500, 50, 15), generator.normal(430, 50, 12)
    result = analysed([bathtub.fit_empirical(strengths), bathtub.fit_empirical(stresses)])
    assert result.failure_chance == pytest.approx(np.mean(strengths[:, None] <= stresses), rel=0.002)
    assert all(series.heights.sum() > 0 for series in result._chart("densities").series[:2])


def test_a_chance_beyond_the_integral_is_given_only_as_a_limit():
    assert "is below 1e-25" in analysed([stats.norm(2000, 50), stats.norm(300, 40)]).describe()
