"""Reading a system's parts from a table."""

from .reader import PartList, is_table, read_parts

__all__ = ["PartList", "is_table", "read_parts"]
