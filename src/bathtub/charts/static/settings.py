"""Setting a user's matplotlib style aside while a file is drawn.

Matplotlib has one set of rcParams for all threads. Its own ``rc_context`` puts all of them back when it ends, which
would undo whatever the user had set in the meantime from another thread.
"""

import re
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib

from .lettering import keeping_every_letter

drawing_lock = threading.RLock()

# The groups of rcParams that bear on a file. The rest, such as the backend and the keys of a window, are left alone.
_LOOKS = re.compile(
    r"(_internal|agg|axes|figure|font|grid|hatch|image|legend|lines|markers|patch|path|pcolormesh|savefig|svg|text"
    r"|[xy]axis|[xy]tick)\."
)
_FOR_SVG = {"svg.fonttype": "none", "svg.hashsalt": "bathtub"}  # text stays text, and ids are the same each time


@contextmanager
def default_style() -> Iterator[None]:
    """Hold the lock, and use matplotlib's default style. For a user who has set no style, nothing changes."""
    defaults: Any = matplotlib.rcParamsDefault
    looks = {key: defaults[key] for key in defaults if _LOOKS.match(key)}
    with drawing_lock, _borrowed(looks):
        yield


@contextmanager
def text_as_text() -> Iterator[None]:
    """Write an SVG's text as text. Its viewer supplies the fonts, so a letter that is lacking here does not matter."""
    token = keeping_every_letter.set(True)
    try:
        with _borrowed(_FOR_SVG), _ignoring_lacking_letters():
            yield
    finally:
        keeping_every_letter.reset(token)


@contextmanager
def _borrowed(wanted: Mapping[str, Any]) -> Iterator[None]:
    """Change the rcParams that differ, and then put back those that nobody has changed again."""
    settings: Any = matplotlib.rcParams
    before = {key: settings[key] for key, value in wanted.items() if settings[key] != value}
    settings.update({key: wanted[key] for key in before})
    try:
        yield
    finally:
        settings.update({key: value for key, value in before.items() if settings[key] == wanted[key]})


@contextmanager
def _ignoring_lacking_letters() -> Iterator[None]:
    """Add one filter and remove it, since ``catch_warnings`` would also undo the changes of other threads."""
    warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support", UserWarning)
    filters: Any = warnings.filters
    added = filters[0]
    try:
        yield
    finally:
        if added in filters:
            filters.remove(added)
