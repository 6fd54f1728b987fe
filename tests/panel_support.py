"""Working the import panel as a user does: only through controls that are in view."""

import re
from pathlib import Path

import ipywidgets

import bathtub
from widget_support import as_text, in_view, words_in_view

FAULTS = Path(__file__).parent / "data" / "faults"
PYTHON = re.compile(r"\w=|\bread_[a-z]+|\bNone\b|\bEllipsis\b|[{\[]['\".]|\bpass \w+_")


class User:
    """After every step it checks that no Python is on the screen."""

    def __init__(self, estimator=None):
        self.estimator = estimator or bathtub.PiecewiseWeibullEstimator(segments=1)
        self.estimator._wants_data.value = True
        self.panel = self.estimator._data_panel

    @property
    def data(self):
        return self.estimator.data

    @property
    def sees(self):
        return words_in_view(self.panel)

    @property
    def controls(self):
        """The labels of the controls in view."""
        return [as_text(part.description) for part in self._controls()]

    @property
    def is_folded(self):
        return "Review or change" in self.controls

    @property
    def roles(self):
        """The role that is shown above each column."""
        choices = [part for part in self._controls() if part.description.startswith("Role of ")]
        return {part.description.removeprefix("Role of "): part.label for part in choices}

    @property
    def ticks(self):
        boxes = [part for part in self._controls() if isinstance(part, ipywidgets.Checkbox)]
        return {as_text(box.description): box.value for box in boxes if box.description_allow_html}

    def find(self, label):
        """The first control in view whose label, or else its tooltip, starts with these words."""
        found = [part for part in self._controls() if as_text(part.description).startswith(label)]
        found += [part for part in self._controls() if part.tooltip.startswith(label)]
        assert found, f"{label!r} is not among {self.controls}"
        return found[0]

    def upload(self, content, name="table.csv", button="Upload a file"):
        if self.is_folded:
            self.click("Review or change")
        return self.enter(button, ({"name": name, "content": content},))

    def upload_fault(self, name):
        return self.upload((FAULTS / name).read_bytes(), name)

    def click(self, label):
        control = self.find(label)
        if isinstance(control, ipywidgets.Button):
            control.click()
        else:
            control.value = not control.value
        return self._checked()

    def choose(self, label, option):
        self.find(label).label = option
        return self._checked()

    def enter(self, label, value):
        self.find(label).value = value
        return self._checked()

    def _controls(self):
        return [part for part in in_view(self.panel) if hasattr(part, "disabled")]

    def _checked(self):
        self.panel.wait()
        self.estimator._runner.wait()
        assert not PYTHON.search(self.sees), self.sees
        assert all(part.tooltip for part in self._controls())
        return self
