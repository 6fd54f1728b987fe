"""Files and frames in, validated data types out."""

from .lifetimes import Lifetimes
from .lifetimes_reader import LifetimesSource, read_lifetimes

__all__ = ["Lifetimes", "LifetimesSource", "read_lifetimes"]
