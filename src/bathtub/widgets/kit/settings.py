"""Traits for an estimator's settings.

They refuse a value of the wrong kind at once. Whether a value suits the data is for the fit to say.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Any

import traitlets

from ...arguments import choice, one_or_several, whole_number
from ...data.records import Records
from ...distributions.base import parameter_array
from ...errors import DataError

Settings = dict[str, Any]  # the data and every setting, as they were at one moment


class SettingError(DataError, traitlets.TraitError):
    """A refused setting; both the error that the fit function raises and the one that traits do."""


class Data(traitlets.Any):
    """An estimator's data. Equal rows with another name, notes or warnings are a change, as those are shown too."""

    def set(self, obj: Any, value: Any) -> None:
        name = str(self.name)
        old = getattr(obj, name) if obj.trait_has_value(name) else None
        super().set(obj, value)
        new = getattr(obj, name)
        if not isinstance(old, Records) or not isinstance(new, Records):
            return
        if (old._name, old.notes, old.warnings) != (new._name, new.notes, new.warnings) and old == new:
            obj.notify_change(traitlets.Bunch(name=name, old=old, new=new, owner=obj, type="change"))


class Setting(traitlets.TraitType[Any, Any]):
    """An argument of the fit function."""

    def __init__(self, default: Any, optional: bool = False) -> None:
        super().__init__(default, allow_none=optional or default is None)

    def validate(self, obj: Any, value: Any) -> Any:
        try:
            return self._checked(str(self.name), value)
        except DataError as error:
            raise SettingError(*error.args) from None

    def _checked(self, name: str, value: Any) -> Any:
        return value


class Checked(Setting):
    """None, or a value that the fit's own check accepts and puts into its plain form."""

    def __init__(self, check: Callable[[Any], Any]) -> None:
        super().__init__(None)
        self._check = check

    def _checked(self, name: str, value: Any) -> Any:
        return self._check(value)


class Option(Setting):
    """One of a few words. The first is the default."""

    def __init__(self, options: Collection[str | None]) -> None:
        super().__init__(next(iter(options)))
        self.values = tuple(filter(None, options))

    def _checked(self, name: str, value: Any) -> str:
        return choice(name, value, self.values)


class NameOrNames(Setting):
    """One of a few words, several of them, or by default None."""

    def __init__(self, options: Collection[str]) -> None:
        super().__init__(None)
        self.values = tuple(options)

    def _checked(self, name: str, value: Any) -> str | tuple[str, ...]:
        names = tuple(choice(name, item, self.values) for item in one_or_several(value))
        if not names:
            raise DataError(f"{name} must name at least one, or be None.")
        return names[0] if len(names) == 1 else names


class Number(Setting):
    def _checked(self, name: str, value: Any) -> float:
        if not isinstance(value, Real) or isinstance(value, bool) or value != value:
            raise DataError(f"{name} must be a number, not {value!r}.")
        return float(value)


class WholeNumber(Number):
    def _checked(self, name: str, value: Any) -> Any:
        if not super()._checked(name, value).is_integer():
            raise DataError(f"{name} must be a whole number, not {value!r}.")
        return int(value)


class Numbers(Setting):
    def _checked(self, name: str, value: Any) -> tuple[float, ...]:
        return tuple(parameter_array(name, value).tolist())


class CountOrNumbers(WholeNumber):
    def _checked(self, name: str, value: Any) -> Any:
        if isinstance(value, Iterable):
            return tuple(parameter_array(name, list(value)).tolist())
        return super()._checked(name, value)


class NameSets(Setting):
    def _checked(self, name: str, value: Any) -> tuple[str | tuple[str, ...], ...]:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise DataError(f'{name} must list sets of names, as in [["a", "b"], ["c"]].')
        return tuple(str(row) if isinstance(row, str | int) else tuple(map(str, row)) for row in value)


class Flag(Setting):
    def _checked(self, name: str, value: Any) -> bool:
        if value not in (True, False):
            raise DataError(f"{name} must be True or False, not {value!r}.")
        return bool(value)


class NumbersByName(Number):
    def _checked(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise DataError(f"{name} must map names to numbers, not be {value!r}.")
        return {key: Number._checked(self, f"{key} in {name}", item) for key, item in value.items()}


class Several(Setting):
    """Whole numbers or names. One alone will do."""

    def _checked(self, name: str, value: Any) -> tuple[Any, ...]:
        words = isinstance(self.default_value[0], str)
        return tuple(str(item) if words else whole_number(name, item, 1) for item in one_or_several(value))
