"""The four kinds of data, as the estimators and their data panels need to know them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .. import samples
from ..data.readers import fleet, lifetimes, one_shot, rates, vocabularies
from ..data.reading.headers import Vocabulary


@dataclass(frozen=True)
class DataKind:
    """A reader, the roles of its columns, a few cells that it takes, its sample sets, and its own arguments."""

    read: Callable[..., Any]
    vocabulary: Vocabulary
    example: str
    samples: Mapping[str, str]
    options: tuple[str, ...] = ()

    def checked(self, data: Any) -> Any:
        """None stands for the first sample set."""
        return getattr(samples, next(iter(self.samples)))() if data is None else self.read(data)

    def describe(self, data: Any) -> str:
        """A sample set is named, so that nobody takes it for their own data."""
        names = [f"{label} (sample)" for name, label in self.samples.items() if data is getattr(samples, name)()]
        return ": ".join([*names, data.describe()])


LIFETIMES = DataKind(
    lifetimes.read_lifetimes,
    vocabularies.LIFETIMES,
    "time\tstatus\n120\tfailed\n340\tworking",
    {"calvin": "Calvin's times", "nelson_group6": "Nelson's Group 6"},
    ("failure_codes", "day_first", "observed_until"),
)
FLEET = DataKind(
    fleet.read_fleet,
    vocabularies.FLEET,
    "type\tunit\tage\tfailures\ntug\tAjax\t1\t4\ntug\tAjax\t2\t0",
    {"simulated_fleet": "A simulated fleet"},
    ("day_first", "period", "types"),
)
RATES = DataKind(
    rates.read_rates,
    vocabularies.RATES,
    "source\tfailures\texposure\nours\t0\t2.5\nsister\t3\t11",
    {"boeing720": "Boeing 720"},
)
ONE_SHOT = DataKind(
    one_shot.read_one_shot,
    vocabularies.ONE_SHOT,
    "age\ttested\tfailed\n5\t20\t0\n10\t20\t3",
    {"simulated_one_shot": "Simulated tests"},
    ("failure_codes",),
)
