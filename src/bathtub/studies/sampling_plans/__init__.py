"""How many units to destroy, and when: the one-shot estimators under simulation."""

from .conditions import PAPERS_METHODS
from .even import INSPECTIONS, SAMPLE_SIZES, study_sampling_plans
from .even_result import SamplingStudy
from .profiles import DECLINES
from .uneven import assess_sampling_plan, search_sampling_plan
from .uneven_result import SamplingPlan

__all__ = [
    "DECLINES",
    "INSPECTIONS",
    "PAPERS_METHODS",
    "SAMPLE_SIZES",
    "SamplingPlan",
    "SamplingStudy",
    "assess_sampling_plan",
    "search_sampling_plan",
    "study_sampling_plans",
]
