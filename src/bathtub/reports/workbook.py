"""What a workbook holds: the answer, every table in full, the input data and the settings."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..context import checkpoint
from ..data.records import Records
from ..fitting.display import heading
from . import stamp
from .contents import Report
from .inputs import Input
from .settings import settings_of
from .sheets import sheet_name, xlsx_bytes

_ANSWER = "answer"
_DATA = "data"
_SETTINGS = "settings"
_TIMES = ("time", "lower", "upper", "entry", "age", "exposure")  # the columns that are in the data's unit


def workbook_bytes(report: Report) -> bytes:
    """Return the report's numbers as an xlsx file."""
    data_sheets = _data_sheet_names(report)
    taken = [_ANSWER, *data_sheets.values(), _SETTINGS]
    sheets = {_ANSWER: _answer(report, data_sheets)}
    for name in report.result.table_names:
        checkpoint()
        sheets[sheet_name(name, [*taken, *sheets])] = _in_words(report.result._for_readers(name))
    for each, name in data_sheets.items():
        sheets[name] = _data(each)
    sheets[_SETTINGS] = _settings(report)
    return xlsx_bytes(sheets)


def _data_sheet_names(report: Report) -> dict[Input, str]:
    with_rows = [each for each in report.inputs if each.rows is not None]
    if len(with_rows) == 1:
        return {with_rows[0]: _DATA}
    names: dict[Input, str] = {}
    for each in with_rows:
        names[each] = sheet_name(f"{_DATA} {each.part}", names.values())
    return names


def _answer(report: Report, data_sheets: Mapping[Input, str]) -> pd.DataFrame:
    rows = [("Answer", report.sentence)]
    rows += [("Warning", warning) for warning in report.warnings]
    rows += [("Note", note) for note in report.notes]
    rows.append(("Analysis", report.result._title()))
    for each in report.inputs:
        text = f"{each.part}: {each.caption}." if each.part else f"{each.caption}."
        if each in data_sheets:
            text += f" See the sheet “{data_sheets[each]}”."
        rows.append(("Data", text))
    rows.append(("Made", f"{stamp.now()}, with {stamp.program()}"))
    return pd.DataFrame(rows, columns=["Item", "Text"])


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    if "quantity" in table:
        table = table.assign(quantity=table["quantity"].astype(str).map(heading))
    return table.rename(columns=lambda name: heading(str(name)))


def _data(given: Input) -> pd.DataFrame:
    """Return the rows as the matching reader takes them, with the unit of time in the headers."""
    table = given.rows.to_dataframe() if isinstance(given.rows, Records) else pd.DataFrame(given.rows)
    # A suspension has no upper bound, which a spreadsheet shows by a blank.
    table = table.replace({"upper": np.inf}, np.nan)

    # A reader takes the unit from the innermost brackets, so it may have none of its own.
    unit = re.sub(r"[()\[\]]", "", given.unit or "")

    def header(name: str) -> str:
        if unit and name in _TIMES:
            return f"{heading(name)} ({unit})"
        return heading(name)

    return table.rename(columns=header)


def _settings(report: Report) -> pd.DataFrame:
    rows: list[tuple[str, Any, str, str]] = [("Version", stamp.program(), "", "")]
    for setting in settings_of(report):
        value = setting.value if isinstance(setting.value, int | float) else setting.text
        rows.append((setting.label, value, setting.default or "", setting.name))
    return pd.DataFrame(rows, columns=["Setting", "Value", "Changed from", "Name in Python"])
