"""One reading of a file under the user's choices, whether it succeeds or not."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ....context import checkpoint
from ....data.advice import Advice, advice_of
from ....data.readers.clues import clues_for
from ....data.reading.table import Table
from ....data.records import Records
from ....errors import DataError
from ..data_kinds import DataKind
from .files import FILE_OPTIONS, SECOND_FILES, File

# The reader's arguments by name, with a `File` for each second table.
Choices: TypeAlias = Mapping[str, Any]


class Status(NamedTuple):
    role: str
    position: int


@dataclass
class Attempt:
    """All that the panel shows.

    Attributes
    ----------
    whole : Table or None
        The file's table with every row, and no roles. None if the file gives no table.
    read : Table or None
        The same columns at the same positions, with the roles that the reader gave them before it ended or stopped.
    second_tables : dict
        The table of each second file that could be parsed.
    data, refusal
        One of the two is None.
    """

    kind: DataKind
    file: File
    choices: Choices
    whole: Table | None = None
    read: Table | None = None
    second_tables: dict[str, Table] = field(default_factory=dict)
    data: Records | None = None
    refusal: Advice | None = None

    @property
    def warnings(self) -> list[Advice]:
        """After a refusal, those on the file itself: a wrong encoding or sheet may be its cause."""
        source = self.whole if self.data is None else self.data
        return [] if source is None else [advice_of(warning) for warning in source.warnings]

    @property
    def is_settled(self) -> bool:
        return self.data is not None and not self.data.warnings

    @property
    def detected_roles(self) -> dict[str, int]:
        """The position of the column that the reader has in each role."""
        if self.read is None:
            return {}
        columns = self.read.columns
        return {role: columns.index(column) for role, column in self.read.roles.items() if column in columns}

    @property
    def chosen_roles(self) -> dict[str, int]:
        """The position of the column that the user has put in each role."""
        positions = {role: self.position(choice) for role, choice in self.choices.get("columns", {}).items()}
        return {role: position for role, position in positions.items() if position is not None}

    @property
    def status(self) -> Status | None:
        """The column whose values the reader takes as codes, if there is one."""
        detected = self.detected_roles
        # A reader that stops may not have come to the user's choice, or may have taken its codes for counts.
        chosen = self.chosen_roles if self.data is None else {}
        for roles in (chosen, detected):
            for role in self.kind.status_roles:
                if role in roles:
                    return Status(role, roles[role])
        # In a table of tests, a column of failures or passes holds results, unless it is one of two counts.
        counts = [role for role in ("failed", "passed", "tested") if role in detected and self._has_numbers(role)]
        results = [role for role in ("failed", "passed") if role in detected]
        if results and len(counts) < 2:
            return Status(results[0], detected[results[0]])
        return None

    def _has_numbers(self, role: str) -> bool:
        assert self.read is not None
        return clues_for(self.read, role).has_numbers

    @property
    def is_dated(self) -> bool:
        """Whether the table tells the time by dates, and not by ages."""
        roles = self.detected_roles.keys()
        return "time" not in roles and bool(roles & {"date", "in_service"})

    def position(self, reference: Any) -> int | None:
        """Where the column stands that an argument names by header, position or role."""
        if self.whole is None or reference is None:
            return None
        if matches := self.whole.matching(reference):
            return self.whole.columns.index(matches[0])
        return self.detected_roles.get(reference)

    def reference(self, position: int) -> str | int:
        """How an argument names the column at that position."""
        assert self.whole is not None
        return self.whole.reference(self.whole.columns[position])

    def title(self, position: int) -> str:
        """How the panel names the column at that position."""
        assert self.whole is not None
        reference = self.reference(position)
        name = self.whole.columns[position].name
        if not self.whole.has_header or name == f"unnamed {position}":
            return f"Column {position + 1}"
        return name if isinstance(reference, str) else f"{name} (column {position + 1})"


def attempt_reading(kind: DataKind, file: File, choices: Choices, on_parsed: Callable[[Table], None]) -> Attempt:
    """Read the file. ``on_parsed`` is called between the two long steps, parsing and reading."""
    attempt = Attempt(kind, file, choices)
    file_options = {name: value for name, value in choices.items() if name in FILE_OPTIONS}
    arguments = {name: value for name, value in choices.items() if name not in FILE_OPTIONS}
    try:
        attempt.whole = file.table(kind.vocabulary, **file_options)
        checkpoint()
        on_parsed(attempt.whole)
        for name in arguments.keys() & SECOND_FILES.keys():
            attempt.second_tables[name] = _second_table(name, arguments[name])
            arguments[name] = attempt.second_tables[name].fresh()
        attempt.read = attempt.whole.fresh()
        attempt.data = attempt.kind.read(attempt.read, **arguments)
    except DataError as error:
        attempt.refusal = advice_of(error)
    except Exception as fault:  # on a worker thread it would otherwise go unseen, and the progress bar would stay
        attempt.refusal = Advice(f"The file could not be read ({type(fault).__name__}: {fault}).")
    return attempt


def _second_table(name: str, file: File) -> Table:
    try:
        return file.table(SECOND_FILES[name])
    except DataError as error:
        # The error's answers are left out, as they would be applied to the first file.
        advice = advice_of(error)
        remedy = "Save that table alone in a CSV file." if advice.answers else advice.in_form
        raise DataError(Advice(f"In {file.name}: {advice.problem}", in_form=remedy)) from error
