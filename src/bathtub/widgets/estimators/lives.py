"""Estimators whose result is a life, and which can therefore be parts of a system."""

from typing import Any, ClassVar
from weakref import WeakSet, WeakValueDictionary

from ...data import Lifetimes
from ...distributions import as_lifetime_distribution
from ..kit.data_kinds import LIFETIMES, DataKind
from ..kit.frame import Estimator, Result


class LifeEstimator(Estimator[Result]):
    """It takes lifetimes, a fit or a distribution, and tells the systems that hold it when its settings change."""

    _DATA: ClassVar[DataKind | None] = LIFETIMES
    _OPEN: ClassVar["WeakValueDictionary[int, LifeEstimator[Any]]"] = WeakValueDictionary()

    def __init__(self, data: Any = None, **settings: Any) -> None:
        self._followers: WeakSet[LifeEstimator[Any]] = WeakSet()
        super().__init__(data, **settings)
        self._OPEN[id(self)] = self
        self._announce()

    def _stop(self) -> None:
        super()._stop()
        if self._OPEN.pop(id(self), None) is not None:
            self._announce()

    def _announce(self) -> None:
        estimators = list(self._OPEN.values())
        for estimator in estimators:
            estimator._meet([other for other in estimators if other is not estimator])

    def _meet(self, others: list["LifeEstimator[Any]"]) -> None:
        """Learn which other estimators are open."""

    def _setting_changed(self, change: Any) -> None:
        super()._setting_changed(change)
        for follower in list(self._followers):
            follower._setting_changed(None)

    def _read(self, data: Any) -> Any:
        return super()._read(data) if as_lifetime_distribution(data) is None else data

    def _describe_data(self) -> str:
        if isinstance(held := getattr(self.data, "data", self.data), Lifetimes):
            return super()._describe_data() if held is self.data else f"a fit to {held.describe()}"
        text = repr(as_lifetime_distribution(self.data))
        return text if len(text) < 80 else "a given distribution"
