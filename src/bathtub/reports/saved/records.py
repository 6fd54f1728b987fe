"""The stored forms of the validated types of data."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...data import BookEvidence, FleetCounts, Lifetimes, OneShotTests, RateEvidence, RepairLog
from ...data.records import Records
from .fields import Cells, Fields, ObjectType, exactly, label_cells, number_cells


def _unless_all(values: Any, usual: float) -> Cells | None:
    """Return a column of numbers, or None if every row has the value that its absence stands for."""
    if np.array_equal(values, np.full(len(values), usual), equal_nan=True):
        return None
    return number_cells(values)


def _labels_if_any(labels: Any) -> Cells | None:
    return None if labels is None else label_cells(labels)


def _describe_lifetimes(data: Lifetimes) -> dict[str, Any]:
    fields: dict[str, Any] = {"unit": data.unit}
    if data.has_intervals:
        fields["lower"] = number_cells(data.lower)
        fields["upper"] = number_cells(data.upper)
    else:
        fields["time"] = number_cells(data.time)
        fields["failed"] = number_cells(data.failed.astype(float))
    fields["count"] = _unless_all(data.count, 1)
    if data.entry is not None:
        fields["entry"] = number_cells(data.entry)
    fields["group"] = _labels_if_any(data.group)
    fields["mode"] = _labels_if_any(data.mode)
    return fields


def _rebuild_lifetimes(fields: Fields) -> Lifetimes:
    extras = {
        "count": fields.optional("count", fields.numbers),
        "entry": fields.optional("entry", fields.numbers),
        "group": fields.optional("group", fields.texts),
        "mode": fields.optional("mode", fields.texts),
        "unit": fields.optional("unit", fields.text),
    }
    if "lower" in fields:
        return Lifetimes.from_intervals(fields.numbers("lower"), fields.numbers("upper"), **extras)
    return Lifetimes(fields.numbers("time"), fields.numbers("failed"), **extras)


def _describe_one_shot(data: OneShotTests) -> dict[str, Any]:
    return {
        "unit": data.unit,
        "age": number_cells(data.age),
        "tested": number_cells(data.tested),
        "failed": number_cells(data.failed),
    }


def _rebuild_one_shot(fields: Fields) -> OneShotTests:
    unit = fields.optional("unit", fields.text)
    return OneShotTests(fields.numbers("age"), fields.numbers("tested"), fields.numbers("failed"), unit=unit)


def _describe_fleet(data: FleetCounts) -> dict[str, Any]:
    rows = {name: values.to_numpy() for name, values in data.to_dataframe(by_subsystem=True).items()}
    return {
        "type": label_cells(rows["type"]),
        "unit": label_cells(rows["unit"]),
        "age": number_cells(rows["age"].astype(float)),
        "failures": number_cells(rows["failures"].astype(float)),
        "exposure": _unless_all(rows["exposure"], 1),
        "subsystem": _labels_if_any(rows.get("subsystem")),
        **data._stated,
    }


def _rebuild_fleet(fields: Fields) -> FleetCounts:
    return FleetCounts(
        type=fields.texts("type"),
        unit=fields.texts("unit"),
        age=fields.numbers("age"),
        failures=fields.numbers("failures"),
        exposure=fields.optional("exposure", fields.numbers),
        period=fields.optional("period", fields.number),
        step=fields.optional("step", fields.number),
        subsystem=fields.optional("subsystem", fields.texts),
    )


def _describe_rates(data: RateEvidence) -> dict[str, Any]:
    size_name = "demands" if data.per_demand else "exposure"
    return {
        "unit": data.unit,
        "source": label_cells(data.source),
        "failures": number_cells(data.failures),
        size_name: number_cells(data.size),
        "median": _unless_all(data._given_median, np.nan),
        "error_factor": _unless_all(data.error_factor, np.nan),
        "weight": _unless_all(data.weight, 1),
        "mean": _unless_all(data.mean, np.nan),
        "rate": _unless_all(data.rate, np.nan),
        "attributes": data._attribute_lists() or None,
    }


def _rebuild_rates(fields: Fields) -> RateEvidence:
    return RateEvidence(
        source=fields.texts("source"),
        failures=fields.numbers("failures"),
        exposure=fields.optional("exposure", fields.numbers),
        demands=fields.optional("demands", fields.numbers),
        median=fields.optional("median", fields.numbers),
        error_factor=fields.optional("error_factor", fields.numbers),
        weight=fields.optional("weight", fields.numbers),
        mean=fields.optional("mean", fields.numbers),
        rate=fields.optional("rate", fields.numbers),
        attributes=fields.optional("attributes", fields.mapping),
        unit=fields.optional("unit", fields.text),
    )


def _describe_book(data: BookEvidence) -> dict[str, Any]:
    return {"entries": data.entries}


def _rebuild_book(fields: Fields) -> BookEvidence:
    return BookEvidence(fields.mapping("entries"))


def _describe_repairs(data: RepairLog) -> dict[str, Any]:
    fields = {
        "time_unit": data.time_unit,
        "from_new": data.from_new,
        "unit": label_cells(data.unit),
        "time": number_cells(data.time),
        "failures": number_cells(data.failures),
        "start": _unless_all(data.start, 0),
        "end": number_cells(data.end),
        "planned": _unless_all(data.planned.astype(float), 0),
        "type": _labels_if_any(data.type),
    }
    if data.in_service is not None:
        fields["in_service"] = label_cells(np.datetime_as_string(data.in_service, unit="auto"))
    return fields


def _rebuild_repairs(fields: Fields) -> RepairLog:
    return RepairLog(
        unit=fields.texts("unit"),
        time=fields.numbers("time"),
        failures=fields.numbers("failures"),
        start=fields.optional("start", fields.numbers),
        end=fields.numbers("end"),
        planned=fields.optional("planned", fields.numbers),
        type=fields.optional("type", fields.texts),
        in_service=fields.optional("in_service", fields.texts),
        from_new=fields.flag("from_new"),
        time_unit=fields.optional("time_unit", fields.text),
    )


def _records_type(
    name: str, kind: type, describe_rows: Callable[[Any], dict[str, Any]], rebuild_rows: Callable[[Fields], Records]
) -> ObjectType:
    """Return a type that stores, beside the rows, what all data have: a name, notes and warnings."""

    def describe(data: Records) -> dict[str, Any]:
        remarks = {"name": data._name, "notes": list(data.notes) or None, "warnings": list(data.warnings) or None}
        return remarks | describe_rows(data)

    def rebuild(fields: Fields) -> Records:
        data = rebuild_rows(fields)
        notes = fields.optional("notes", fields.texts, [])
        warnings = fields.optional("warnings", fields.texts, [])
        # The constructor's own notes are among the stored ones already, unless someone has edited the rows.
        data._set_notes([*notes, *data.notes], warnings)
        return data._named(fields.optional("name", fields.text))

    return ObjectType(name, exactly(kind), describe, rebuild)


RECORD_TYPES = (
    _records_type("Lifetimes", Lifetimes, _describe_lifetimes, _rebuild_lifetimes),
    _records_type("OneShotTests", OneShotTests, _describe_one_shot, _rebuild_one_shot),
    _records_type("FleetCounts", FleetCounts, _describe_fleet, _rebuild_fleet),
    _records_type("RateEvidence", RateEvidence, _describe_rates, _rebuild_rates),
    _records_type("BookEvidence", BookEvidence, _describe_book, _rebuild_book),
    _records_type("RepairLog", RepairLog, _describe_repairs, _rebuild_repairs),
)
