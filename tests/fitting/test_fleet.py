import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import bathtub
from bathtub import DataError, FitError, FitWarning, FleetCounts, fit_fleet, fit_life_cycle
from bathtub.fitting.fleet import prediction
from bathtub.fitting.fleet.cells import Cells
from bathtub.fitting.fleet.integration import Points, Posterior
from bathtub.fitting.fleet.negative_binomial import log_negative_binomial
from bathtub.fitting.fleet.priors import SCALES, complete
from bathtub.fitting.fleet.tree import LEAST_VARIANCE, solve_top
from fleet_support import navy, simulate
from support import shared
from trust.fleets import basis

SMALL = simulate(np.random.default_rng(1), types=3, units=3)


def pinned(values):
    """Priors that all but fix the five scales."""
    return {
        f"{n}_{part}": v
        for n, value in zip(SCALES, values, strict=False)
        for part, v in (("shape", 1e4), ("rate", 1e4 / value))
    }


def prior_covariance(frame, scales, span):
    """Of the curves' values at the rows, as one dense matrix."""
    splines = basis(frame.age, *span)
    gram = splines @ splines.T
    same_type, same_unit = (np.equal.outer(*[pd.factorize(frame[name])[0]] * 2) for name in ("type", "unit"))
    return (
        1
        + gram
        + same_type * (scales[0] ** 2 + scales[1] ** 2 * gram)
        + same_unit * (scales[2] ** 2 + scales[3] ** 2 * gram)
    )


def test_the_normal_model_matches_the_navy_reference():
    fit, reference = fit_fleet(navy(), "normal"), pd.read_csv(shared("reference/navy_posterior.csv"))
    assert (abs(fit.to_dataframe("curves")["mean"] - reference["mean"]) / reference.stan_sd).max() < 0.1
    rows = fit._rows({"type": reference.curve.str.removeprefix("type "), "age": reference.age})
    assert prediction.curve_deviation(fit._posterior, rows)[0] == pytest.approx(reference.stan_sd, rel=0.15)
    assert fit.to_dataframe().estimate[:5].to_numpy() == pytest.approx([0.34, 0.467, 0.445, 0.822, 0.5195], rel=0.03)


def test_with_known_scales_the_normal_model_is_a_gaussian_process():
    scales, known = [0.4, 0.5, 0.3, 0.6, 0.5], SMALL.to_dataframe()
    new = pd.DataFrame(
        {"type": ["0", "1", "1", "new"], "unit": ["0-1", "x", "x", "y"], "age": [4, 5, 6, 9], "exposure": 1.0}
    )
    rates, n = known.failures / known.exposure, len(known)
    both = pd.concat([known, new])
    covariance = prior_covariance(both, scales, (known.age.min(), known.age.max())) + np.diag(0.25 / both.exposure)
    gain = covariance[n:, :n] @ np.linalg.inv(covariance[:n, :n])
    mean, left = (
        rates.mean() + gain @ (rates - rates.mean()),
        (covariance[n:, n:] - gain @ covariance[:n, n:]) * rates.var(ddof=0),
    )
    fit, deviation = fit_fleet(SMALL, "normal", priors=pinned(scales)), np.sqrt(np.diag(left))
    predicted = fit.predict(new)
    assert predicted["mean"].to_numpy() == pytest.approx(mean, rel=0.01)
    assert predicted.upper.to_numpy() == pytest.approx(stats.norm.ppf(0.95, mean, deviation), rel=0.01)
    assert fit.log_probability(new.assign(failures=20)) == pytest.approx(
        stats.norm.logpdf(20, mean, deviation), abs=0.02
    )
    assert fit.spares(new).stock() == pytest.approx(stats.norm.ppf(0.95, mean.sum(), np.sqrt(left.sum())), rel=0.015)


