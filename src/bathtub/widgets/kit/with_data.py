"""The side of an estimator that holds its data: the ways in, and what new data do to the settings."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import ipywidgets
import traitlets

from ...data.records import Records
from ...text import listing
from .data_kinds import DataKind
from .data_panel import DataPanel
from .form import Form
from .messages import notice_html
from .panel import Panel, reveal
from .settings import Data, Settings


class WithData(Panel):
    """A base of `Estimator`.

    Attributes
    ----------
    _on_new_data : callable, optional
        The workbench sets it. It is given the earlier data and settings before anything is fitted to the new data,
        and whether those came through the form.
    """

    data = Data(allow_none=True)

    _DATA: ClassVar[DataKind | None] = None
    _BOUND_TO_DATA: ClassVar[Mapping[str, str]] = {}  # the settings that belong to one set of data, in words

    _form: Form

    def __init__(self, **traits: Any) -> None:
        self._data_panel: DataPanel | None = None
        self._on_new_data: Callable[[Settings, bool], None] | None = None
        self._arrival = "code"  # of the data that are being assigned: by "code", by the "form", or as a "revision"
        super().__init__(**traits)

    # What a subclass may replace.

    def _read(self, data: Any) -> Any:
        """Check what was given as ``data``; None stands for the sample set."""
        assert self._DATA is not None
        return self._DATA.checked(data)

    def _describe_data(self) -> str:
        return str(self.data._caption())

    def _reader_warnings(self, data: Any) -> Sequence[str]:
        """The reader's doubts about the data, or about those of a fit that was given as data."""
        return getattr(getattr(data, "data", data), "warnings", ())

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        """Whether this value of a setting in `_BOUND_TO_DATA` is to go when the form brings new data."""
        return True

    def _suits_data(self, name: str, value: Any) -> bool:
        """Whether such a value makes sense for the present data. Only then does it outlast data that code assigns."""
        return True

    # The machinery.

    def _take_data(self, data: Any) -> None:
        """Take other data from the user."""
        self._assign_data(data, "form")

    def _revise_data(self, data: Any) -> None:
        """Take a correction of the present data, which leaves the settings as they are."""
        self._assign_data(data, "revision")

    def _assign_data(self, data: Any, arrival: str) -> None:
        self._arrival = arrival
        try:
            self.data = data
        finally:
            self._arrival = "code"

    @traitlets.validate("data")
    def _validate_data(self, proposal: Any) -> Any:
        return self._read(proposal.value)

    def _leave_data(self, earlier: Settings) -> str:
        """Reset the settings that belonged to the earlier data, and return a notice of that as HTML."""
        if self._DATA is None or self._arrival == "revision" or _have_same_rows(earlier["data"], self.data):
            return ""
        by_form = self._arrival == "form"
        if self._on_new_data is not None:
            self._on_new_data(earlier, by_form)
        blanked = self._blank_view()
        outdated = [name for name in self._BOUND_TO_DATA if self._is_outdated(name, earlier[name], by_form)]
        with self.hold_trait_notifications():
            for name in outdated:
                setattr(self, name, self.traits()[name].default_value)
        words = [*(self._BOUND_TO_DATA[name] for name in outdated), *blanked]
        if not words:
            return ""
        return notice_html(f"Reset for the new data: {listing(words)}.")

    def _blank_view(self) -> list[str]:
        """Clear what was typed into the view for the earlier data, and return the words for it."""
        form = self._form
        typed = [name for name in form.bound_to_data if form.selected[name] is not None]
        form.selected.update(dict.fromkeys(typed))
        return [form.bound_to_data[name] for name in typed]

    def _is_outdated(self, name: str, earlier_value: Any, by_form: bool) -> bool:
        value = getattr(self, name)
        was_set_with_the_data = value is not earlier_value
        if was_set_with_the_data or value == self.traits()[name].default_value:
            return False
        return (by_form and self._belongs_to_earlier_data(name, value)) or not self._suits_data(name, value)

    def _data_controls(self) -> tuple[ipywidgets.Widget, list[ipywidgets.Widget]]:
        """The button for the user's own data, and the panel that it opens, if the estimator has one."""
        self._wants_data = ipywidgets.ToggleButton(description="Your data", tooltip="Upload, paste or pick a sample")
        if self._DATA is None:
            reveal(self._wants_data, False)
            return self._wants_data, []
        panel = DataPanel(self._DATA, self._take_data)
        self._data_panel = panel
        self.observe(lambda change: panel.follow(change.new), "data")
        reveal(panel, False)
        self._wants_data.observe(lambda change: reveal(panel, change.new), "value")
        return self._wants_data, [panel]

    def _stop(self) -> None:
        if self._data_panel is not None:
            self._data_panel.stop()
        super()._stop()


def _have_same_rows(earlier: Any, new: Any) -> bool:
    """Data that have only been given a unit or another name are not new."""
    if not isinstance(earlier, Records) or not isinstance(new, Records) or len(earlier) != len(new):
        return False
    return bool(earlier.to_dataframe().equals(new.to_dataframe()))
