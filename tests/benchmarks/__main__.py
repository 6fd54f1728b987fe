"""Run all the benchmarks, or those named: python run.py bench [NAME ...]"""

import importlib
import os
import platform
import sys
from pathlib import Path

from measure import FIGURES

sys.path.append(str(Path(__file__).parents[1]))  # for the simulations that the tests use too
known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
if not set(sys.argv[1:]) <= set(known):
    sys.exit(f"The benchmarks are: {', '.join(known)}.")
print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or known:
    print(f"\n== {name}", flush=True)
    FIGURES.append(f"-- {name}")
    importlib.import_module(f"bench_{name}").main()
print("\n== Every figure, with its target", *FIGURES, sep="\n")
