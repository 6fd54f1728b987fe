"""Changes to the user's choices. Each gives new choices, so that the old ones can be brought back."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ....data.checks import as_label
from .attempt import Attempt, Choices
from .files import FILE_OPTIONS

Change: TypeAlias = Callable[[Choices], Choices]
Revise: TypeAlias = Callable[[Change], None]

IGNORE = "ignore"  # offered beside the roles
CODES = ("failure_codes", "censoring")
_OF_COLUMNS = ("columns", "ignore", "where", *CODES)
_COLLECTIONS = ("columns", "ignore", "where", "censoring")


def with_arguments(choices: Choices, arguments: Mapping[str, Any]) -> Choices:
    """Replace arguments by name. None clears one, and choices that belonged to another table go with it."""
    changed = {name for name, value in arguments.items() if name in FILE_OPTIONS and value != choices.get(name)}
    if "sheet" in changed:
        choices = {name: value for name, value in choices.items() if name in FILE_OPTIONS}
    elif changed & {"encoding", "delimiter"}:
        choices = {name: value for name, value in choices.items() if name not in _OF_COLUMNS}
    merged = {**choices, **arguments}
    return {name: value for name, value in merged.items() if _says_something(name, value)}


def _says_something(name: str, value: Any) -> bool:
    return bool(value) if name in _COLLECTIONS else value is not None


def with_answer(choices: Choices, attempt: Attempt, arguments: Mapping[str, Any]) -> Choices:
    """Apply the arguments of one of the reader's answers."""
    if _chosen_status(attempt, {**choices, **arguments}) != _chosen_status(attempt, choices):
        choices = with_arguments(choices, dict.fromkeys(CODES))
    if censoring := arguments.get("censoring"):
        # An answer speaks of some values only, and what was said of the others still holds.
        stated = {as_label(value): kind for value, kind in censoring.items()}
        arguments = {**arguments, "censoring": choices.get("censoring", {}) | stated}
    return with_arguments(choices, arguments)


def _chosen_status(attempt: Attempt, choices: Choices) -> dict[str, Any]:
    columns = choices.get("columns") or {}
    return {role: choice for role, choice in columns.items() if role in attempt.kind.status_roles}


def with_role(choices: Choices, attempt: Attempt, position: int, role: str | None) -> Choices:
    """Put the column in a role, or have it ignored. None leaves it to the reader again."""
    status_roles = attempt.kind.status_roles
    rivals = status_roles if role in status_roles else ()
    columns = {
        other: choice
        for other, choice in choices.get("columns", {}).items()
        if attempt.position(choice) != position and other not in rivals
    }
    ignore = [choice for choice in choices.get("ignore", []) if attempt.position(choice) != position]
    if role == IGNORE:
        ignore.append(attempt.reference(position))
    elif role is not None:
        columns[role] = attempt.reference(position)
    arguments: dict[str, Any] = {"columns": columns, "ignore": ignore}
    was_the_status = attempt.status is not None and attempt.status.position == position
    if was_the_status or role in status_roles:
        arguments |= dict.fromkeys(CODES)  # they name the values of the old status column
    return with_arguments(choices, arguments)


def with_filter(choices: Choices, attempt: Attempt, position: int, kept: list[str] | None) -> Choices:
    """Keep the rows that have one of these values in the column. None keeps them all."""
    where = {key: values for key, values in choices.get("where", {}).items() if attempt.position(key) != position}
    if kept is not None:
        where[attempt.reference(position)] = kept
    return with_arguments(choices, {"where": where})


def without_entry(choices: Choices, name: str, key: Any) -> Choices:
    """Take one entry out of an argument that is a mapping."""
    rest = {other: value for other, value in choices.get(name, {}).items() if other != key}
    return with_arguments(choices, {name: rest})
