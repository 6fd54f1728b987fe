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
        calls, key = self._calls[function], _key(arguments)
        if key not in calls:
            calls[key] = function(*arguments), arguments  # an identity lasts only as long as its object
        calls.move_to_end(key)
        value: Value = calls[key][0]
        while len(calls) > most:
            calls.popitem(last=False)
        return value


def _key(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return tuple(map(_key, value))
    if isinstance(value, dict):
        return _key([*value.items()])
    return value if isinstance(value, str | int | float | None) else (type(value), id(value))
