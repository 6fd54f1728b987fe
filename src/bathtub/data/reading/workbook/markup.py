"""What xlsx and ods have in common: XML in a zip archive.

A sheet's XML is searched and not parsed, as a parser driven from Python takes longer than reading all the values.
"""

import html
import io
import re
import zipfile
from collections.abc import Mapping

TRUE = ("1", "true")  # the two spellings of an XML Schema boolean
_ATTRIBUTE = re.compile(rb"""([\w:.-]+)\s*=\s*(["'])(.*?)\2""", re.DOTALL)


def text_of(markup: bytes) -> str:
    return html.unescape(markup.decode(errors="replace"))


def attributes(tag: bytes) -> dict[str, str]:
    return {name.decode(): text_of(value) for name, _, value in _ATTRIBUTE.findall(tag)}


def zipped(members: Mapping[str, bytes]) -> bytes:
    """An archive without compression, which would only have to be undone."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
