"""Phase-type fits: by likelihood, by EM, and by three moments."""

from .fit import fit_phase_type
from .moments import match_moments
from .result import PhaseTypeFit

__all__ = ["PhaseTypeFit", "fit_phase_type", "match_moments"]
