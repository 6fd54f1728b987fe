"""What made a report or a workbook, and when."""

from datetime import datetime
from importlib.metadata import version


def program() -> str:
    """Return the package's name and version."""
    return f"bathtub {version('bathtub')}"


def now() -> str:
    """Return the local date and time, with its zone, as a server's may not be the reader's."""
    return datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z")
