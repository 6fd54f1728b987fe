"""The three ways to bring data: an upload, pasted cells or a sample."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from ..controls import Choice, Control
from ..data_kinds import DataKind
from ..panel import row
from ..upload import Upload
from .files import File

_PASTE_ROWS = 4


class Sources(ipywidgets.VBox):
    def __init__(self, kind: DataKind, open_file: Callable[[File], None], take_sample: Callable[[str], None]) -> None:
        self._open_file = open_file
        self._take_sample = take_sample
        self._example = kind.example
        self._upload = Upload(description="Upload a file", tooltip="CSV, text, xlsx, xls or ods")
        self._upload.observe(self._uploaded, "value")
        self._sample = Choice("Sample", "Data to try the estimator on", {None: "–", **kind.samples})
        self._sample.on_edit(self._sample_chosen)
        box = ipywidgets.Textarea(description="Paste", tooltip="Cells copied from a spreadsheet")
        box.continuous_update = False
        self._paste = Control(box)
        self._paste.on_edit(self._pasted)
        super().__init__([row(self._upload, self._sample.widget, box)])
        self.add_class("bt-sources")
        self.show(None)

    def show(self, file: File | None, sample: str | None = None) -> None:
        """Show which source is in use. Beside an uploaded file, the box for pasting shrinks to one line."""
        box = self._paste.widget
        self._sample.show(sample)
        if file is None or not file.is_pasted:
            self._paste.show("")
        if file is None or file.is_pasted:
            box.rows = _PASTE_ROWS
            box.placeholder = f"Or paste cells like these here, then click outside:\n{self._example}"
            self.remove_class("bt-compact")
        else:
            box.rows = 1
            box.placeholder = "Or paste cells here"
            self.add_class("bt-compact")

    def _uploaded(self, change: Any) -> None:
        if change.new:
            self._upload.value = ()  # so that the same file can be uploaded again
            self._open_file(File.uploaded(change.new[0]))

    def _pasted(self) -> None:
        text = self._paste.read()
        if text.strip():
            # With a line's end, the text is never taken for a path.
            self._open_file(File("Pasted cells", f"{text}\n"))

    def _sample_chosen(self) -> None:
        if name := self._sample.read():
            self._take_sample(name)
