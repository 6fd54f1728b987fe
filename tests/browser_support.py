"""Real JupyterLab and Voilà, started by the ``bathtub`` command on loopback, and headless Chromium to visit them."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
from playwright.sync_api import expect, sync_playwright

COMMAND = shutil.which("bathtub", path=os.path.dirname(sys.executable))
NO_CHROMIUM = "Chromium is not on PATH; install it, or name it in BATHTUB_CHROMIUM"

_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# anywidget reports this on a busy machine. It does no harm, and a test of a slow page holds that.
_SLOW_TO_LOAD = "[anywidget] Failed to initialize model."
_SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"
_REPLACE_CELL = """(source) => {
  const cell = jupyterapp.shell.currentWidget.content.widgets[0].model;
  cell.outputs.clear();
  cell.sharedModel.setSource(source);
}"""
# bqplot gives a figure its width after a delay, and only while it is in view.
_LAID_OUT = """() => [...document.querySelectorAll(".bt-chart .bqplot.figure")].every((figure) => {
  const { top, right, width } = figure.getBoundingClientRect(), area = figure.querySelector(".plotarea_background");
  return !width || top > innerHeight || Math.abs(right - 20 - area?.getBoundingClientRect().right) < 3;
})"""


def find_chromium():
    names = [os.environ.get("BATHTUB_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def browser():
    with sync_playwright() as playwright:
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=find_chromium(), args=_OFFLINE)


@contextmanager
def new_page(chromium, width=1300, height=1300):
    """It fails on leaving if the page has raised."""
    page, errors = chromium.new_page(viewport={"width": width, "height": height}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(error.stack or error.message))
    try:
        yield page
        page.evaluate(f"{_SESSION}?.shutdown()")
    finally:
        page.close()
    faults = [error for error in errors if _SLOW_TO_LOAD not in error]
    assert not faults, "\n".join(faults)


def saved(page, label):
    """Click a download's button, and return the path of the file."""
    with page.expect_download() as download:
        page.get_by_role("button", name=label, exact=True).click()
    return download.value.path()


@contextmanager
def _serving(command, log, environment):
    with log.open("w") as stream:
        server = subprocess.Popen(command, env=os.environ | environment, stdout=stream, stderr=stream)
    try:
        deadline = time.monotonic() + 90
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, "The server did not start"
            time.sleep(0.2)
        yield
    finally:
        server.terminate()
        try:
            server.wait(15)
        except subprocess.TimeoutExpired:  # JupyterLab can hang if it is stopped while a kernel starts
            server.kill()
            server.wait()


class Lab:
    def __init__(self, folder, address, token):
        self.folder, self.start_page = folder, f"{address}?token={token}"
        self.last_notebook = None
        self._notebook = f"{address}doc/tree/{{}}?token={token}"

    def run(self, page, code):
        """Run a cell in a new notebook, and wait for its widget."""
        self.open(page, f"import bathtub\n{code}")
        return self._execute(page)

    def open(self, page, cell):
        """Open a new notebook with that one cell, and leave the cursor in it once the kernel is ready."""
        name = f"{secrets.token_hex(4)}.ipynb"
        cells = [nbformat.v4.new_code_cell(cell)]
        metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), self.folder / name)
        self.last_notebook = self.folder / name
        page.goto(self._notebook.format(name))
        self._enter(page)

    def run_again(self, page, code):
        """Put another cell in place of the page's, and run it in the same kernel. That spares most of the wait."""
        if page.url == "about:blank":
            return self.run(page, code)
        page.evaluate(_REPLACE_CELL, f"import bathtub\n{code}")
        expect(page.locator(".bt")).to_have_count(0)
        self._enter(page)
        return self._execute(page)

    def _enter(self, page):
        page.wait_for_function(f"{_SESSION}?.session?.kernel?.status === 'idle'")
        page.locator(".jp-Notebook .cm-content").first.click()

    def _execute(self, page):
        page.keyboard.press("Control+Enter")
        expect(page.locator(".bt-sentence, .bt-cards, .bt-chart").first).to_be_visible()
        page.wait_for_timeout(1000)
        page.wait_for_function(_LAID_OUT)
        return page


@contextmanager
def jupyterlab(home, command=COMMAND):
    """``bathtub``, with its settings and its working folder in ``home``."""
    for name, values in _SETTINGS.items():
        file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    places = {"JUPYTERLAB_SETTINGS_DIR": "settings", "JUPYTERLAB_WORKSPACES_DIR": "ws", "JUPYTER_RUNTIME_DIR": "run"}
    token = secrets.token_hex()
    environment = {name: str(home / place) for name, place in places.items()} | {"JUPYTER_TOKEN": token}
    options = ["--ip=127.0.0.1", "--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
    with _serving([command, home / "work", "--no-browser", *options], home / "log", environment):
        yield Lab(home / "work", _address(home / "run"), token)


def _address(runtime):
    """The server says that it runs a moment before it has written its address."""
    deadline = time.monotonic() + 30
    while not (texts := [text for file in runtime.glob("jpserver-*.json") if (text := file.read_text())]):
        assert time.monotonic() < deadline, "The server wrote no address"
        time.sleep(0.1)
    return json.loads(texts[0])["url"]


@contextmanager
def workbench(home, command=COMMAND, options=()):
    """``bathtub app``. It gives the address of the page."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with _serving([command, "app", "--no-browser", f"--port={port}", *options], home / "app log", {}):
        yield f"http://127.0.0.1:{port}/"
