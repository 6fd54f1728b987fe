"""Keeping the outcomes of slow calls, for the settings that leave their arguments as they were."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memory:
    """Unlike `functools.lru_cache` it takes any argument: plain values count by equality, and all else by identity."""

    def __init__(self) -> None:
        self._calls: dict[Callable[..., Any], OrderedDict[tuple[Any, ...], Any]] = defaultdict(OrderedDict)

    def __call__(self, function: Callable[..., Value], *arguments: Any, most: int = 1) -> Value:
        """Call the function, unless these were the arguments of one of its ``most`` latest calls."""
        calls, key = self._calls[function], key_of(arguments)
        if key not in calls:
            calls[key] = function(*arguments), arguments  # an identity lasts only as long as its object
        calls.move_to_end(key)
        value: Value = calls[key][0]
        while len(calls) > most:
            calls.popitem(last=False)
        return value


def key_of(value: Any) -> Any:
    """Return a key that is equal for equal plain values, and for other objects only if they are the same."""
    if isinstance(value, tuple | list):
        return tuple(map(key_of, value))
    if isinstance(value, dict):
        return key_of([*value.items()])
    return value if isinstance(value, str | int | float | None) else (type(value), id(value))
