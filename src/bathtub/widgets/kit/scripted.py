"""The base of the widgets that have code of their own in the browser."""

from typing import Any

import anywidget
import ipywidgets
import traitlets

from .panel import asset

_FIND_INBOX = """
const inboxOf = (model) => model.widget_manager.get_model(model.get("inbox").replace("IPY_MODEL_", ""));
"""


def script(name: str) -> str:
    """Return the code in that file, which may listen to the kernel on ``await inboxOf(model)``."""
    return _FIND_INBOX + asset(name)


class Scripted(anywidget.AnyWidget):
    """Its messages to the browser go through a plain widget that is never shown.

    If the page is too busy to load a widget's code within two seconds, anywidget still shows the widget, but drops
    every later message to it. On a slow computer the downloads, the upload and the pointer would then be dead.
    """

    inbox = traitlets.Instance(ipywidgets.Label, ()).tag(sync=True, **ipywidgets.widget_serialization)

    def send(self, content: Any, buffers: Any = None) -> None:
        self.inbox.send(content, buffers)
