"""The names under which the server answers.

A hostile site can point its own name at 127.0.0.1 ("DNS rebinding"). The browser then lets that site's script read
our pages and talk to our kernels. Such a request still carries the site's name in its Host header, and is refused.
"""

import socket
from collections.abc import Iterable
from http import HTTPStatus
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Any
from urllib.parse import urlsplit

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

_LOCAL_NAME = "localhost"


def host_name(host: str) -> str:
    """Return the name or address in a Host header or a URL, in lower case. It is empty if there is none."""
    if _as_address(host) is not None:
        return host.lower()
    url = host if "://" in host else f"//{host}"
    try:
        name = urlsplit(url).hostname or ""
    except ValueError:
        return ""
    return name.removesuffix(".")


def _as_address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name)
    except ValueError:
        return None


def _is_local(name: str) -> bool:
    address = _as_address(name)
    if address is None:
        return name == _LOCAL_NAME
    return address.is_loopback


class ForeignHosts(Matcher):
    """Matches every request, whatever its path, that is addressed to a name which is not ours.

    Parameters
    ----------
    listening_on : str
        The server's address. If other computers can reach it, this computer's name and all numeric addresses are ours.
    allowed : iterable of str
        Further names that are ours, such as that of a proxy.
    """

    def __init__(self, listening_on: str, allowed: Iterable[str]) -> None:
        self._is_public = not _is_local(listening_on)
        names = list(allowed)
        if self._is_public:
            names += [listening_on, socket.gethostname()]
        self._names = {host_name(name) for name in names} - {""}

    def accepts(self, host: str) -> bool:
        """Return whether a request with this Host header is served."""
        name = host_name(host)
        if _is_local(name) or name in self._names:
            return True
        # Rebinding takes a name, so a number is safe. A container or a router hides which numbers lead here.
        return self._is_public and _as_address(name) is not None

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        if self.accepts(request.host):
            return None
        return {}


class Refusal(RequestHandler):
    """Answers any request with 403, and says how a rightful name is let in."""

    def prepare(self) -> None:
        self.set_status(HTTPStatus.FORBIDDEN)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(
            "bathtub does not answer under this name. If the name is yours, start it with: "
            f"bathtub app --allow-host={self.request.host_name}\n"
        )
