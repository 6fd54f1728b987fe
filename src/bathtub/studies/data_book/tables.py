"""The tables of a data book."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...data.book import HEADINGS
from .entry import STATISTICS, Entry


def of_entries(entries: Sequence[Entry], project: str) -> dict[str, pd.DataFrame]:
    """Return the book's tables by name."""
    summary = pd.DataFrame(_summary_row(entry, project) for entry in entries)
    if any(entry.problem for entry in entries):
        summary["problem"] = [str(entry.problem) for entry in entries]
    sources = pd.DataFrame(_headings(entry, project) | dict(row) for entry in entries for row in entry.sources)
    tables = {"summary": summary, "sources": sources}
    warnings = [(*entry.key, bool(entry.problem), str(text)) for entry in entries for text in entry.messages()]
    if warnings:
        tables["warnings"] = pd.DataFrame(warnings, columns=[*HEADINGS, "left_out", "warning"])
    return tables


def _headings(entry: Entry, project: str) -> dict[str, Any]:
    return {"project": project, **dict(zip(HEADINGS, entry.key, strict=True))}


def _summary_row(entry: Entry, project: str) -> dict[str, Any]:
    return {
        **_headings(entry, project),
        **(entry.population or dict.fromkeys(STATISTICS, np.nan)),
        "family": entry.family,
        "unit": entry.unit,
        "sources": 0 if entry.evidence is None else len(entry.evidence),
        "notes": " ".join(entry.notes),
    }
