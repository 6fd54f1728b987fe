"""``bathtub app``, on loopback: whom it answers, and when a page's kernel ends."""

import asyncio
import http.client
import re
import secrets
import socket
import threading
import time
from contextlib import closing, contextmanager
from http.cookies import SimpleCookie
from urllib.parse import urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
import websocket

from bathtub.server import kernels
from bathtub.server.application import WorkbenchServer
from bathtub.server.hosts import ForeignHosts
from browser_support import workbench

TOKEN = secrets.token_hex()
FOREIGN = "rebound.example"
PROXY = "bathtub.example"
PATIENCE_SECONDS = 90  # only a failing test waits this long
NO_KERNEL = "0-0-0-0-0"
ROUTES = [
    ("GET", "/"),
    ("GET", "/login"),
    ("GET", f"/api/kernels/{NO_KERNEL}"),
    ("POST", f"/voila/api/shutdown/{NO_KERNEL}"),
    ("GET", "/voila/static/voila.js"),
    ("GET", "/voila/templates/lab/static/voila.js"),
    ("GET", "/voila/labextensions/bqplot/package.json"),
    ("GET", "/voila/api/themes/@jupyterlab/theme-light-extension/index.css"),
    ("GET", "/voila/files/picture.png"),
    ("GET", "/no/such/route"),
]
OWNER = {"Authorization": f"token {TOKEN}"}


class Server:
    """A running server. Whatever name a request gives as its Host, it is sent to loopback."""

    def __init__(self, address):
        self.port = urlsplit(address).port

    def request(self, method, path, headers=None, body=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            response.text = response.read().decode()
        return response

    def load_page(self):
        """Return the new page's kernel and its cookies."""
        response = self.request("GET", f"/?token={TOKEN}")
        cookies = SimpleCookie()
        for header in response.headers.get_all("Set-Cookie", []):
            cookies.load(header)
        return re.search(r'"kernelId": "(.*?)"', response.text)[1], cookies

    def connect(self, kernel, headers=OWNER, host="localhost"):
        link = socket.create_connection(("127.0.0.1", self.port), timeout=PATIENCE_SECONDS)
        url = f"ws://{host}:{self.port}/api/kernels/{kernel}/channels?session_id=page"
        return websocket.create_connection(url, socket=link, header=headers)

    def has(self, kernel):
        return self.request("GET", f"/api/kernels/{kernel}", OWNER).status == 200

    def wait_for_the_end_of(self, kernel):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.has(kernel):
            assert time.monotonic() < deadline, "The kernel was not shut down"
            time.sleep(0.2)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("app")
    # An empty page starts sooner than the workbench, and the server treats both alike.
    page = home / "page.ipynb"
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(metadata=metadata), page)
    options = [
        f"--Voila.notebook_path={page}",
        f"--token={TOKEN}",
        f"--allow-host={PROXY}",
        "--allow-host=second.example",
        "--MappingKernelManager.cull_idle_timeout=2",
        "--MappingKernelManager.cull_interval=1",
        "--Voila.tornado_settings={'ws_ping_interval': 500, 'ws_ping_timeout': 3000}",
    ]
    with workbench(home, options=options) as address:
        yield Server(address)


@contextmanager
def answering_pings(connection):
    """Keep the connection as an idle page does: it sends nothing but its answers to the server's pings."""
    done = threading.Event()

    def answer():
        while not done.is_set():
            connection.recv_data_frame(control_frame=True)

    thread = threading.Thread(target=answer)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        connection.shutdown()


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_a_foreign_name_is_refused_on_every_route(server, method, path):
    response = server.request(method, path, OWNER | {"Host": f"{FOREIGN}:{server.port}"})
    assert response.status == 403
    assert f"--allow-host={FOREIGN}" in response.text


@pytest.mark.parametrize("host", ["localhost:8866", "127.0.0.1", "[::1]:8866", PROXY, "second.example:443"])
def test_local_and_allowed_names_are_served(server, host):
    assert server.request("GET", "/voila/static/voila.js", {"Host": host}).status == 200


def test_the_page_and_the_api_need_the_token(server):
    assert server.request("GET", "/").headers["Location"].startswith("/login")
    assert server.request("GET", "/?token=wrong").headers["Location"].startswith("/login")
    assert server.request("GET", "/login").status == 200
    assert server.request("GET", f"/api/kernels/{NO_KERNEL}").status == 403


def test_a_websocket_needs_our_name_and_the_token(server):
    kernel, _ = server.load_page()
    for wrong in ({"host": FOREIGN}, {"headers": {}}):
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            server.connect(kernel, **wrong)
    server.connect(kernel, host=PROXY).shutdown()


