"""Buttons that make a file on a thread of their own, and hand it to the browser."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import ipywidgets

from .panel import set_class
from .runner import Runner
from .scripted import Scripted, script

_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "png": "image/png",
    "py": "text/x-python",
    "svg": "image/svg+xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_UNFIT_FOR_A_NAME = re.compile(r'[\x00-\x1f\\/:*?"<>|]+')


class Download(NamedTuple):
    """A file's name, and what makes its content."""

    name: str
    make: Callable[[], bytes]


class Downloads(Scripted):
    """The browser's end of the downloads. It must stand in the page, though it shows nothing.

    ``on_failure`` is told why a file could not be made.
    """

    _esm = script("download.js")

    def __init__(self, on_failure: Callable[[Exception], None]) -> None:
        super().__init__(layout={"display": "none"})
        self._on_failure = on_failure
        self._runners: list[Runner] = []

    def button(self, label: str, tooltip: str, choose: Callable[[], Download]) -> ipywidgets.Button:
        """``choose`` is called at the click, so the file is of that moment, however the sliders move meanwhile."""
        button = ipywidgets.Button(description=label, tooltip=tooltip)
        runner = Runner(partial(set_class, button, "bt-working"), "bathtub download")
        self._runners.append(runner)
        button.on_click(lambda _: runner.submit(partial(self._deliver, choose())))
        return button

    def wait(self) -> None:
        """Return when no file is being made."""
        for runner in self._runners:
            runner.wait()

    def stop(self) -> None:
        """Abandon any file for good."""
        for runner in self._runners:
            runner.close()

    def _deliver(self, download: Download) -> None:
        try:
            content = download.make()
        except Exception as error:
            self._on_failure(error)
            return
        name = _UNFIT_FOR_A_NAME.sub("_", download.name)
        self.send({"name": name, "type": _MEDIA_TYPES[name.rpartition(".")[2]]}, [content])
