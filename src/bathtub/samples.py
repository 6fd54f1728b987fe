"""The sample data sets."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

from .data import (
    BookEvidence,
    FleetCounts,
    Lifetimes,
    OneShotTests,
    RateEvidence,
    RepairLog,
    read_data_book,
    read_fleet,
    read_lifetimes,
    read_one_shot,
    read_rates,
    read_repairs,
)

__all__ = [
    "boeing720",
    "calvin",
    "nelson_group6",
    "simulated_data_book",
    "simulated_fleet",
    "simulated_one_shot",
    "simulated_pumps",
    "simulated_repairs",
    "simulated_ships",
]

_TITLES = {
    "boeing720": "Boeing 720",
    "calvin": "Calvin's times",
    "nelson_group6": "Nelson's Group 6",
    "simulated_data_book": "Simulated components",
    "simulated_fleet": "A simulated fleet",
    "simulated_one_shot": "Simulated tests",
    "simulated_pumps": "Simulated pumps",
    "simulated_repairs": "Simulated compressors",
    "simulated_ships": "Simulated ships, by subsystem",
}


@cache
def _read(reader: Callable[[bytes], Any], name: str) -> Any:
    data = reader(files("bathtub.data").joinpath("sample_sets", f"{name}.csv").read_bytes())
    return data._named(f"{_TITLES[name]} (sample)")  # so that nobody takes it for their own data


def nelson_group6() -> Lifetimes:
    """Nelson's Group 6: 40 failures and 24 suspensions, from Table 6-1 of Kim & Yoon (1996).

    Examples
    --------
    >>> bathtub.samples.nelson_group6()
    <Lifetimes: 64 units, 40 failed, 24 suspended>
    """
    return _read(read_lifetimes, "nelson_group6")


def calvin() -> Lifetimes:
    """Calvin's 49 simulated failure times, from Table 6-2 of Kim & Yoon (1996).

    Examples
    --------
    >>> bathtub.samples.calvin()
    <Lifetimes: 49 units, 49 failed>
    """
    return _read(read_lifetimes, "calvin")


def simulated_pumps() -> Lifetimes:
    """Simulated pumps of two vendors. Seals fail early, and bearings wear out: Borg's last 1.3 times as long as Acme's.

    Examples
    --------
    >>> bathtub.samples.simulated_pumps().modes
    ('Bearing', 'Seal')
    """
    return _read(read_lifetimes, "simulated_pumps")


def simulated_fleet() -> FleetCounts:
    """A simulated fleet of 99 units. Like the navy's in Yoon et al. (2020), each type was seen at only some ages."""
    return _read(read_fleet, "simulated_fleet")


def simulated_ships() -> FleetCounts:
    """Simulated counts of four subsystems on 24 ships. All those of a ship fail more often in its busy years."""
    return _read(read_fleet, "simulated_ships")


def simulated_repairs() -> RepairLog:
    """Simulated repairs of 16 compressors. The screw type's true shape is 1 and the piston type's 1.8.

    The units differ in their rates, and the records of the oldest begin late.
    """
    return _read(read_repairs, "simulated_repairs")


def boeing720() -> RateEvidence:
    """Air-conditioner failures of 13 Boeing 720 aircraft, by thousands of hours, from Kim & Lee."""
    return _read(read_rates, "boeing720")


def simulated_data_book() -> BookEvidence:
    """Simulated records of eight failure modes at up to five plants, per hour and per demand, with handbook values.

    The handbook is simulated too, so none of these rates is fit for use.
    """
    return _read(read_data_book, "simulated_data_book")


def simulated_one_shot() -> OneShotTests:
    """Simulated tests of stored gas generators, whose true life is Weibull with shape 2.2 and scale 30 years."""
    return _read(read_one_shot, "simulated_one_shot")
