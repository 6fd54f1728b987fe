"""What each table of a report holds, for a reader who does not have the manual at hand."""

from collections.abc import Mapping

import pandas as pd

from ..decisions import (
    BurnInPlan,
    DemonstrationPlan,
    FailureForecast,
    ReplacementPlan,
    StressStrengthAnalysis,
    SystemAnalysis,
)
from ..decisions.decision import Decision
from ..fitting.families import FailureModesFit, GroupComparison, LifetimesFit
from ..fitting.fleet import FleetFit, LifeCycleFit, SmoothedCounts, SparesForecast, SubsystemForecast
from ..fitting.lifetimes import EmpiricalFit, GPHFit, PiecewiseWeibullFit
from ..fitting.one_shot import OneShotFit
from ..fitting.phase_type import PhaseTypeFit
from ..fitting.rates import EmpiricalBayesFit, RateFit, TwoStageBayesFit
from ..fitting.rates.model import rate_unit
from ..fitting.repairs import RepairFit
from ..fitting.result import FitResult
from ..studies import FleetComparison, MethodComparison, PhaseCountComparison, SamplingPlan, SamplingStudy
from ..text import percent

_WITHOUT_AGES = ("families", "generator", "models", "tests", "trace", "weights")
_STEPS = "The reliability falls between the start and the time, which are equal for an exact failure."
_B10 = "The B10 life is the age by which a tenth have failed."
_GAP = "The largest gap is the greatest distance between"
_EMPIRICAL = f"The estimate that assumes no distribution. {_STEPS}"
_SIMILARITY = "A source's weight is its similarity, scaled and capped at 1, times any weight of its own."
_OF_ONE_RATE = {
    "distribution": "The chance that the rate is at most each value.",
    "densities": "The density of the rate, before and after its own record.",
}
_OF_A_LIFE = {
    "curve": "The fitted life at each age. The bounds are those of the reliability.",
    "b_lives": "The age by which each percentage of the units has failed.",
}

