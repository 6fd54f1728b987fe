"""The study command runs every study, and gives the same tables on any backend."""

import subprocess
import sys
from importlib import import_module

import pytest
from distributed import LocalCluster

from support import ROOT
from trust.study import Study

TOPICS = sorted(path.stem for path in (ROOT / "tests" / "trust").glob("[a-z]*.py") if path.stem != "study")


def printed(*arguments):
    command = [sys.executable, str(ROOT / "tests" / "trust"), *arguments]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


@pytest.mark.parametrize("topic", TOPICS)
def test_the_manual_has_the_columns_and_rows_of_every_study(topic):
    page = (ROOT / "docs" / "trust.md").read_text(encoding="utf-8")
    for study in import_module(f"trust.{topic}").STUDIES:
        first = next(iter(study.cases))
        columns = study.measure(first, study.sizes[0], samples=1).index
        assert [column for column in columns if f"| {column} |" not in page] == []
        assert [name for name in study.cases if f"| {name} |" not in page and f"| **{name}** |" not in page] == []


def test_a_table_gives_each_case_and_size_its_percentage():
    study = Study(
        title="Coins",
        trial=lambda chance, tosses, generator: {"All heads": (generator.random(tosses) < chance).all()},
        own_model={"Two heads": 1},
        departures={"Fair": 0.5},
        stated={"All heads": 100},
        sizes=(1, 3),
    )
    results = study.run(2000)
    assert [results["Fair", tosses].item() for tosses in (1, 3)] == pytest.approx([50, 12.5], abs=3)
    assert "| *Stated* | *100* |\n| **Two heads** | 100, 100 |" in study.markdown(results)


def test_dask_gives_the_same_table():
    arguments = ["repairs", "--samples", "2"]
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        on_dask = printed(*arguments, "--dask", cluster.scheduler_address)
    assert "| **20 units alike** |" in on_dask
    assert on_dask == printed(*arguments, "--jobs", "1")
