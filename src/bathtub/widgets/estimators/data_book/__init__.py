"""The data book, with its list of entries and its progress."""

from .estimator import DataBook

__all__ = ["DataBook"]
