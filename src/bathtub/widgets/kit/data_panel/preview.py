"""The first rows of the table, with one choice of role above each column."""

from collections.abc import Callable
from functools import partial
from html import escape

import ipywidgets

from ....data import FleetCounts
from ....data.checks import Column
from ....data.reading.numbers import looks_numeric
from ....data.reading.periods import is_period
from ....data.reading.table import Table
from ....text import plural
from ..controls import Choice
from ..panel import replace_children, row
from .attempt import Attempt
from .choices import IGNORE, Revise, with_role
from .parts import hint_html

PREVIEW_ROWS = 5
_COLUMNS_A_PAGE = 30
_MOST_LETTERS = 200


def cells_html(title: str, column: Column, rows: int = PREVIEW_ROWS) -> str:
    """A column's header and first cells, as they were typed."""
    cells = [cell[:_MOST_LETTERS] for cell in column.rows(slice(rows)).as_text().values]
    head = f'<b title="{escape(title)}">{escape(title)}</b>'
    body = "".join(f'<div title="{escape(cell)}">{escape(cell)}</div>' for cell in cells)
    return f'<div class="bt-cells">{head}{body}</div>'


def size_text(table: Table, rows: int = PREVIEW_ROWS) -> str:
    size = f"{plural(len(table), 'row')} in {plural(len(table.columns), 'column')}"
    return f"The first {rows} of {size}." if len(table) > rows else f"{size}."


class _ColumnView(ipywidgets.VBox):
    def __init__(self, title: str, column: Column, chosen: Callable[[str | None], None]) -> None:
        self._role = Choice(f"Role of {title}", f"What the column “{title}” holds", {None: "Detect"})
        self._role.on_edit(lambda: chosen(self._role.read()))
        self._origin = ipywidgets.HTML().add_class("bt-origin")
        super().__init__([self._origin, self._role.widget, ipywidgets.HTML(cells_html(title, column))])
        self.add_class("bt-column")

    def show(self, attempt: Attempt, position: int) -> None:
        chosen = _roles_at(attempt.chosen_roles, position)
        if position in map(attempt.position, attempt.choices.get("ignore", [])) and not chosen:
            chosen = [IGNORE]
        detected = _roles_at(attempt.detected_roles, position)
        role = next(iter(chosen or detected), None)
        is_counts = role is None and _holds_counts(attempt, position)
        automatic = "Detect"
        is_attribute = role is None and attempt.title(position) in getattr(attempt.data, "_attributes", ())
        if role is None:
            automatic = "Counts" if is_counts else "Attribute" if is_attribute else "No role"
        # One message for both, or the browser keeps the first option when the user's own choice is set again.
        with self._role.widget.hold_sync():
            self._role.offer({None: automatic, IGNORE: "Ignore", **attempt.kind.role_words})
            self._role.show(role)
        is_read = role not in (None, IGNORE) or is_counts or is_attribute
        origin = "detected" if is_read else ""
        if chosen:
            origin = "your choice"
        if "mode" in detected and role != "mode":
            origin += ", also the modes"
        self._origin.value = origin
        if is_read:
            self.remove_class("bt-unread")
        else:
            self.add_class("bt-unread")


def _roles_at(roles: dict[str, int], position: int) -> list[str]:
    """The failure mode comes last, as it alone can share a column."""
    found = [role for role, place in roles.items() if place == position]
    return sorted(found, key=lambda role: role == "mode")


def _holds_counts(attempt: Attempt, position: int) -> bool:
    """Whether the column is in the body of a warranty chart or of a fleet's wide table, where columns have no roles."""
    table = attempt.read
    if table is None or attempt.data is None:
        return False
    column = table.columns[position]
    roles = table.roles.keys()
    if column not in table.unused:
        return False
    if "shipped" in roles:
        return is_period(column.name)
    has_subsystems = isinstance(attempt.data, FleetCounts) and attempt.data.subsystems
    has_subsystem_columns = has_subsystems and "subsystem" not in roles
    if roles - {"subsystem"} == {"age"} or (has_subsystem_columns and roles >= {"unit", "age"}):
        return not any(note.startswith("Ignored") and repr(column.name) in note for note in table.notes)
    return roles <= {"unit", "type", "subsystem"} and looks_numeric(column.name)


class Preview(ipywidgets.VBox):
    """A very wide table is shown a page of columns at a time, as each column takes several widgets."""

    def __init__(self, revise: Revise) -> None:
        self._revise = revise
        self._attempt: Attempt | None = None
        self._shown: tuple[Table | None, int] = (None, 0)
        self._views: dict[int, _ColumnView] = {}
        self._columns = ipywidgets.Box().add_class("bt-preview")
        self._size = ipywidgets.HTML()
        self._page = Choice("Columns", "The columns that are shown", {0: "All"})
        self._page.on_edit(self._show_page)
        super().__init__([self._columns, row(self._size, self._page.widget)])

    def show(self, attempt: Attempt) -> None:
        self._attempt = attempt
        width = 0 if attempt.whole is None else len(attempt.whole.columns)
        starts = range(0, max(width, 1), _COLUMNS_A_PAGE)
        self._page.offer({start: f"{start + 1} to {min(start + _COLUMNS_A_PAGE, width)}" for start in starts})
        self._page.reveal(len(starts) > 1)
        self._size.value = "" if attempt.whole is None else hint_html(size_text(attempt.whole))
        self._show_page()

    def _show_page(self) -> None:
        attempt = self._attempt
        assert attempt is not None
        start = self._page.read()
        if self._shown[0] is not attempt.whole or self._shown[1] != start:
            self._shown = (attempt.whole, start)
            columns = [] if attempt.whole is None else attempt.whole.columns[start : start + _COLUMNS_A_PAGE]
            self._views = {
                position: _ColumnView(attempt.title(position), column, partial(self._choose, position))
                for position, column in enumerate(columns, start)
            }
        for position, view in self._views.items():
            view.show(attempt, position)
        replace_children(self._columns, list(self._views.values()))

    def _choose(self, position: int, role: str | None) -> None:
        attempt = self._attempt
        assert attempt is not None
        self._revise(lambda choices: with_role(choices, attempt, position, role))