def test_the_negative_binomial_model_matches_brute_force_sampling_from_its_prior():
    data = FleetCounts(["a", "a", "a", "b"], ["u", "u", "v", "w"], [1, 3, 2, 3], [0, 4, 9, 2], [1, 0.5, 1, 1])
    new = pd.DataFrame({"type": ["a", "b"], "unit": ["u", "x"], "age": [2, 2], "failures": [3, 3]})
    both, generator, draws = pd.concat([data.to_dataframe(), new]), np.random.default_rng(0), 400_000
    scales = generator.exponential([0.5, 0.5, 1, 1, 1, 1], (draws, 6))
    splines, logs = basis(both.age, 1, 3), np.log(15 / 3.5)
    for groups, level, curve in (
        ([0] * 6, 1, 1),
        (both.type, scales[:, :1], scales[:, 1:2]),
        (both.unit, scales[:, 2:3], scales[:, 3:4]),
    ):
        which = pd.factorize(np.array(groups))[0]
        for group in set(which):
            shift = level * generator.normal(size=(draws, 1)) + curve * generator.normal(size=(draws, 7)) @ splines.T
            logs = logs + (which == group) * shift
    means = np.exp(logs.clip(-30, 30)) * both.exposure.fillna(1).to_numpy()
    dispersion = np.clip((means / (15 / 4)) ** (1 - np.exp(-scales[:, 5:])) / scales[:, 4:5] ** 2, 1e-4, 1e7)
    counts = stats.nbinom(dispersion, dispersion / (dispersion + means))
    chances = counts.logpmf(both.failures.to_numpy())
    weights = special.softmax(chances[:, :4].sum(axis=1))
    fit = fit_fleet(data)
    assert fit.to_dataframe().estimate[:6].to_numpy() == pytest.approx(weights @ scales, rel=0.08)
    assert fit.log_probability(new) == pytest.approx(np.log(weights @ np.exp(chances[:, 4:])), abs=0.05)
    upper = np.append([0] * 4, fit.predict(new).upper)
    assert (weights @ counts.cdf(upper))[4:] == pytest.approx(0.95, abs=0.012)


@pytest.mark.parametrize(("protocol", "fleets"), [("later_ages", 25), ("units", 10), ("types", 20)])
def test_predictive_intervals_cover_on_simulated_fleets(protocol, fleets):
    generator = np.random.default_rng(4)
    tables = [
        bathtub.compare_fleet_models(simulate(generator), protocol, "negative_binomial", folds=3).to_dataframe()
        for _ in range(fleets)
    ]
    assert 0.85 <= pd.concat(tables).coverage.mean() <= 0.95


def test_cross_validation_on_the_navy_data():
    table = bathtub.compare_fleet_models(navy(), "cells", ["negative_binomial", "normal"]).to_dataframe()
    counted, normal = table.iloc[0], table.iloc[1]
    assert 0.85 <= counted.coverage <= 0.95
    assert counted.log_score > normal.log_score
    assert counted.rmse <= 1.1 * normal.rmse


@pytest.mark.parametrize("model", ["negative_binomial", "normal"])
def test_the_order_of_rows_and_pickling_change_nothing(model):
    fit = fit_fleet(SMALL, model)
    shuffled = fit_fleet(SMALL.to_dataframe().sample(frac=1, random_state=0), model)
    for other in (shuffled, pickle.loads(pickle.dumps(fit))):
        pd.testing.assert_frame_equal(other.curve(unit="1-1"), fit.curve(unit="1-1"), rtol=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        FleetCounts("a", "u", 3, [4]),
        FleetCounts("a", ["u", "u", "v"], [1, 2, 2], [0, 9, 3]),
        FleetCounts("a", "u", [1, 2, 3], [10**6] * 3),
    ],
    ids=repr,
)
def test_the_smallest_fleets_give_ordered_bands(data):
    fit = fit_fleet(data)
    for curve in (fit.curve(), fit.curve("a"), fit.curve(unit="u")):
        assert curve.eval("0 < lower < mean < upper").all()


def test_spares_keep_the_uncertainty_that_units_share():
    fit = fit_fleet(SMALL)
    together = pd.DataFrame({"type": "new", "unit": range(20), "age": 5})
    apart, shared_type = fit.spares(together.assign(type=[f"n{i}" for i in range(20)])), fit.spares(together)
    assert shared_type.stock(0.05) < apart.stock(0.05) < apart.stock(0.95) < shared_type.stock(0.95)
    one = pd.DataFrame({"unit": ["0-0"], "age": [7]})
    assert fit.spares(one).stock() == pytest.approx(fit.predict(one).upper[0], rel=0.05)
    assert fit.spares(one).mean == pytest.approx(fit.predict(one)["mean"][0], rel=0.03)
    with pytest.warns(FitWarning, match="held level"):
        assert "9 units" in fit.spares(years=20).describe()


