"""The kinds of data, as the estimators and their data panels need to know them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import signature
from typing import Any

from ... import samples
from ...data.readers import book, fleet, lifetimes, one_shot, rates, repairs, vocabularies
from ...data.reading.headers import Vocabulary
from . import role_words


@dataclass(frozen=True)
class DataKind:
    """A reader, the roles of its columns, a few cells that it takes, and its sample sets.

    Attributes
    ----------
    role_words : mapping
        What the import panel calls each role.
    status_roles : tuple of str
        The roles of the column whose values the reader's ``failure_codes`` name. A table has at most one of them.
    """

    read: Callable[..., Any]
    vocabulary: Vocabulary
    example: str
    samples: Mapping[str, str]
    role_words: Mapping[str, str]
    status_roles: tuple[str, ...] = ()

    def takes(self, argument: str) -> bool:
        return argument in signature(self.read).parameters

    def checked(self, data: Any) -> Any:
        """None stands for the first sample set."""
        return getattr(samples, next(iter(self.samples)))() if data is None else self.read(data)


def _titled(*names: str) -> dict[str, str]:
    return {name: samples._TITLES[name] for name in names}


LIFETIMES = DataKind(
    lifetimes.read_lifetimes,
    vocabularies.LIFETIMES,
    "time\tstatus\n120\tfailed\n340\tworking",
    _titled("calvin", "nelson_group6", "simulated_pumps"),
    role_words.LIFETIMES,
    ("failed", "censored"),
)
FLEET = DataKind(
    fleet.read_fleet,
    vocabularies.FLEET,
    "type\tunit\tage\tfailures\ntug\tAjax\t1\t4\ntug\tAjax\t2\t0",
    _titled("simulated_fleet", "simulated_ships"),
    role_words.FLEET,
    ("event", "censored"),
)
REPAIRS = DataKind(
    repairs.read_repairs,
    vocabularies.REPAIRS,
    "unit\tdays\tevent\nP-1\t120\tFailure\nP-1\t700\tEnd",
    _titled("simulated_repairs"),
    role_words.REPAIRS,
    ("event", "censored"),
)
RATES = DataKind(
    rates.read_rates,
    vocabularies.RATES,
    "source\tfailures\texposure\nours\t0\t2.5\nsister\t3\t11",
    _titled("boeing720"),
    role_words.RATES,
)
BOOK = DataKind(
    book.read_data_book,
    book.VOCABULARY,
    "component\tsource\tfailures\texposure\tunit\npump\tours\t1\t9000\thours\nvalve\tours\t2\t350\tdemands",
    _titled("simulated_data_book"),
    role_words.RATES | {"exposure_unit": "Hours or demands?"},
)
ONE_SHOT = DataKind(
    one_shot.read_one_shot,
    vocabularies.ONE_SHOT,
    "age\ttested\tfailed\n5\t20\t0\n10\t20\t3",
    _titled("simulated_one_shot"),
    role_words.ONE_SHOT,
    ("result",),
)
