"""How each result was obtained and what it assumes, in plain words. The manual has the details."""

# Each module registers its methods.
from . import decisions, demonstration, families, fleets, lifetimes, one_shot, rates, repairs, systems  # noqa: F401
from .method import Method, method_of

__all__ = ["Method", "method_of"]