def test_poor_integration_is_reported(monkeypatch):
    monkeypatch.setattr("bathtub.fitting.fleet.integration.POINTS", 16)
    with pytest.warns(FitWarning, match="effective points"):
        assert not fit_fleet(SMALL).converged


@pytest.mark.parametrize(
    ("action", "error", "cause"),
    [
        (lambda: fit_fleet(FleetCounts("a", "u", [1, 2], [0, 0])), FitError, "No unit failed"),
        (lambda: fit_fleet(FleetCounts("a", "u", [1, 2], [3, 3]), "normal"), FitError, "counts are equal"),
        (lambda: fit_fleet(SMALL, priors={"sigma": 1}), DataError, "unit_curve_rate"),
        (lambda: fit_fleet(SMALL, priors={"noise_rate": -1}), DataError, "from 0.01"),
        (lambda: fit_fleet(SMALL, "normal").curve(type="z"), DataError, "no type 'z'"),
        (lambda: fit_fleet(SMALL, "normal").curve("1", "0-0"), DataError, "not this unit's type"),
        (lambda: fit_life_cycle(FleetCounts("a", "u", 1, [3])), FitError, "two ages"),
    ],
)
def test_errors_name_the_cause(action, error, cause):
    with pytest.raises(error, match=cause):
        action()


def test_mirroring_follows_the_navys_late_rise():
    means = navy().to_dataframe().groupby("age").failures.mean().to_numpy()
    curves = (fit_life_cycle(navy(), mirror=mirror).to_dataframe("curve") for mirror in (True, False))
    mirrored, plain = (np.sqrt(np.mean((curve.fitted - means) ** 2)) for curve in curves)
    assert mirrored <= 8.5
    assert mirrored < plain


def test_a_life_cycle_with_thin_empty_and_quiet_ages():
    data = FleetCounts("a", ["u", "u", "u", "u", "v"], [11, 12, 14, 15, 15], [8, 4, 0, 6, 0])
    fit = fit_life_cycle(data, phases=6)
    assert fit.to_dataframe("curve").expected.to_numpy() == pytest.approx([8, 4, 2, 0, 3], abs=0.02)
    assert "No unit was observed at age 13" in fit.notes[0]
    np.testing.assert_allclose(fit.cdf([0])[0], [0, 0, np.nan, 1, 0.5])


def test_an_exponential_life_cycle_is_given_back():
    ages = np.arange(1, 26)
    counts = np.round(1e5 * np.diff(stats.expon.cdf(np.arange(26), scale=2)))
    fit = fit_life_cycle(FleetCounts("a", "u", ages, counts), phases=1, mirror=False)
    assert fit.to_dataframe("curve").fitted.to_numpy() == pytest.approx(counts, rel=1e-3, abs=1)


def test_the_log_probability_of_a_count_is_scipys():
    counts, means, dispersions = np.meshgrid([0, 1, 7, 300, 1e5], [1e-3, 2, 500], np.exp(np.linspace(-9, 14, 24)))
    expected = stats.nbinom.logpmf(counts, dispersions, dispersions / (dispersions + means))
    assert log_negative_binomial(counts, np.log(means), dispersions) == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_a_very_large_fleets_evidence_is_as_settled_as_a_small_ones(monkeypatch):
    generator, units = np.random.default_rng(0), np.repeat(np.arange(10_000), 7)
    counts = generator.poisson(20 * generator.lognormal(0, 0.3, 10_000)[units] * generator.gamma(6, 1 / 6, units.size))
    cells = Cells(FleetCounts(units % 10, units, np.arange(units.size) % 7, counts), "negative_binomial", 2)
    priors, start = complete("negative_binomial", None), np.array([0.2, 0.3, 0.3, 0.3, 0.41, 0.04])
    scales, near = np.array([[*start[:5], 0.02], [*start[:5], 0.07]]), cells.solve(start[None], priors, None)

    def evidence():
        return Posterior(cells, Points(scales, cells.solve(scales, priors, near), np.zeros(2)), priors).log_density

    usual = evidence()
    monkeypatch.setattr("bathtub.fitting.fleet.cells._TOLERANCE", 1e-4)
    assert np.diff(usual) == pytest.approx(np.diff(evidence()), abs=0.3)


