"""The exercise sheets: each student's own data, and a check of their answers."""

from .sheet import ExerciseSheet

__all__ = ["ExerciseSheet"]
