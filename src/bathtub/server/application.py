"""Voilà, set up to serve the workbench."""

import threading
import webbrowser
from html import escape
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import urlencode

from jupyter_server.utils import url_path_join
from tornado.routing import Rule
from traitlets import List, Unicode
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from .hosts import ForeignHosts, Refusal
from .kernels import PageKernels

_LOOPBACK = "127.0.0.1"


class Page(TornadoVoilaHandler):
    """Voilà's page, with the cookie that lets it shut down its own kernel.

    A page that is closed or reloaded asks for that, and quotes the ``_xsrf`` cookie. Voilà never sets the cookie, so
    it refuses the request, and the kernel lives on.
    """

    async def get(self, path: str | None = None) -> None:
        _ = self.xsrf_token  # Tornado sets the cookie when the token is first read
        await super().get(path)


class WorkbenchServer(Voila):
    """It takes all of Voilà's options, and ``--allow-host``."""

    allowed_hosts = List(Unicode(), config=True, help="Further names under which the server answers.")
    aliases: ClassVar[dict[str, str]] = {**Voila.aliases, "allow-host": "WorkbenchServer.allowed_hosts"}

    def initialize(self, argv: list[str] | None = None) -> None:
        super().initialize(argv)
        # A configuration file that was written for another Voilà page must not open this one to the network.
        if "ip" not in self.cli_config.Voila:
            self.ip = _LOOPBACK
        if "multi_kernel_manager_class" not in self.cli_config.VoilaConfiguration:
            self.voila_configuration.multi_kernel_manager_class = PageKernels

    def init_handlers(self) -> list[Any]:
        # Jupyter's own check of the host leaves out Voilà's static files. The first rule sees every request.
        rules: list[Any] = [Rule(ForeignHosts(self.ip, self.allowed_hosts), Refusal)]
        # Under --base_url, Voilà sends visitors to a login page that it serves only at the root.
        for pattern, handler in self.identity_provider.get_handlers():
            rules.append((url_path_join(self.server_url, pattern), handler))
        for pattern, handler, *options in super().init_handlers():
            if handler is TornadoVoilaHandler:
                handler = Page
            rules.append((pattern, handler, *options))
        return rules

    def launch_browser(self) -> None:
        """Open the page. Voilà leaves the token out, which would greet its owner with a request for a password."""
        if not self.identity_provider.token:
            super().launch_browser()
            return
        try:
            browser = webbrowser.get(self.browser or None)
        except webbrowser.Error as error:
            self.log.warning("No web browser found: %s.", error)
            return
        # A browser in the terminal returns only when it is closed.
        opening = threading.Thread(target=browser.open, args=(self._write_entrance(), self.webbrowser_open_new))
        opening.start()

    def _write_entrance(self) -> str:
        """Write a page that leads to ours with the token, and return its address.

        Other users can read a browser's command line, but not the folder of the connection files.
        """
        query = urlencode({"token": self.identity_provider.token})
        address = escape(f"{self.connection_url}?{query}")
        entrance = Path(self.connection_dir, "open.html").resolve()
        entrance.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', encoding="utf-8")
        return entrance.as_uri()