@pytest.mark.parametrize("knots", [2, 5, 12])
@pytest.mark.parametrize("curve_sd", [1e-4, 0.6])
def test_the_units_windows_give_what_one_dense_matrix_gives(knots, curve_sd):
    cells = Cells(SMALL, "normal", knots)
    priors = complete("normal", None)
    scales = np.array([[0.4, 0.5, 0.3, curve_sd, 0.5]])
    solution = cells.solve(scales, priors, None)
    top = solve_top(solution.to_types, scales, priors)
    units = cells._windows.condition(solution.precisions, solution.shifts, scales[:, 2], scales[:, 3])
    means, variances = cells._windows.at_cells(units, top.types.marginal(top.fleet))

    gram = cells.basis(cells.ages) @ cells.basis(cells.ages).T
    prior = 0
    for groups, level, curve in (
        (0 * cells._unit, 1, 1),
        (cells.type_of[cells._unit], 0.4, 0.5),
        (cells._unit, 0.3, curve_sd),
    ):
        prior = prior + np.equal.outer(groups, groups) * (level**2 + (curve**2 + LEAST_VARIANCE) * gram)
    values = (solution.shifts / solution.precisions)[:, 0]
    covariance = prior + np.diag(1 / solution.precisions[:, 0])
    gain = prior @ np.linalg.inv(covariance)
    evidence = stats.multivariate_normal(cov=covariance).logpdf(values) + values.size * np.log(2 * np.pi) / 2
    assert means[:, 0] == pytest.approx(gain @ values, abs=1e-7)
    assert variances[:, 0] == pytest.approx(np.diag(prior - gain @ prior), rel=1e-7)
    assert solution.constant + top.log_evidence == pytest.approx(evidence, abs=1e-6)


def test_a_points_solution_does_not_depend_on_the_others():
    cells = Cells(SMALL, "negative_binomial", 5)
    priors = complete("negative_binomial", None)
    scales = np.random.default_rng(0).exponential(0.5, (8, 6))
    together = cells.solve(scales, priors, None)
    alone = [cells.solve(point[None], priors, None).constant[0] for point in scales]
    assert together.settled.all()
    assert together.constant == pytest.approx(alone, rel=1e-9)


@pytest.mark.parametrize("seed", [21, 22, 23])
def test_many_more_points_hardly_move_the_curves(seed, monkeypatch):
    data = simulate(np.random.default_rng(seed), types=3, units=4)
    usual = fit_fleet(data)
    monkeypatch.setattr("bathtub.fitting.fleet.integration.POINTS", 2048)
    monkeypatch.setattr("bathtub.fitting.fleet.cells._TOLERANCE", 1e-3)
    fine = fit_fleet(data)
    deviations = prediction.curve_deviation(fine._posterior, fine._rows(data.to_dataframe()))[0]
    rough, exact = (np.log(fit.to_dataframe("fitted")[["mean", "lower", "upper"]]) for fit in (usual, fine))
    gaps = (rough - exact).abs().div(deviations, axis=0).max()
    assert usual._posterior.effective_size > 128
    assert gaps["mean"] < 0.05
    assert gaps[["lower", "upper"]].max() < 0.1


@pytest.mark.parametrize("unevenness", [0, 0.3, 3])
def test_a_mixtures_quantiles_invert_its_cdf(unevenness):
    generator = np.random.default_rng(0)
    means = generator.normal(0, unevenness, (200, 12))
    deviations = generator.lognormal(0, unevenness / 2, means.shape)
    mixture = prediction.Mixture(generator.dirichlet(np.ones(12)), means, deviations)
    levels = np.array([1e-4, 0.05, 0.5, 0.95, 0.999])
    misses = special.ndtri(mixture.cdf(mixture.quantiles(levels))) - special.ndtri(levels)[:, None]
    assert np.abs(misses).max() < 1e-6
