"""Every slider of every estimator, with settings under which it is shown and changes a chart."""

from typing import NamedTuple


class Case(NamedTuple):
    code: str
    sliders: list[str]
    tab: str | None = None
    choices: tuple[tuple[str, object], ...] = ()  # the label and the value of each control that is set first

    @property
    def cell(self):
        lines = [f"estimator = bathtub.{self.code}", "parts = [*bathtub.widgets.kit.panel.descendants(estimator)]"]
        lines += [
            f"next(p for p in parts if getattr(p, 'description', '') == {label!r}).value = {value!r}"
            for label, value in self.choices
        ]
        return "\n".join([*lines, "estimator.result", "estimator"])


_UNFOLDED = (("Numerical settings", True),)
_WITH_ATTRIBUTES = "b'failures,exposure,age\\n1,9,3\\n4,12,5\\n9,8,20\\n7,5,24\\n', similar_to=1"

CASES = [
    Case("LifetimesEstimator()", ["Confidence level"]),
    Case("LifetimesEstimator()", ["Confidence level"], tab="Groups"),
    Case("LifetimesEstimator()", ["Confidence level"], tab="Modes"),
    Case("LifetimesEstimator()", ["Horizon", "Service level"], tab="Forecast"),
    Case("LifetimesEstimator()", ["Cost ratio"], tab="Replace"),
    Case("LifetimesEstimator()", ["Mission", "Reliability"], tab="Replace", choices=(("Plan", "burn_in"),)),
    Case("LifetimesEstimator(shape=2)", ["Shape"]),
    Case("LifetimesEstimator(priors={'shape_median': 2})", ["Shape's median", "Error factor"]),
    Case("PiecewiseWeibullEstimator()", ["Confidence level"]),
    Case("PiecewiseWeibullEstimator(method='regression')", ["Significance"]),
    Case("GPHEstimator()", ["Rate λ"]),
    Case("PhaseTypeEstimator()", ["Phases", "Bins"]),
    Case("SystemBuilder(structure='k_out_of_n', k=1)", ["Parts needed, k"]),
    Case("SystemBuilder({'Pump': bathtub.fit_lifetimes(bathtub.samples.calvin())})", ["Confidence level"]),
    Case("FleetEstimator()", ["Knots", "Confidence level", "Shape", "Rate"], choices=_UNFOLDED),
    Case("FleetEstimator()", ["Mean", "Level sd", "Curve sd"], choices=(("Prior", "fleet_level"),)),
    Case("FleetEstimator()", ["Years ahead", "Service level"], tab="Spares"),
    Case("FleetEstimator(bathtub.samples.simulated_ships())", ["Years ahead", "Service level", "Age"], "Subsystems"),
    Case("FleetEstimator()", ["Window", "Smoothing α"], tab="Smoothing"),
    Case("LifeCycleEstimator()", ["Phases", "Bins", "Age"]),
    Case("RepairEstimator()", ["Forecast horizon", "Confidence level"]),
    Case("RepairEstimator()", ["Confidence level"], tab="Types"),
    Case("EmpiricalBayesEstimator()", ["Confidence level", "Similarity"]),
    Case("EmpiricalBayesEstimator()", ["Shape α", "Rate β", "Plants", "Exposure of each", "Samples"], tab="Simulation"),
    Case(
        "EmpiricalBayesEstimator()",
        ["Median rate", "Spread σ"],
        tab="Simulation",
        choices=(("True population", "lognormal"),),
    ),
    Case("DataBook()", ["Expected spread", "Vagueness of the centre", "Accuracy"], choices=_UNFOLDED),
    Case("TwoStageBayesEstimator()", ["Expected spread", "Vagueness of the centre", "Accuracy"], choices=_UNFOLDED),
    Case("TwoStageBayesEstimator()", ["Confidence level", "Similarity"]),
    Case("TwoStageBayesEstimator(hyperprior='uniform')", ["Upper bound of α", "Upper bound of β"]),
    Case("TwoStageBayesEstimator(hyperprior='uniform', family='lognormal')", ["Upper bound of σ"]),
    Case(f"EmpiricalBayesEstimator({_WITH_ATTRIBUTES})", ["Strength"]),
    Case(f"TwoStageBayesEstimator({_WITH_ATTRIBUTES})", ["Strength"]),
    Case("TwoStageBayesEstimator()", ["Prior rate", "Prior error factor"], choices=(("Show one-stage update", True),)),
    Case(
        "TwoStageBayesEstimator()", ["Error factor, 5%", "Error factor, 95%"], choices=(("Hyperprior", "error_factor"),)
    ),
    Case("OneShotEstimator()", ["Requirement", "Confidence level"]),
    Case("OneShotEstimator(method='beta')", ["Beta: prior passes", "Beta: prior failures"]),
    Case("OneShotEstimator(method='normal')", ["Normal: mean", "Normal: sd"]),
    Case("OneShotEstimator(method='truncated_uniform')", ["Uniform: upper end"]),
    Case("DemonstrationPlanner()", ["Reliability", "Confidence level", "Allowed failures", "Producer's risk"]),
    Case("DemonstrationPlanner(units=10, shape=2, test_length=1.5)", ["Units", "Test length", "Shape"]),
    Case("DemonstrationPlanner(mtbf=1000, total_time=5000, confidence_level=None)", ["MTBF", "Total time"]),
    Case(
        "SamplingPlanner()",
        ["Sample size", "Inspections", "Yearly decline", "Cost of a unit", "Cost of an inspection", "Target MSE"],
    ),
    Case("SamplingPlanner()", ["First-year reliability"]),
    Case("SamplingPlanner('fast', requirement=0.6)", ["Requirement", "To within", "With a chance of"]),
    Case("SamplingPlanner(methods='beta')", ["Beta: prior passes", "Beta: prior failures"]),
    Case("SamplingPlanner(methods='normal')", ["Normal: mean", "Normal: sd"]),
    Case("SamplingPlanner(methods='truncated_uniform')", ["Uniform: upper end"]),
]