def test_a_page_that_says_goodbye_ends_its_kernel_at_once(server):
    kernel, cookies = server.load_page()
    headers = {
        "Cookie": "; ".join(f"{name}={cookie.coded_value}" for name, cookie in cookies.items()),
        "Content-Type": "application/x-www-form-urlencoded",
    }
    response = server.request("POST", f"/voila/api/shutdown/{kernel}", headers, f"_xsrf={cookies['_xsrf'].value}")
    assert response.status == 204
    assert not server.has(kernel)


def test_an_idle_page_outlives_one_that_crashed_and_one_that_fell_silent(server):
    idle, _ = server.load_page()
    with answering_pings(server.connect(idle)):
        silent, _ = server.load_page()
        with closing(server.connect(silent)):
            crashed, _ = server.load_page()
            server.connect(crashed).shutdown()
            server.wait_for_the_end_of(crashed)
            server.wait_for_the_end_of(silent)
        assert server.has(idle)


class OneKernel(kernels.PageKernels):
    """The real rule, over a kernel that has no process and a clock that the test moves."""

    def __init__(self, monkeypatch, **options):
        super().__init__(**options)
        self._now = 0
        self._kernels["kernel"] = None
        self._kernel_connections["kernel"] = 0
        monkeypatch.setattr(kernels, "monotonic", lambda: self._now)

    async def shutdown_kernel(self, kernel_id):
        self.remove_kernel(kernel_id)

    def survives(self, seconds):
        self._now += seconds
        asyncio.run(self.cull_kernel_if_idle("kernel"))
        return "kernel" in self


def test_the_grace_counts_from_each_break_and_not_from_the_last_activity(monkeypatch):
    manager = OneKernel(monkeypatch)
    for _ in range(2):
        manager.notify_connect("kernel")
        assert manager.survives(100 * kernels.GRACE_SECONDS)
        manager.notify_disconnect("kernel")
        assert manager.survives(kernels.GRACE_SECONDS - 1)
    assert not manager.survives(2)


def test_a_page_has_time_to_load_but_loses_its_kernel_if_it_never_connects(monkeypatch):
    manager = OneKernel(monkeypatch, cull_idle_timeout=1)
    assert manager.survives(0)
    assert manager.survives(kernels.LOADING_SECONDS - 1)
    assert not manager.survives(2)


@pytest.fixture
def configured(monkeypatch, tmp_path):
    """Return a function that reads options into a server, which never listens."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def configure(*options):
        application = WorkbenchServer()
        application.initialize(list(options))
        return application

    return configure


def test_only_the_command_line_opens_the_server_to_the_network(configured, tmp_path):
    (tmp_path / "voila.json").write_text('{"Voila": {"ip": "0.0.0.0"}}')
    assert configured().ip == "127.0.0.1"
    assert configured("--Voila.ip=0.0.0.0").ip == "0.0.0.0"


def test_a_bare_token_flag_makes_a_token_and_the_browser_is_given_it(configured, monkeypatch, tmp_path):
    monkeypatch.delenv("JUPYTER_TOKEN", raising=False)
    application = configured("--token", "--port=8870")
    application.connection_dir = str(tmp_path)
    application.init_settings()
    token = application.identity_provider.token
    entrance = application._write_entrance()
    assert token not in entrance
    with open(url2pathname(urlsplit(entrance).path), encoding="utf-8") as page:
        assert f"url=http://127.0.0.1:8870/?token={token}" in page.read()


def test_the_login_page_is_found_under_a_base_url(configured):
    application = configured("--token", "--base_url=/bathtub/")
    login_url = application.init_settings()["login_url"]
    _, *routes = application.init_handlers()
    assert login_url in [pattern for pattern, *_ in routes]


@pytest.mark.parametrize(
    ("host", "on_loopback", "on_every_address"),
    [
        ("LOCALHOST:8866", True, True),
        ("192.0.2.7:8866", False, True),
        ("[2001:db8::7]:8866", False, True),
        ("workstation:8866", False, True),
        (PROXY, True, True),
        (FOREIGN, False, False),
        (f"localhost.{FOREIGN}", False, False),
        (f"127.0.0.1.{FOREIGN}", False, False),
        (f"other.{PROXY}", False, False),
        ("[", False, False),
        ("", False, False),
    ],
)
def test_the_names_that_are_ours(host, on_loopback, on_every_address, monkeypatch):
    monkeypatch.setattr("socket.gethostname", lambda: "Workstation")
    allowed = [f"https://{PROXY}:8443/"]
    assert ForeignHosts("127.0.0.1", allowed).accepts(host) == on_loopback
    for everywhere in ("0.0.0.0", "::", ""):
        assert ForeignHosts(everywhere, allowed).accepts(host) == on_every_address
