"""Workbooks beside pandas.read_excel with the calamine engine: stray cells under a memory cap, and long sheets."""

import io
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import bathtub
from measure import figure, median_ms, seconds

CAP_BYTES = 2 * 1024**3
PATIENCE_SECONDS = 120
LONG_ROWS = 50_000
TABLE = [["time", "failed"], [10, 1], [20, 0], [30, 1]]
COLUMN_Z = 25
COLUMN_CA = 78
COLUMN_IV = 255
READERS = {"bathtub": bathtub.read_lifetimes, "pandas": partial(pd.read_excel, sheet_name="Data", engine="calamine")}


def main():
    # The capped process runs this file by itself, without the tests' folder on its path.
    import workbook_files

    if sys.platform == "linux":
        stray_cells(workbook_files)
    else:
        print("The stray cells are skipped, as only Linux enforces a cap on the address space.")
    long_sheets(workbook_files)


def stray_cells(files):
    for kind in files.KINDS:
        last = files.LAST_ROW[kind]
        table = files.Tab(TABLE)
        corners = {f"Notes {n}": files.Tab([["Read me"]], far_cells={(last, COLUMN_IV): "x"}) for n in range(5)}
        cases = {
            f"a stray cell at CA{last + 1}": {"Data": files.Tab(TABLE, far_cells={(last, COLUMN_CA): "x"})},
            f"Z{last + 1} on an unused sheet": {
                "Notes": files.Tab([["Read me"]], far_cells={(last, COLUMN_Z): "x"}),
                "Data": table,
            },
            f"IV{last + 1} on five unused sheets": corners | {"Data": table},
            f"a height for row {last + 1}": {"Data": files.Tab(TABLE, tall_rows=[last])},
        }
        for name, tabs in cases.items():
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"stray.{kind}")
                path.write_bytes(files.workbook(kind, **tabs))
                ours = capped_seconds("bathtub", path)
                peer = capped_seconds("pandas", path)
            beside = f"{peer:.2g} s" if np.isfinite(peer) else "fails"
            figure(f"Seconds, {kind}, {name} (pandas: {beside})", ours, most=2)


def capped_seconds(reader, path):
    """The time to read a file in a new process under the cap. It is infinite if the file is not read."""
    command = [sys.executable, __file__, reader, str(path)]
    try:
        process = subprocess.run(command, capture_output=True, timeout=PATIENCE_SECONDS, check=True)
    except subprocess.SubprocessError:
        return np.inf
    return float(process.stdout)


def read_under_the_cap(reader, path):
    import resource  # Windows lacks it

    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    print(seconds(partial(READERS[reader], path)))


def long_sheets(files):
    generator = np.random.default_rng(0)
    times = (1000 * generator.weibull(2, LONG_ROWS)).round(2).tolist()
    statuses = generator.choice(["F", "S"], LONG_ROWS).tolist()
    rows = [["time", "status"], *zip(times, statuses, strict=True)]
    for kind in files.KINDS:
        content = files.workbook(kind, Data=files.Tab(rows))
        ours = median_ms(partial(READERS["bathtub"], content))
        peer = median_ms(lambda content=content: READERS["pandas"](io.BytesIO(content)))
        figure(f"{LONG_ROWS} rows of {kind} ({ours:.0f} ms): times the cost of read_excel", ours / peer)


if __name__ == "__main__":
    read_under_the_cap(*sys.argv[1:])