_CAPTIONS: Mapping[type[FitResult], Mapping[str, str]] = {
    PiecewiseWeibullFit: {
        "summary": f"A shape below 1 is a falling hazard, and one above 1 is a rising hazard. {_B10}",
        "parameters": "Each segment's ages, shape and scale, and its mean hazard over the observed ages.",
        **_OF_A_LIFE,
        "tests": "The evidence for each number of segments against one fewer.",
        "empirical": _EMPIRICAL,
    },
    LifetimesFit: {
        "summary": _B10,
        "families": "A lower AIC is better. The weight is the family's share in the average.",
        "parameters": "Each family's parameters, with intervals that take that family as known.",
        **_OF_A_LIFE,
        "empirical": _EMPIRICAL,
    },
    FailureModesFit: {
        "summary": f"The life of a unit under all the modes that remain. {_B10}",
        "modes": "The gain is the factor by which the unit's B10 life would grow if that mode alone were removed.",
        "parameters": "The parameters of each mode's family, or of its best one.",
        **_OF_A_LIFE,
    },
    GroupComparison: {
        "summary": f"{_B10} The ratio is that of each group's B10 life to the reference group's.",
        "tests": "A small p-value speaks against what the test is named for. The log-rank test is of the same life.",
        "models": "The groups each with its own life, with one shape or spread for all, and with one life for all.",
        "parameters": "The parameters of each group's family, or of its best one.",
    },
    FailureForecast: {
        "summary": "The bounds are those of a prediction. The service level is the chance that the stock suffices.",
        "periods": "The failures expected in each period, their total up to its end, and the stock for that total.",
        "units": "Each unit's chance of failing within the horizon, and the age that it will still gain.",
        "distribution": "The chance of each total of failures, and the chance that so many spares suffice.",
    },
    ReplacementPlan: {
        "summary": "The saving is a share of the cost of running to failure. Replacing pays if it saves at least 1%.",
        "costs": "The long-run cost of replacing at each age.",
    },
    BurnInPlan: {
        "summary": "The shortest burn-in that meets the required reliability.",
        "curve": "The reliability for the mission after each length of burn-in.",
    },
    EmpiricalFit: {"curve": _STEPS},
    GPHFit: {
        "summary": f"{_GAP} the GPH's cdf and its target's. {_B10}",
        "convergence": "How the GPH approaches its target as the rate λ grows.",
        "curve": "The GPH and its target at each age.",
        "weights": "The chance of each number of stages. Weights of zero are left out.",
    },
    PhaseTypeFit: {
        "summary": f"{_GAP} the fitted cdf and that of the data or the target. {_B10}",
        "parameters": "Each phase's chance of being the first, the rate of leaving it, and the rate of failing in it.",
        "generator": "The matrix T of the rates from each phase to each other.",
        "curve": "The fitted life at each age.",
        "trace": "The log-likelihood after each iteration of EM.",
    },
    OneShotFit: {
        "summary": "The storage life is the age at which the reliability falls below the requirement.",
        "reliability": "The reliability at each tested age.",
    },
    FleetFit: {
        "summary": "How much the types, the units and the counts vary in the model. An sd is a standard deviation.",
        "curves": "A unit's expected failures at each age, for the fleet and for each type.",
        "fitted": "The data, with each unit's expected count.",
        "priors": "The parameters of the priors, including those left at their defaults.",
        "weights": "The splines times these weights give the log of the rate, or in the normal model the rate.",
    },
    SmoothedCounts: {
        "summary": "The forecasts are for the next age. An error is the RMSE of the forecasts one age ahead.",
        "curves": "Each age's mean count, and its forecasts from the ages before it.",
    },
    SubsystemForecast: {
        "summary": "The stock is for all the subsystems together. Their correlation is 0 if they fail independently.",
        "subsystems": "Each subsystem's failures so far and to come, and the stock for it alone.",
        "stocks": "The stock by each way of adding, and the chance that it suffices under the measured correlation.",
        "correlations": "How far the counts of two subsystems depart from their curves together.",
        "distribution": "The chance of each total of failures, and the chance that so many spares suffice.",
        "ages": "One unit's count at each age. The rows that name no subsystem are of the whole unit.",
    },
    SparesForecast: {
        "summary": "The service level is the chance that the stock suffices.",
        "distribution": "The chance of each total of failures, and the chance that so many spares suffice.",
    },
    LifeCycleFit: {
        "curve": "A unit's expected failures at each age, and the curve through them.",
        "ages": "The units seen at each age, their mean count, and the mean and median of that age's own fit.",
        "generator": "The curve's chances π of starting in each phase, and the matrix T of the rates between phases.",
    },
    RepairFit: {
        "summary": "A shape above 1 is a rising rate. The clustering is 1 for failures that come at random.",
        "mcf": "The mean cumulative function (MCF): the failures that a unit has had by each age, on average.",
        "forecast": "The failures of all the units in service, from now until each time ahead.",
        "tests": "A small p-value speaks for a trend, against the power law, or against units or types that age alike.",
        "units": "The failures that the power law expects of each record, and the unit's rate over the fleet's.",
        "groups": "Each type's own fit. A doubtful one has a warning of its own.",
        "mcf_by_group": "Each type's own mean cumulative function.",
    },
    EmpiricalBayesFit: {
        "summary": "The population's parameters, the rate of a new plant, and the test of one common rate.",
        "sources": "Each plant's own rate with its exact interval, and its estimate in the light of the others.",
        "similarity": _SIMILARITY,
    },
    RateFit: {"summary": "The error factor is the 95% point over the median.", **_OF_ONE_RATE},
    TwoStageBayesFit: {
        "summary": "The error factor is the 95% point over the median.",
        "report": "The rate of each source. The first row, which names none, is the population, or a new plant.",
        "distribution": "The chance that a new plant's rate is at most each value.",
        "densities": "The density of a new plant's rate. It has no record, so its prior and posterior are the same.",
        "similarity": _SIMILARITY,
        "one_stage": "Each plant's update of the one-stage prior. A small p-value is a record that contradicts it.",
    },
    SystemAnalysis: {
        "summary": f"The reliability and the chance of failure are at the mission time. {_B10}",
        "parts": "Each part's life, with its reliability and Birnbaum importance at the mission time.",
        "curve": "The system's life at each age.",
        "b_lives": "The age by which each percentage of such systems has failed.",
        "blocks": "Each block's life, with its reliability and Birnbaum importance at the mission time.",
    },
    StressStrengthAnalysis: {
        "summary": "The index is the normal quantile of the reliability. The safety factor is the ratio of the means.",
        "parts": "The strength and the stress, with their percentiles.",
        "curve": "The density and the cdf of the strength and of the stress, at each value.",
    },
    DemonstrationPlan: {
        "summary": "The consumer's risk is the chance of passing for a design that only just meets the target.",
        "failures": "The same question, answered for other numbers of allowed failures.",
        "lengths": "The shortest test with which each number of units shows the same.",
        "shapes": "Under each true shape: the confidence in the target, and the reliability at the planned confidence.",
    },
    PhaseCountComparison: {"summary": "A lower AIC or BIC is better. A doubtful fit has a warning of its own."},
    FleetComparison: {
        "summary": "A lower RMSE and a higher log score are better. Coverage is the share inside the intervals.",
        "rmse": "The RMSE of each model under each protocol.",
        "predictions": "Each count that was held out, with each model's prediction of it.",
    },
    MethodComparison: {
        "summary": "Each method's estimate in the one sample, and its bias and RMSE over all the samples.",
        "parameters": "The true population, and each method's fit to the one sample. A blank is a fit with no spread.",
        "sample": "The plants of the one sample.",
    },
    SamplingStudy: {
        "summary": "The plans for which no other is both cheaper and better.",
        "error": "The mean squared error (MSE) of each method under each plan.",
        "sensitivity": "The relative change in the MSE over the relative change in what was varied.",
        "plans": "Every plan with its cost. Fallbacks are the replications that had no parametric fit.",
        "storage_life": "The plans for which no other is both cheaper and likelier to find the storage life.",
    },
    SamplingPlan: {
        "summary": "The units to destroy at each age.",
        "comparison": "The plan beside the best even plan for the money, on the same random numbers.",
        "methods": "The plan with each method. Fallbacks are the replications that had no parametric fit.",
        "other_curves": "Both plans, unchanged, if the true reliability is not the assumed one.",
        "scaled": "The plan with more or fewer units, at the same ages and in the same shares.",
    },
}


