"""How each result was obtained and what it assumes, in plain words. The manual has the details."""

from . import decisions, families, fleets, lifetimes, one_shot, rates, systems  # noqa: F401 - each registers its methods
from .method import Method, method_of

__all__ = ["Method", "method_of"]
