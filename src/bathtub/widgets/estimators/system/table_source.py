"""The part of the system builder's form that takes parts from an uploaded or a pasted table."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from ....context import muted
from ....decisions.systems.part_table import PartList, read_parts
from ...kit.controls import Control
from ...kit.form import Form
from ...kit.upload import Upload

_EXAMPLE = "Part,MTBF (h)\nPump,4000\nValve,20000"


def add_table_source(form: Form, take: Callable[[PartList], None]) -> None:
    upload = Upload(description="Upload a table", tooltip="CSV, text, xlsx, xls or ods")
    box = ipywidgets.Textarea(description="Or paste its cells", tooltip="Then click outside", placeholder=_EXAMPLE)
    box.rows = 4
    box.continuous_update = False
    pasted = Control(box)

    def read(source: str | bytes) -> None:
        with muted():
            take(read_parts(source))

    def uploaded(change: Any) -> None:
        if change.new:
            upload.value = ()  # so that the same file can be uploaded again
            form.attempt(lambda: read(bytes(change.new[0]["content"])))

    def edited() -> None:
        if pasted.read().strip():
            form.attempt(lambda: read(f"{pasted.read()}\n"))  # with a line's end, it is never taken for a path

    upload.observe(uploaded, "value")
    pasted.on_edit(edited)
    form.add(upload, box)
    form.hint(
        "Give a row for each part, with its MTBF, its failure rate, or its distribution and parameters. Failure "
        "records with a column for the part will do too. If two columns could give the same thing, keep one."
    )
