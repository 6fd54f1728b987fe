import warnings

import pytest
from matplotlib import pyplot
from scipy import stats

import bathtub
from bathtub import samples


@pytest.fixture(autouse=True)
def _no_windows():
    pyplot.close("all")  # the manual's examples leave theirs open
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


@pytest.fixture(scope="session")
def results():
    """One result of every kind."""
    parts = {"pump": stats.expon(scale=100), "valve": stats.weibull_min(2, scale=80)}
    book = b"component,failures,exposure\npump,1,9\npump,4,12\nvalve,0,30\nvalve,2,25\n"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bathtub.FitWarning)
        fleet = bathtub.fit_fleet(samples.simulated_fleet())
        pumps = bathtub.fit_lifetimes(samples.simulated_pumps())
        return {
            "lifetimes": pumps,
            "forecast": bathtub.forecast_failures(pumps, 2000),
            "replacement": bathtub.plan_replacement(pumps, 1, 8),
            "burn_in": bathtub.plan_burn_in(pumps, 200, 0.97),
            "one_family": bathtub.fit_lifetimes(samples.calvin(), "lognormal", "rank_regression"),
            "given_shape": bathtub.fit_lifetimes(samples.nelson_group6(), shape=2),
            "shape_prior": bathtub.fit_lifetimes(samples.calvin(), priors={"shape_median": 3}),
            "groups": bathtub.compare_groups(samples.simulated_pumps()),
            "modes": bathtub.fit_failure_modes(samples.simulated_pumps()),
            "piecewise": bathtub.fit_piecewise_weibull(samples.calvin(), 2),
            "empirical": bathtub.fit_empirical(samples.nelson_group6()),
            "gph": bathtub.fit_gph(samples.calvin()),
            "phase_type": bathtub.fit_phase_type(samples.nelson_group6(), 2),
            "one_shot": bathtub.fit_one_shot(samples.simulated_one_shot()),
            "fleet": fleet,
            "spares": fleet.spares(),
            "smoothed": bathtub.smooth_counts(samples.simulated_fleet()),
            "subsystems": bathtub.add_subsystems(samples.simulated_ships()),
            "life_cycle": bathtub.fit_life_cycle(samples.simulated_fleet(), 3),
            "repairs": bathtub.fit_repairs(samples.simulated_repairs()),
            "empirical_bayes": bathtub.fit_empirical_bayes(samples.boeing720()),
            "rate": bathtub.fit_rate(2, 5000, prior={"median": 1e-4, "error_factor": 3}),
            "two_stage": bathtub.fit_two_stage_bayes(samples.boeing720()),
            "system": bathtub.analyse_system(parts, "series"),
            "mixture": bathtub.analyse_system(parts, "mixture", shares=[0.3, 0.7]),
            "stress_strength": bathtub.analyse_system(parts, "difference"),
            "demonstration": bathtub.plan_demonstration(0.9, shape=2, test_length=1.5),
            "phase_counts": bathtub.compare_phase_counts(samples.calvin(), [1, 2]),
            "fleet_models": bathtub.compare_fleet_models(samples.simulated_fleet(), "later_ages", "holt"),
            "plans": bathtub.study_sampling_plans("slow", (4, 20), (4, 10), "proportion", replications=20),
            "life_plans": bathtub.study_sampling_plans("fast", (4, 20), 4, "proportion", 20, requirement=0.6),
            "listed_plan": bathtub.assess_sampling_plan("fast", [2, 9, 20], 30, "proportion", 20, requirement=0.6),
            "searched_plan": bathtub.search_sampling_plan("fast", 150, "proportion", 20),
            "spread_errors": bathtub.study_empirical_bayes([10], replications=2),
            "method_comparison": bathtub.compare_empirical_bayes(replications=20),
            "data_book": bathtub.compile_data_book(book),
        }
