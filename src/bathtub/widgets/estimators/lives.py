"""Estimators whose result is a life, and which can therefore be parts of a system."""

from typing import Any, ClassVar
from weakref import WeakSet, WeakValueDictionary

import numpy as np

from ...data import Lifetimes
from ...distributions import as_lifetime_distribution
from ...distributions.wording import life_in_words
from ..kit.data_kinds import LIFETIMES, DataKind
from ..kit.frame import Estimator, Result

_LONGEST_DESCRIPTION = 80


class LifeEstimator(Estimator[Result]):
    """It takes lifetimes, a fit or a distribution, and tells the systems that hold it when its settings change."""

    _DATA: ClassVar[DataKind | None] = LIFETIMES
    _OPEN: ClassVar["WeakValueDictionary[int, LifeEstimator[Any]]"] = WeakValueDictionary()

    def __init__(self, data: Any = None, **settings: Any) -> None:
        self._followers: WeakSet[LifeEstimator[Any]] = WeakSet()
        super().__init__(data, **settings)
        self._OPEN[id(self)] = self
        self.observe(lambda _: self._announce(), "data")
        self._announce()

    def _stop(self) -> None:
        super()._stop()
        if self._OPEN.pop(id(self), None) is not None:
            self._announce()

    @classmethod
    def _announce(cls) -> None:
        estimators = list(cls._OPEN.values())
        for estimator in estimators:
            estimator._meet([other for other in estimators if other is not estimator])

    def _meet(self, others: list["LifeEstimator[Any]"]) -> None:
        """Learn which other estimators are open, or that their names or data have changed."""

    def _setting_changed(self, change: Any) -> None:
        super()._setting_changed(change)
        for follower in list(self._followers):
            follower._setting_changed(None)

    def _read(self, data: Any) -> Any:
        return super()._read(data) if as_lifetime_distribution(data) is None else data

    def _describe_data(self) -> str:
        return describe_life(self.data)

    def _last_age(self) -> float:
        """The last age of the data, or a late one of a distribution."""
        if isinstance(self.data, Lifetimes):
            return self.data.last_time
        life = as_lifetime_distribution(self.data)
        assert life is not None
        return float(life.ppf(0.999 * life.cdf(np.inf)))  # a life that levels off never reaches 0.999 itself


def describe_life(life: Any) -> str:
    """A few words for lifetimes, a fit, a distribution or an estimator."""
    if isinstance(life, Lifetimes):
        return life._caption()
    if isinstance(life, LifeEstimator):
        return f"{life._name or life._TITLE}, on {life._describe_data()}"
    if isinstance(data := getattr(life, "data", None), Lifetimes):
        return f"a fit to {data._caption()}"
    distribution = as_lifetime_distribution(life)
    if distribution is not None and (words := life_in_words(distribution)):
        return words
    text = repr(distribution)
    return text if len(text) < _LONGEST_DESCRIPTION else "a given distribution"
