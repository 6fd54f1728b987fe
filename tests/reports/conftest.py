import pytest

from bathtub.charts import static
from bathtub.context import muted


@pytest.fixture
def quiet_fits():
    """For the tests that read the warnings in a report, and not as they are issued."""
    with muted():
        yield


@pytest.fixture
def undrawn(monkeypatch):
    """For the tests of words and tables, which need not wait for matplotlib."""
    monkeypatch.setattr(static, "image", lambda *_, **__: b"<svg/>")


@pytest.fixture
def broken_renderer(monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("no <fonts>")

    monkeypatch.setattr(static, "image", fail)
    monkeypatch.setattr(static, "picture", fail)
