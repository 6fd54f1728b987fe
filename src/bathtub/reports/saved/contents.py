"""What a saved file holds, and the rules that it keeps both when it is written and when it is read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from ...errors import DataError

KINDS = ("estimator", "workbench")

# An estimator takes its data under these names too, and would read text given there as the path of a file.
_NAMES_OF_DATA = ("data", "parts")


@dataclass(frozen=True)
class Link:
    """A part of a system that follows an earlier analysis of the same file. The index counts from 0."""

    index: int


@dataclass(frozen=True)
class SavedAnalysis:
    """One estimator, as it is stored.

    Attributes
    ----------
    estimator : str
        The public name of its class. Whoever opens the file checks this name, and the names of the settings.
    data : object
        Validated data, a distribution, a fit, a planner's profile, or a system's parts by name. It is never text.
    settings : dict
    view : dict
        What is selected on the screen, in plain values.
    name : str
        What the workbench calls it.
    """

    estimator: str
    data: Any
    settings: dict[str, Any]
    view: dict[str, Any]
    name: str = ""


@dataclass(frozen=True)
class SavedFile:
    """An estimator or a workbench, as it is stored.

    Attributes
    ----------
    kind : {"estimator", "workbench"}
    analyses : list of SavedAnalysis
        In a file of one estimator, those that it follows come first and the estimator itself comes last.
    shown : int or None
        The index of the analysis on the screen.
    """

    kind: Literal["estimator", "workbench"]
    analyses: list[SavedAnalysis]
    shown: int | None


def title(analysis: SavedAnalysis, index: int) -> str:
    """Return the words by which a message names an analysis."""
    if analysis.name:
        return f"analysis {analysis.name!r}"
    return f"analysis {index + 1} ({analysis.estimator})"


def leaves(value: Any) -> Iterator[Any]:
    """Yield all that the value's lists, tuples and mappings hold, at any depth. Keys are left out."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from leaves(item)
    else:
        yield value


def check_file(saved: SavedFile) -> None:
    """Raise a `DataError` if the analyses do not fit together."""
    if saved.kind not in KINDS:
        raise DataError(f"The kind of file must be 'estimator' or 'workbench', not {saved.kind!r}.")
    count = len(saved.analyses)
    if saved.shown is not None and not _is_index(saved.shown, count):
        raise DataError(f"'shown' is {saved.shown!r}, which is the index of none of the {count} analyses.")
    if saved.kind == "estimator" and saved.shown != count - 1:
        raise DataError("In a file of one estimator, 'shown' must be the index of the last analysis.")
    for index, analysis in enumerate(saved.analyses):
        try:
            _check_data(analysis.data, index)
            _check_settings(analysis.settings)
            _check_view(analysis.view)
        except DataError as error:
            raise DataError(f"In {title(analysis, index)}, {error}") from None


def _is_index(value: Any, count: int) -> bool:
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    return is_whole and 0 <= value < count


def _check_data(data: Any, own_index: int) -> None:
    if isinstance(data, Mapping):
        for name, part in data.items():
            if isinstance(part, Link) and not _is_index(part.index, own_index):
                raise DataError(f"the part {name!r} links to index {part.index!r}, which is no earlier analysis.")
        data = [part for part in data.values() if not isinstance(part, Link)]
    for value in leaves(data):
        if isinstance(value, str):
            raise DataError("the data are text. A saved analysis holds the data themselves, never the name of a file.")
        if isinstance(value, Link):
            raise DataError("the data hold a link that is not a part of a system.")


def _check_settings(settings: Mapping[Any, Any]) -> None:
    for name, value in settings.items():
        is_public = isinstance(name, str) and name.isidentifier() and not name.startswith("_")
        if not is_public or name in _NAMES_OF_DATA:
            raise DataError(f"{name!r} cannot be the name of a setting.")
        if any(isinstance(item, Link) for item in leaves(value)):
            raise DataError(f"the setting {name!r} holds a link, which only a part of a system can be.")


def _check_view(view: Mapping[Any, Any]) -> None:
    for name, value in view.items():
        if not isinstance(name, str):
            raise DataError(f"{name!r} cannot be a name in the view.")
        if not all(isinstance(item, str | Real | np.generic | np.ndarray | None) for item in leaves(value)):
            raise DataError(f"{name!r} in the view must be made of plain numbers and text.")
