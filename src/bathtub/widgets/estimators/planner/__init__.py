"""The planner of destructive tests."""

from .estimator import SamplingPlanner

__all__ = ["SamplingPlanner"]
