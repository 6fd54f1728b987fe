"""An upload button, which needs code of its own in the browser."""

from typing import Any

import ipywidgets
import traitlets

from ...data.reading.decoding import MAX_BYTES
from .scripted import Scripted, script


class Upload(Scripted, ipywidgets.FileUpload):
    """A `FileUpload` that sends pieces of 1 MB, as one message of 10 MB would drop Jupyter's connection."""

    _esm = script("upload.js")
    limit = traitlets.Int(MAX_BYTES).tag(sync=True)
    value = traitlets.Tuple()  # the browser has no use for the content, so it is not sent back

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._pieces: list[bytes] = []
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        self._pieces = [*self._pieces[: message["index"]], *map(bytes, buffers)]
        # The browser waits only so long for this, and whoever observes the value may take longer.
        self.send({"received": message["index"]})
        if message["last"]:
            content = b"".join(self._pieces)
            self._pieces = []
            self.value = ()  # the same file twice is then still a change
            self.value = ({"name": message["name"], "content": content},)
