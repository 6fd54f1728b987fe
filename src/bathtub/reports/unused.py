"""Which settings of a call had no effect on its result, because of its other settings or its data."""

from collections.abc import Callable, Mapping
from typing import Any

from ..data import Lifetimes
from ..decisions.systems.analysis import named_parts
from ..decisions.systems.arrangement import OF_A_PAIR
from ..decisions.systems.origins import fits_in
from ..fitting.calls import Call
from ..fitting.lifetimes import EmpiricalFit

# The one-shot method that each prior serves.
_PRIOR_METHODS = {
    "beta_successes": "beta",
    "beta_failures": "beta",
    "normal_mean": "normal",
    "normal_sd": "normal",
    "uniform_upper": "truncated_uniform",
}


def used_settings(call: Call) -> dict[str, Any]:
    """Return the settings that bore on the result. Of one-shot priors, only the methods' own are kept."""
    settings = dict(call.settings)
    rule = _RULES.get(call.function)
    if rule is None:
        return settings
    is_used = rule(call)
    if rule in (_one_shot, _sampling) and settings["priors"]:
        settings["priors"] = _used_priors(settings["priors"], _one_shot_methods(call))
        is_used["priors"] = bool(settings["priors"])
    return {name: value for name, value in settings.items() if is_used.get(name, True)}


def _used_priors(priors: Mapping[str, float], methods: set[str]) -> dict[str, float]:
    return {name: value for name, value in priors.items() if _PRIOR_METHODS.get(name) in methods}


def _one_shot_methods(call: Call) -> set[str]:
    methods = call.settings.get("method") or call.settings["methods"]
    return {methods} if isinstance(methods, str) else set(methods)


def _piecewise(call: Call) -> dict[str, bool]:
    segments = call.settings["segments"]
    is_searched = call.settings["change_points"] is None and segments != 1
    is_automatic = is_searched and segments is None
    # The regression places even a given number of changes by its test.
    is_tested = is_automatic or (is_searched and call.settings["method"] == "regression")
    return {"significance": is_tested, "min_failures": is_searched, "max_segments": is_automatic}


def _empirical(call: Call) -> dict[str, bool]:
    return {"ties": call.settings["method"] == "nelson_aalen"}


def _gph(call: Call) -> dict[str, bool]:
    has_data = isinstance(call.subject, Lifetimes)
    makes_steps = has_data and call.settings["target"] == "empirical"
    has_steps = makes_steps or isinstance(call.subject, EmpiricalFit)
    return {"target": has_data, "empirical": makes_steps, "tail": has_steps}


def _phase_type(call: Call) -> dict[str, bool]:
    method = call.settings["method"]
    return {"phases": method != "moments", "structure": method != "moments", "max_iterations": method == "em"}


def _system(call: Call) -> dict[str, bool]:
    structure = call.settings["structure"]
    has_fits = any(map(fits_in, named_parts(call.subject).values()))
    return {
        "k": structure == "k_out_of_n",
        "paths": structure == "paths",
        "shares": structure == "mixture",
        "pair": structure in OF_A_PAIR,
        "mission_time": structure != "difference",
        "reader_warnings": False,  # they stand among the warnings
        "confidence_level": has_fits,
    }


def _empirical_bayes(call: Call) -> dict[str, bool]:
    return {"correction": call.settings["method"] == "observed_rates"} | _similarity(call)


def _similarity(call: Call) -> dict[str, bool]:
    return dict.fromkeys(("similar_in", "similarity_strength"), call.settings["similar_to"] not in (None, {}))


def _two_stage_bayes(call: Call) -> dict[str, bool]:
    is_uniform = call.settings["hyperprior"] == "uniform"
    has_own_spread = is_uniform or bool({"alpha", "sigma", "error_factor"} & set(call.settings["hyperprior"] or ()))
    return {"spread_scale": not has_own_spread, "centre_sd": not is_uniform} | _similarity(call)


def _one_shot(call: Call) -> dict[str, bool]:
    methods = _one_shot_methods(call)
    is_parametric = "parametric" in methods
    return {
        "family": is_parametric,
        "initial_reliability": is_parametric,
        "trust_family": is_parametric,
        "carried": bool(methods & {"beta", "normal"}),
    }


def _data_book(call: Call) -> dict[str, bool]:
    return dict.fromkeys(("spread_scale", "centre_sd"), call.settings["hyperprior"] != "uniform")


def _sampling(call: Call) -> dict[str, bool]:
    has_life = call.settings["requirement"] is not None
    has_decline = isinstance(call.subject, str | int | float)
    return _one_shot(call) | {
        "first_reliability": has_decline,
        "life_tolerance": has_life,
        "life_chance": has_life,
        "target_error": call.function == "study_sampling_plans" or not has_life,
    }


def _demonstration(call: Call) -> dict[str, bool]:
    return {"confidence_level": call.settings["confidence_level"] is not None}


# Each says, of the settings that may go unused, whether they were used.
_RULES: dict[str, Callable[[Call], dict[str, bool]]] = {
    "analyse_system": _system,
    "compile_data_book": _data_book,
    "assess_sampling_plan": _sampling,
    "fit_empirical": _empirical,
    "fit_empirical_bayes": _empirical_bayes,
    "fit_gph": _gph,
    "fit_one_shot": _one_shot,
    "fit_phase_type": _phase_type,
    "fit_piecewise_weibull": _piecewise,
    "fit_two_stage_bayes": _two_stage_bayes,
    "plan_demonstration": _demonstration,
    "search_sampling_plan": _sampling,
    "study_sampling_plans": _sampling,
}
