"""A method's description, and the works that the descriptions cite."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import Any

from ...fitting.result import FitResult

KIM_AND_YOON = (
    "Kim & Yoon, “PWF-GPH method for the statistical analysis of failure time data”, "
    "韓國軍事運營分析學會誌 22(1), 1996. In Korean."
)
YOON_AND_OTHERS = (
    "Yoon et al., “빅데이터 분석을 통한 고장함수 추정 및 예측 방안 구축” (estimating and forecasting failure functions "
    "from big data), Korea National Defense University, 2020. In Korean."
)
KIM_AND_LEE = (
    "Kim & Lee, “Estimation of failure rate distribution of system without failure data”, "
    "Seoul National University, undated. In Korean."
)
RHIE_AND_OTHERS = "Rhie, Park, Oh & Han, “A Development on Reliability Data Integration Program”, 2003. In Korean."
SON_AND_RYU = (
    "Son & Ryu, “Sensitivity analysis of reliability estimation methods for attribute data to sample size and "
    "sampling points of time”, 2011. In Korean."
)


@dataclass(frozen=True)
class Method:
    """How a result was obtained.

    Attributes
    ----------
    sentences : sequence of str
        They make one paragraph. An empty one stands for something that does not apply to this result.
    assumptions, sources : sequence of str
    """

    sentences: Sequence[str]
    assumptions: Sequence[str] = ()
    sources: Sequence[str] = ()

    @property
    def text(self) -> str:
        """The paragraph."""
        return " ".join(filter(None, self.sentences))


@singledispatch
def method_of(result: FitResult) -> Method:
    """Return the method of a result, with the settings that it was given."""
    return Method([f"The method of this result, a {type(result).__name__}, is not described here."])


def setting(result: FitResult, name: str) -> Any:
    """Return an argument of the call that made the result. It is None if the result does not keep its call."""
    return None if result._call is None else result._call.settings.get(name)
