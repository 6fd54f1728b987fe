"""Opening a saved estimator or workbench."""

from typing import Any

from ..reports import saved
from ..reports.files import FilePath
from .kit.saving import open_estimator
from .workbench import Workbench


def load(path: FilePath) -> Any:
    """Open a file that ``save`` or a *Save* button wrote, and return its estimator or its workbench.

    The file holds data and settings, and no code. The fits are made again. A file that is damaged, or that a later
    release wrote in a newer format, raises a `DataError` that says so.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     bathtub.GPHEstimator(rate=0.01).save(f"{folder}/pumps.json")
    ...     bathtub.load(f"{folder}/pumps.json")
    GPHEstimator(rate=0.01)
    """
    file = saved.read(path)
    if file.kind == "estimator":
        return open_estimator(file)
    bench = Workbench()
    try:
        bench._open(file)
    except Exception:
        bench.close()
        raise
    return bench
