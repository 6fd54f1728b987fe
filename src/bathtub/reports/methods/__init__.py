"""How each result was obtained and what it assumes, in plain words. The manual has the details."""

# Each module registers its methods.
from . import (  # noqa: F401
    data_book,
    decisions,
    demonstration,
    families,
    fleets,
    lifetimes,
    method_comparison,
    one_shot,
    rates,
    repairs,
    systems,
)
from .method import Method, method_of

__all__ = ["Method", "method_of"]
