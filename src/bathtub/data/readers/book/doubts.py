"""The doubts about single entries of a data book, which an audit of the whole table cannot see."""

import numpy as np

from ...book import lacks_records
from ...rates import RateEvidence
from ...reading.table import Table
from .entries import Entries
from .units import ROLE

_FEWEST_WITH_A_TOTAL = 3  # of two sources, each is the "total" of the other whenever they are equal


def doubt_entries(table: Table, entries: Entries) -> None:
    """Add each doubt to the warnings of the entry's own evidence."""
    may_be_either = table.roles.keys() >= {"exposure", "demands"} and ROLE not in table.roles
    is_alone = len(entries.keys) == 1  # the reader of rates has then looked for a total
    for evidence in entries.evidence.values():
        doubts = [] if is_alone else _doubts_of_a_total(evidence)
        if may_be_either and lacks_records(evidence):
            doubts.append(
                "No row has an exposure or demands, so the values were taken as rates in time. If they are per demand, "
                "add a column that gives each entry's unit."
            )
        evidence._set_notes(evidence.notes, [*evidence.warnings, *doubts])


def _doubts_of_a_total(evidence: RateEvidence) -> list[str]:
    if np.count_nonzero(evidence.size > 0) < _FEWEST_WITH_A_TOTAL:
        return []
    is_total = 2 * evidence.failures == np.nansum(evidence.failures)
    is_total &= np.isclose(2 * evidence.size, np.nansum(evidence.size))
    return [
        f"Source {source!r} has the failures and the exposure of all the others together. If it is their total, "
        "remove its row."
        for source in evidence.source[is_total]
    ]