def caption_of(result: FitResult, name: str, table: pd.DataFrame) -> str:
    """Return what the table holds, the level of its intervals, and its unit, as far as these are known."""
    captions = next((captions for kind, captions in _CAPTIONS.items() if isinstance(result, kind)), None)
    if captions is None:
        return ""
    if isinstance(result, TwoStageBayesFit) and result._subject is not None:
        captions = {**captions, **{key: f"For {result._subject}. {text}" for key, text in _OF_ONE_RATE.items()}}
    sentences = [captions.get(name, ""), _intervals(result, table), _units(result, name)]
    return " ".join(filter(None, sentences))


def _intervals(result: FitResult, table: pd.DataFrame) -> str:
    level = getattr(result, "confidence_level", None)
    has_bounds = any(table[column].notna().any() for column in table if column.endswith("lower"))
    if level is None or not has_bounds:
        return ""
    return f"Lower and upper are the ends of {percent(level)} intervals."


def _units(result: FitResult, name: str) -> str:
    if isinstance(result, EmpiricalBayesFit | RateFit | TwoStageBayesFit):
        unit = rate_unit(result.data)
        return f"Rates are{unit}." if unit and name != "similarity" else ""
    if isinstance(result, StressStrengthAnalysis):
        return f"Stresses and strengths are in {result.unit}." if result.unit else ""
    if isinstance(result, SystemAnalysis):
        unit_of_time = result.unit
    elif isinstance(result, Decision):
        unit_of_time = result._lives.unit
    else:
        unit_of_time = getattr(getattr(result, "data", None), "_time_unit", None)
    if not unit_of_time or name in _WITHOUT_AGES:
        return ""
    return f"Ages are in {unit_of_time}."
