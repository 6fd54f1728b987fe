"""How many units to test, and for how long, to demonstrate a reliability or an MTBF."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.result import FitResult
from . import charts, trades, wording
from .mtbf import MtbfTest
from .question import Question, checked
from .survival import SurvivalTest
from .trades import Test

_TITLES = {"pass_fail": "pass or fail", "weibull": "with a Weibull shape", "mtbf": "for an MTBF"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DemonstrationPlan(FitResult):
    """The result of `plan_demonstration`. An attribute or a column that its kind of test lacks is None, or left out.

    Its tables are:

    - ``"summary"``: one row of ``failures, units, test_length, total_time, reliability`` (or ``mtbf``),
      ``confidence_level, consumer_risk, design_reliability`` (or ``design_mtbf``)
    - ``"failures"``: the same, with the question answered again for other numbers of allowed failures
    - ``"lengths"``, with a shape: ``units, test_length, total_time`` of other tests that show the same
    - ``"shapes"``, with a shape: for each true ``shape``, the ``confidence_level`` that a pass gives in the target, and
      the ``reliability`` that it shows at the planned confidence

    Its charts are ``"passing"``, and one for each table but the summary.

    Attributes
    ----------
    solved_for : str
        The name of the attribute that was found.
    reliability, confidence_level, failures, units, test_length, mtbf, total_time
        As given, or as found.
    consumer_risk : float
        The chance of passing for a design that only just meets the target. It may be less than one minus the
        confidence level, as units are whole.
    design_reliability, design_mtbf : float
        How good a design must truly be, if its chance of failing the test is to be only the producer's risk.
    """

    solved_for: str
    reliability: float | None = None
    mtbf: float | None = None
    confidence_level: float
    failures: int
    units: int | None = None
    test_length: float | None = None
    total_time: float | None = None
    consumer_risk: float
    design_reliability: float | None = None
    design_mtbf: float | None = None
    _question: Question
    _test: Test

    def chance_of_passing(self, truth: ArrayLike) -> Floats:
        """Return the chance of passing for each true reliability at the required life, or for each true MTBF."""
        try:
            values = np.asarray(truth, dtype=float)
        except (TypeError, ValueError):
            raise DataError(f"truth must be a number or several, not {truth!r}.") from None
        if isinstance(self._test, MtbfTest):
            if not (values > 0).all():
                raise DataError("A true MTBF must be above zero.")
            return self._test.chance_of_passing(values)[()]
        if not ((values >= 0) & (values <= 1)).all():
            raise DataError("A true reliability must be from 0 to 1.")
        with np.errstate(divide="ignore"):
            return self._test.chance_of_passing(-np.log(values))[()]

    def describe(self) -> str:
        """The test, what a pass shows, and how good a design must be to pass."""
        return wording.sentence(self._test, self._question)

    def _title(self) -> str:
        return f"Demonstration test, {_TITLES[self._question.test]}"

    def _requirement(self) -> str:
        return wording.requirement(self._test, self._question)

    @cached_property
    def _with_other_failures(self) -> list[Test]:
        return trades.with_other_failures(self._question)

    def _larger_tests(self, more_failures: int) -> list[Test]:
        """The test that shows the same with so many more failures, if the size of the test was the question."""
        if self.solved_for not in ("units", "test_length", "total_time"):
            return []
        return [test for test in self._with_other_failures if test.failures == self.failures + more_failures]

    def _weibull_test(self) -> SurvivalTest | None:
        if isinstance(self._test, SurvivalTest) and self._question.test == "weibull":
            return self._test
        return None

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": lambda: trades.plans_table([self._test], self._question),
            "failures": lambda: trades.plans_table(self._with_other_failures, self._question),
        }
        if test := self._weibull_test():
            tables["lengths"] = partial(trades.lengths_table, test)
            tables["shapes"] = partial(trades.shapes_table, test)
        return tables

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {"passing": partial(charts.passing, self)}
        if test := self._weibull_test():
            makers["lengths"] = partial(charts.against_length, test, self)
            makers["shapes"] = partial(charts.against_shape, test)
        makers["failures"] = partial(charts.against_failures, self)
        return makers

    def _headings_of(self, table: str) -> Mapping[str, str]:
        times = {name: charts.quantity_label(name, self._question) for name in ("test_length", "total_time", "mtbf")}
        often = f"to pass {wording.how_often(self._question)}"
        return times | {
            "failures": "Allowed failures",
            "shape": "True shape",
            "consumer_risk": "Consumer's risk",
            "design_reliability": f"Reliability {often}",
            "design_mtbf": f"{times['mtbf']} {often}",
        }


@recorded()
def plan_demonstration(
    reliability: float | None = None,
    confidence_level: float | None = 0.9,
    failures: int = 0,
    *,
    units: int | None = None,
    test_length: float | None = None,
    life: float | None = None,
    shape: float | None = None,
    mtbf: float | None = None,
    total_time: float | None = None,
    producer_risk: float = 0.1,
    time_unit: str | None = None,
) -> DemonstrationPlan:
    """Plan a test that demonstrates a reliability or an MTBF. The one quantity that is left as None is found.

    A design passes if it has at most ``failures`` failures. There are three kinds of test:

    - pass or fail, which ties together ``units``, ``reliability`` and ``confidence_level``;
    - with a Weibull ``shape``, which adds a ``test_length`` that may differ from the required ``life``;
    - for an MTBF, which ties together ``total_time``, ``mtbf`` and ``confidence_level``.

    Parameters
    ----------
    reliability : float, optional
        The target: the chance that a unit survives the required life, or one demand.
    confidence_level : float or None
        One-sided, as test standards state it. A design that misses the target passes with a chance of at most one
        minus this. Pass None to find it.
    failures : int
        The most that are allowed. For a test that has been run to its planned end, the number that occurred.
    units : int, optional
    test_length : float, optional
        How long each unit runs, in the unit of ``life``. In an MTBF test, give this or ``units`` to find the other, or
        both in place of ``total_time``.
    life : float, optional
        The age at which the reliability is required. Without it, ``test_length`` is in multiples of that age.
    shape : float, optional
        The Weibull shape, which is taken as known. A `FitWarning` says when the plan leans hard on it.
    mtbf : float, optional
        The target mean time between failures, at a constant failure rate.
    total_time : float, optional
        The running time of all the units together. The test ends at this time, and not at a failure.
    producer_risk : float
        It does not change the test. The plan says how good a design must be to have only this chance of failing it.
    time_unit : str, optional
        For the sentence and the labels.

    Returns
    -------
    DemonstrationPlan

    Examples
    --------
    >>> bathtub.plan_demonstration(0.9).units
    22
    >>> bathtub.plan_demonstration(0.9, shape=2, life=1000, test_length=1500).units
    10
    >>> round(bathtub.plan_demonstration(0.9, None, units=30).confidence_level, 3)
    0.958
    >>> round(bathtub.plan_demonstration(total_time=19_520, failures=7).mtbf, 2)
    1658.32
    """
    question = Question(
        reliability=reliability,
        confidence_level=confidence_level,
        failures=failures,
        units=units,
        test_length=test_length,
        life=life,
        shape=shape,
        mtbf=mtbf,
        total_time=total_time,
        producer_risk=producer_risk,
        time_unit=time_unit,
    )
    question = checked(question)
    test = trades.solve(question)
    warnings, notes = wording.remarks(test, question)
    issue_warnings(warnings)
    return DemonstrationPlan(
        solved_for=question.unknowns[0],
        notes=(*warnings, *notes),
        warnings=tuple(warnings),
        _question=question,
        _test=test,
        **trades.quantities_of(test, question),
    )
