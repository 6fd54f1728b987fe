"""Real JupyterLab, started by the ``bathtub`` command on loopback, in headless Chromium."""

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
import pytest
from playwright.sync_api import expect, sync_playwright

SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@contextmanager
def serving(command, log, environment):
    with log.open("w") as stream:
        server = subprocess.Popen(command, env=environment, stdout=stream, stderr=stream)
    try:
        deadline = time.monotonic() + 90
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, "The server did not start"
            time.sleep(0.2)
        yield
    finally:
        server.terminate()
        server.wait()


@pytest.fixture(scope="session")
def chromium():
    names = [os.environ.get("BATHTUB_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        reason = "Chromium is not on PATH; install it, or name it in BATHTUB_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture(scope="session")
def lab(chromium, tmp_path_factory):
    """The working folder, and a template for the address of a notebook in it."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    for name, values in SETTINGS.items():
        file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    places = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "ws",
        "JUPYTER_RUNTIME_DIR": "run",
    }
    command = [shutil.which("bathtub", path=os.path.dirname(sys.executable)), home / "work", "--no-browser"]
    options = ["--ip=127.0.0.1", "--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
    environment = os.environ | {name: str(home / place) for name, place in places.items()} | {"JUPYTER_TOKEN": token}
    with serving([*command, *options], home / "log", environment):
        address = json.loads(next((home / "run").glob("jpserver-*.json")).read_text())["url"]
        yield home / "work", f"{address}doc/tree/{{}}?token={token}"


@pytest.fixture
def notebook(chromium, lab):
    """Run a cell in a new notebook and return the page. The test fails if the page raises."""
    (folder, address), errors = lab, []
    page = chromium.new_page(viewport={"width": 1300, "height": 1300})
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(error.message))

    def run(code):
        name = f"{secrets.token_hex(4)}.ipynb"
        cells = [nbformat.v4.new_code_cell(f"import bathtub\n{code}")]
        metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / name)
        page.goto(address.format(name))
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        page.locator(".jp-Notebook .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        expect(page.locator(".bt-sentence, .bt-cards").first).to_be_visible()
        page.wait_for_timeout(1000)  # bqplot lays its figures out after a delay
        return page

    yield run
    page.evaluate("window.jupyterapp?.shell.currentWidget?.sessionContext?.shutdown()")
    page.close()
    assert errors == []


@pytest.fixture
def voila(chromium, tmp_path):
    """The page of ``bathtub app``."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [shutil.which("bathtub", path=os.path.dirname(sys.executable)), "app", "--no-browser", f"--port={port}"]
    with serving(command, tmp_path / "log", os.environ):
        page, errors = chromium.new_page(viewport={"width": 1300, "height": 1300}), []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto(f"http://127.0.0.1:{port}/")
        yield page
        page.close()
    assert errors == []
