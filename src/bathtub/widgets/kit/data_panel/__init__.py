"""The way in for a user's own data: upload, paste or pick a sample, then answer what the reader asks.

The panel's whole state is one file and the user's choices, which are the reader's arguments. Each change of either
gives an `Attempt`, and every part of the panel shows that attempt.
"""

from .files import File
from .panel import DataPanel

__all__ = ["DataPanel", "File"]
