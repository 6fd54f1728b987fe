"""The call that made a result, which the result keeps so that a report, code or a saved file can repeat it."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from ..data import read_lifetimes
from ..distributions import as_lifetime_distribution

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_WITHOUT_EFFECT = ("n_jobs", "progress")  # they change how a result is computed, and not what it is


@dataclass(frozen=True, eq=False)
class Call:
    """A function of the package, with what it was given.

    Attributes
    ----------
    function : str
        Its name. For a method, ``subject`` is the result whose method it is.
    subject : object
        The first argument: checked data, a fit, a distribution, a system's parts or a profile.
    settings : mapping
        Every other argument, including those that were left at their defaults.
    defaults : mapping
    """

    function: str
    subject: Any
    settings: Mapping[str, Any]
    defaults: Mapping[str, Any]
    is_method: bool = False

    @classmethod
    def of(cls, function: Callable[..., Any], subject: Any, given: Mapping[str, Any]) -> "Call":
        first, defaults = _parameters(function)
        settings = {name: _snapshot(value) for name, value in given.items() if name not in _WITHOUT_EFFECT}
        defaults = {name: value for name, value in defaults.items() if name not in _WITHOUT_EFFECT}
        return cls(function.__name__, _snapshot(subject), defaults | settings, defaults, is_method=first == "self")

    @property
    def changed(self) -> dict[str, Any]:
        """The settings that differ from the function's defaults."""
        return {name: value for name, value in self.settings.items() if not self._is_default(name, value)}

    def _is_default(self, name: str, value: Any) -> bool:
        if name not in self.defaults or not isinstance(value, str | int | float | tuple | None):
            return False
        return bool(value == self.defaults[name])


def with_call(result: Result, call: Call) -> Result:
    """Return the result, which has only just been made, with the call written into it."""
    object.__setattr__(result, "_call", call)
    return result


def recorded(
    read: Callable[[Any], Any] | None = None,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Decorate a function that returns a result, so that the result keeps the call.

    ``read`` turns the first argument into checked data. The result then holds those, and not a path to a file that
    may change.
    """

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        signature = inspect.signature(function)
        first, *others = signature.parameters

        @functools.wraps(function)
        def recording(*arguments: Any, **keywords: Any) -> Result:
            if not arguments:
                named = signature.bind(**keywords).arguments
                keywords.pop(first, None)
                arguments = (named.get(first, signature.parameters[first].default),)
            # An iterator could be read only once, and both the function and the record need it.
            subject, *rest = map(_listed, arguments)
            keywords = {name: _listed(value) for name, value in keywords.items()}
            if read is not None:
                subject = read(subject)
            result = function(subject, *rest, **keywords)
            given = dict(zip(others, rest, strict=False)) | keywords
            return with_call(result, Call.of(function, subject, given))

        return recording

    return decorate


def read_life(source: Any) -> Any:
    """Return a fit or a distribution as it is, and read anything else as lifetimes."""
    return read_lifetimes(source) if as_lifetime_distribution(source) is None else source


@functools.cache
def _parameters(function: Callable[..., Any]) -> tuple[str, dict[str, Any]]:
    """The name of the first parameter, and the defaults of the others."""
    first, *others = inspect.signature(function).parameters.values()
    return first.name, {other.name: other.default for other in others if other.default is not other.empty}


def _listed(value: Any) -> Any:
    is_file = hasattr(value, "read")
    return list(value) if isinstance(value, Iterator) and not is_file else value


def _snapshot(value: Any) -> Any:
    """A copy that the caller cannot change later. Sequences become tuples."""
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return _snapshot(value.tolist())
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.copy()
    if isinstance(value, Mapping):
        return {key: _snapshot(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset | range | type({}.keys()) | type({}.values())):
        return tuple(_snapshot(item) for item in value)
    if hasattr(value, "read"):
        return None  # an open file cannot be kept
    return value
