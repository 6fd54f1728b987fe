"""The failures to come among the units in service."""

from .forecast import forecast_failures
from .result import FailureForecast

__all__ = ["FailureForecast", "forecast_failures"]
