import os
from functools import partial

import pytest

from browser_support import NO_CHROMIUM, browser, find_chromium, jupyterlab, new_page, workbench


@pytest.fixture(scope="session")
def chromium():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_CHROMIUM)
    with browser() as running:
        yield running


@pytest.fixture(scope="session")
def lab(chromium, tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="module")
def notebook(chromium, lab):
    """Run a cell and return the page. A module's tests share the page and its kernel, which are slow to start."""
    with new_page(chromium) as page:
        yield partial(lab.run_again, page)


@pytest.fixture
def new_notebook(chromium, lab):
    """Run a cell in a new notebook and return the page."""
    with new_page(chromium) as page:
        yield partial(lab.run, page)


@pytest.fixture
def voila(chromium, tmp_path):
    """The page of ``bathtub app``."""
    with workbench(tmp_path) as address, new_page(chromium) as page:
        page.goto(address)
        yield page
