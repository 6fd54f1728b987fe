"""A data book: two-stage Bayes for each of many components and failure modes."""

from .compiling import compile_data_book
from .result import CompiledDataBook

__all__ = ["CompiledDataBook", "compile_data_book"]
