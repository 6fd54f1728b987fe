"""A report's settings, in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..decisions.systems.arrangement import STRUCTURES
from ..distributions.families import FAMILIES
from ..distributions.rates import RateDistribution
from ..fitting.calls import Call
from ..fitting.display import heading
from ..fitting.lifetimes.empirical import ESTIMATES
from ..fitting.one_shot.estimators import METHODS, PRIOR_LABELS
from ..text import plural
from .code import source
from .contents import Report
from .unused import used_settings

_NOT_SET = "not set"
# For the arguments whose names say little, even as plain words.
_LABELS = {
    "k": "Parts needed, k",
    "paths": "Path sets",
    "min_failures": "Fewest failure times in a segment",
    "max_segments": "Most segments",
    "max_iterations": "Most iterations",
    "empirical": "Empirical estimate",
    "ties": "Tied failures",
    "carried": "Carry the posterior on",
    "trust_family": "Trust this life's shape",
    "first_reliability": "First-year reliability",
    "life_tolerance": "Tolerance of the storage life",
    "life_chance": "Chance of being within it",
    "robust": "Hold up on other curves",
    "spread_scale": "Expected spread",
    "centre_sd": "Vagueness of the centre",
    "without": "Modes removed",
    "reference": "Reference group",
    "failures": "Allowed failures",
    "life": "Required life",
    "mtbf": "MTBF",
    "producer_risk": "Producer's risk",
    "similar_in": "Attributes that count",
    "similarity_strength": "Strength of similarity",
    "one_stage_prior": "One-stage prior",
    "where": "Rows kept",
    "ignore": "Columns ignored",
} | PRIOR_LABELS
# The values of these, and the keys of the next, are our own keywords. Any other text is the user's, and stays as it is.
_CHOICES = {"method", "methods", "family", "structure", "empirical", "ties", "tail", "target", "criterion", "model"}
_CHOICES |= {"models", "protocols", "profile", "hyperprior", "initial_reliability"}
_KEYED = {"priors", "bounds", "hyperprior", "prior", "one_stage_prior"}
_KEYWORDS = {name: family.title for name, family in FAMILIES.items()} | ESTIMATES | STRUCTURES
_KEYWORDS |= {
    "likelihood": "Maximum likelihood",
    "em": "Plain EM",
    "moments": "Three moments",
    "cf1": "Chain (CF1)",
    "piecewise_weibull": "Piecewise Weibull",
    "marginal": "Marginal likelihood",
    "beta": "Beta",
    "estimate": "Estimated",
}
_WITH_ONE_SHOT_METHODS = ("fit_one_shot", "study_sampling_plans", "assess_sampling_plan", "search_sampling_plan")
_WITH_AVERAGES = ("fit_lifetimes", "fit_failure_modes", "compare_groups")


@dataclass(frozen=True, eq=False)
class Setting:
    """One argument of the call that made a result.

    Attributes
    ----------
    name : str
        Its name in Python.
    label : str
        What the form calls it, or else its name in plain words.
    value : object
    text : str
        The value in words, with all the digits that were given.
    default : str or None
        The default in words, if the value was changed from it.
    """

    name: str
    label: str
    value: Any
    text: str
    default: str | None


def settings_of(report: Report) -> list[Setting]:
    """Return every setting, in the order of the function's arguments, with its keywords as Python has them."""
    call = report.result._call
    if call is None:
        return []
    changed = call.changed
    settings = []
    for name, value in call.settings.items():
        default = None
        if name in changed:
            default = _in_words(call.defaults.get(name), report.labels)
        settings.append(Setting(name, _label(name, report), value, _in_words(value, report.labels), default))
    return settings


def settings_in_effect(report: Report) -> list[Setting]:
    """Return the settings for a reader who knows no Python: those that were set and used, in plain words."""
    call = report.result._call
    if call is None:
        return []
    changed = call.changed
    settings = []
    for name, value in used_settings(call).items():
        text = _for_readers(name, value, call, report)
        default = None
        if name in changed:
            default = _for_readers(name, call.defaults.get(name), call, report)
        if text != _NOT_SET or default not in (None, _NOT_SET):
            settings.append(Setting(name, _label(name, report), value, report.wording.get(name, text), default))
    return settings


def _label(name: str, report: Report) -> str:
    return report.labels.get(name) or _LABELS.get(name) or heading(name)


def _for_readers(name: str, value: Any, call: Call, report: Report) -> str:
    if name == "family" and value is None and call.function in _WITH_AVERAGES:
        return "Average of all"
    if name in _KEYED and isinstance(value, Mapping):
        return _in_words(_with_labels(value, report), {})
    if name == "blocks" and isinstance(value, Mapping) and value:
        return "; ".join(_block_in_words(*item) for item in value.items())
    if name not in _CHOICES:
        return _in_words(value, {})
    keywords = _KEYWORDS
    if name in ("method", "methods") and call.function in _WITH_ONE_SHOT_METHODS:
        keywords = METHODS
    chosen = value if isinstance(value, tuple) else (value,)
    if all(isinstance(each, str) for each in chosen):
        return _in_words(tuple(keywords.get(each) or heading(each) for each in chosen), {})
    return _in_words(value, {})


def _block_in_words(name: str, block: Mapping[str, Any]) -> str:
    details = [STRUCTURES[block.get("structure", "series")].lower()]
    details += [f"{key} = {_item(block[key], {})}" for key in ("k", "shares") if block.get(key) is not None]
    return f"{name} ({', '.join(details)}): {_in_words(block['parts'], {})}"


def _with_labels(value: Any, report: Report) -> Any:
    """Return a mapping with its keys in plain words. A comparison of models has a mapping of priors for each."""
    if not isinstance(value, Mapping):
        return value
    return {_label(key, report): _with_labels(item, report) for key, item in value.items()}


def _in_words(value: Any, labels: Mapping[str, str]) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, pd.DataFrame | pd.Series):
        return f"a table of {plural(len(value), 'row')}"
    if value is None or (isinstance(value, str | tuple | Mapping) and not value):
        return _NOT_SET
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return ", ".join(f"{labels.get(key, key)} = {_item(item, labels)}" for key, item in value.items())
    if isinstance(value, tuple):
        return ", ".join(_item(item, labels) for item in value)
    if isinstance(value, RateDistribution):
        return repr(value).strip("<>")
    return " ".join(source(value).split())


def _item(value: Any, labels: Mapping[str, str]) -> str:
    """Return one of several values, in brackets if it has several of its own."""
    words = _in_words(value, labels)
    return f"({words})" if isinstance(value, tuple | Mapping) else words
