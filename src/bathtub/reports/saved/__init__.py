"""Stored format 1: the JSON in which an estimator or a workbench is saved.

The manual's page on saved analyses defines the format. Files in it must open in every later release, so a name that
is written into a file is never changed or given another meaning, whatever becomes of the code behind it.
"""

from .contents import Link, SavedAnalysis, SavedFile
from .document import decode, encode, read

__all__ = ["Link", "SavedAnalysis", "SavedFile", "decode", "encode", "read"]
