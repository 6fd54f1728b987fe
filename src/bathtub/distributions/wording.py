"""Lives in an engineer's words: the family, and its parameters under plain labels."""

from numbers import Real
from typing import Any

import numpy as np

from ..text import listing, plural, significant
from .base import LifetimeDistribution
from .competing import CompetingLives
from .families import FAMILIES
from .foreign import ScipyLifetime
from .parametric import ParametricLife
from .tabulated import TabulatedLife

_LABELS = {
    "shape": "Shape",
    "scale": "Scale",
    "mu": "Median",  # exp(mu) is what is shown, since that is an age
    "sigma": "σ of log",
    "mean": "Mean",
    "std": "Standard deviation",
    "threshold": "Threshold",
    "shape_1": "Shape 1",
    "scale_1": "Scale 1",
    "shape_2": "Shape 2",
    "scale_2": "Scale 2",
    "weight": "Share of population 1",
    "fraction": "Share that can fail",
}
_SCIPY_FAMILIES = {
    "weibull_min": "weibull",
    "expon": "exponential",
    "lognorm": "lognormal",
    "fisk": "loglogistic",
    "gamma": "gamma",
}
_DIGITS = 6  # enough for a value that was typed
_MEDIAN_DIGITS = 13  # going to the log and back spoils the later ones


def parameter_labels(family: str) -> dict[str, str]:
    """Return the label of each of the family's parameters."""
    if family == "exponential":
        return {"scale": "Mean"}
    return {name: _LABELS[name] for name in FAMILIES[family].parameter_names()}


def labelled_values(life: ParametricLife) -> dict[str, float]:
    """Return the value that stands under each label."""
    values = life.parameters
    if "mu" in values:
        with np.errstate(over="ignore"):
            values["mu"] = float(f"{np.exp(values['mu']):.{_MEDIAN_DIGITS}g}")
    return {label: values[name] for name, label in parameter_labels(life.family).items()}


def as_parametric(life: Any) -> ParametricLife | None:
    """Return a `ParametricLife`, or the one that equals a frozen scipy distribution with a plain shape and scale."""
    if isinstance(life, ParametricLife):
        return life
    if isinstance(life, ScipyLifetime):
        life = life.source
    family = _SCIPY_FAMILIES.get(getattr(getattr(life, "dist", None), "name", ""))
    if family is None or len(life.args) != life.dist.numargs or life.kwds.keys() - {"scale"}:
        return None
    scale = life.kwds.get("scale", 1.0)
    if not all(isinstance(value, Real) and 0 < float(value) < np.inf for value in (*life.args, scale)):
        return None
    if family == "exponential":
        return ParametricLife(family, scale=float(scale))
    shape = float(life.args[0])
    if family == "lognormal":
        return ParametricLife(family, mu=np.log(float(scale)), sigma=shape)
    return ParametricLife(family, shape=shape, scale=float(scale))


def life_in_words(life: LifetimeDistribution) -> str | None:
    """Return a phrase such as "Weibull (shape 2, scale 1000)", or None for a kind of life that has none."""
    if isinstance(life, TabulatedLife):
        return f"Tabulated life ({plural(life.ages.size, 'point')}, median {significant(life.median())})"
    if isinstance(life, CompetingLives):
        return f"The shortest of {listing(life_in_words(each) or 'another life' for each in life.lives)}"
    parametric = as_parametric(life)
    if parametric is None:
        return None
    values = [f"{label.lower()} {significant(value, _DIGITS)}" for label, value in labelled_values(parametric).items()]
    return f"{FAMILIES[parametric.family].title} ({', '.join(values)})"
