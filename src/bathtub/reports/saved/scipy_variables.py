"""The stored forms of scipy's random variables, such as ``scipy.stats.exp(scipy.stats.Normal(mu=5, sigma=1))``.

scipy has no public way to take one apart. So each description is checked, by making the variable again from it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from ...errors import DataError
from .fields import Fields, NotStorableError, ObjectType
from .scipy_families import check_parameters, check_support, family_field, name_of_family, single_number

_CHECKED_CHANCES = np.array([0.01, 0.3, 0.7, 0.99])
_ROUNDING = 1e-12
_UNKNOWN_FORM = (
    "a file cannot hold this form of scipy's random variable. "
    "Put a frozen distribution in its place, such as scipy.stats.weibull_min(2, scale=100)."
)


def _of_class(*names: str) -> Callable[[Any], bool]:
    """Return a test for scipy's classes. It goes by their names, because scipy exports few of them."""

    def matches(value: Any) -> bool:
        kind = type(value)
        return kind.__module__.startswith("scipy.stats.") and kind.__name__ in names

    return matches


def _is_variable(value: Any) -> bool:
    return type(value).__module__.startswith("scipy.stats.") and hasattr(value, "iccdf")


def _inner_variable(fields: Fields) -> Any:
    return fields.such_that("variable", _is_variable, "one of scipy's random variables")


def _describe_normal(variable: Any) -> dict[str, Any]:
    return {"mu": single_number(variable.mu), "sigma": single_number(variable.sigma)}


def _rebuild_normal(fields: Fields) -> Any:
    return stats.Normal(mu=fields.number("mu"), sigma=fields.number("sigma"))


def _describe_uniform(variable: Any) -> dict[str, Any]:
    return {"a": single_number(variable.a), "b": single_number(variable.b)}


def _rebuild_uniform(fields: Fields) -> Any:
    return stats.Uniform(a=fields.number("a"), b=fields.number("b"))


def _describe_made(variable: Any) -> dict[str, Any]:
    # The class that make_distribution returns borrows its formulas from the family, as bound methods.
    family = type(variable)._pdf_formula.__self__
    parameters = {name: single_number(value) for name, value in variable._original_parameters.items()}
    return {"family": name_of_family(family), "parameters": parameters}


def _rebuild_made(fields: Fields) -> Any:
    family = family_field(fields)
    parameters = fields.mapping("parameters")
    check_parameters(list(parameters.values()))
    return stats.make_distribution(family)(**parameters)


def _describe_scaled(variable: Any) -> dict[str, Any]:
    return {"variable": variable._dist, "scale": single_number(variable.scale), "shift": single_number(variable.loc)}


def _rebuild_scaled(fields: Fields) -> Any:
    return _inner_variable(fields) * fields.number("scale") + fields.number("shift")


def _describe_truncated(variable: Any) -> dict[str, Any]:
    return {"variable": variable._dist, "bounds": [single_number(variable.lb), single_number(variable.ub)]}


def _rebuild_truncated(fields: Fields) -> Any:
    lowest, highest = fields.pair("bounds")
    return stats.truncate(_inner_variable(fields), lb=lowest, ub=highest)


def _describe_exp(variable: Any) -> dict[str, Any]:
    if variable._g is not np.exp:
        raise NotStorableError(_UNKNOWN_FORM)
    return {"variable": variable._dist}


def _rebuild_exp(fields: Fields) -> Any:
    return stats.exp(_inner_variable(fields))


def _describe_mixture(variable: Any) -> dict[str, Any]:
    return {"components": list(variable.components), "weights": variable.weights.tolist()}


def _rebuild_mixture(fields: Fields) -> Any:
    components = fields.items("components")
    if not all(map(_is_variable, components)):
        raise DataError("Each component must be one of scipy's random variables.")
    return stats.Mixture(components, weights=fields.numbers("weights"))


def _variable_type(
    name: str, classes: list[str], describe: Callable[[Any], dict[str, Any]], rebuild: Callable[[Fields], Any]
) -> ObjectType:
    """Return a type that refuses to write a variable unless it would come back the same."""

    def checked_rebuild(fields: Fields) -> Any:
        variable = rebuild(fields)
        check_support(variable)
        return variable

    def checked_describe(variable: Any) -> dict[str, Any]:
        try:
            description = describe(variable)
            again = checked_rebuild(Fields(description, name))
            values = variable.icdf(_CHECKED_CHANCES)
            is_same = np.allclose(again.cdf(values), variable.cdf(values), rtol=_ROUNDING, atol=0)
        except (AttributeError, TypeError, ValueError, NotImplementedError):
            is_same = False
        if not is_same:
            raise NotStorableError(_UNKNOWN_FORM)
        return description

    return ObjectType(name, _of_class(*classes), checked_describe, checked_rebuild)


VARIABLE_TYPES = (
    _variable_type("scipy_normal", ["Normal", "StandardNormal"], _describe_normal, _rebuild_normal),
    _variable_type("scipy_uniform", ["Uniform"], _describe_uniform, _rebuild_uniform),
    _variable_type("scipy_variable", ["CustomDistribution"], _describe_made, _rebuild_made),
    _variable_type("scipy_scaled", ["ShiftedScaledDistribution"], _describe_scaled, _rebuild_scaled),
    _variable_type("scipy_truncated", ["TruncatedDistribution"], _describe_truncated, _rebuild_truncated),
    _variable_type("scipy_exp", ["MonotonicTransformedDistribution"], _describe_exp, _rebuild_exp),
    _variable_type("scipy_mixture", ["Mixture"], _describe_mixture, _rebuild_mixture),
)
