import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import bathtub
from bathtub import compile_data_book, samples
from bathtub.context import muted
from book_tables import UNFITTABLE, UNREADABLE, long_book
from report_support import MARKUP, Page

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


@pytest.fixture(scope="module")
def thousand():
    """The data, the book as a Dask cluster compiles it, and what was heard of its progress."""
    data = bathtub.read_data_book(long_book(1000))
    steps = []
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client, joblib.parallel_config("dask"), muted():
        book = compile_data_book(data, accuracy=1, progress=lambda *step: steps.append(step))
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    return data, book, steps


def test_a_book_of_1000_entries_tells_its_progress(thousand):
    *_, steps = thousand
    assert steps == [(done, 1000) for done in range(1001)]


def test_a_book_of_1000_entries_can_be_cancelled(thousand):
    steps = []

    def cancel(done, total):
        steps.append(done)
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compile_data_book(thousand[0], accuracy=1, progress=cancel)
    assert steps == [0, 1, 2, 3, 4, 5]


def test_a_book_of_1000_entries_reports_the_bad_ones_and_keeps_the_others(thousand):
    _, book, _ = thousand
    summary = book.to_dataframe().set_index("component")
    assert summary.index[summary.p50.isna()].tolist() == [UNFITTABLE, UNREADABLE]
    assert "'several' is not a number" in summary.problem[UNREADABLE]
    assert "weight of zero" in summary.problem[UNFITTABLE]
    assert book.to_dataframe("warnings").query("left_out").component.tolist() == [UNFITTABLE, UNREADABLE]
    assert all(any(f"{name}: " in warning for warning in book.warnings) for name in (UNFITTABLE, UNREADABLE))
    assert book.describe().startswith("The book gives 998 rates")
    for name, size in (("Part 8", "exposure"), ("Part 997", "demands")):
        rows = long_book(1000).query("component == @name")
        alone = bathtub.fit_two_stage_bayes(
            bathtub.RateEvidence(None, rows.failures, **{size: rows.exposure}), accuracy=1
        )
        assert summary.p95[name] == alone.population.statistics()["p95"]


def test_a_book_of_1000_entries_is_the_same_on_dask_as_in_one_process(thousand):
    data, on_cluster, _ = thousand
    # Each entry is fitted by itself, so the bad ones and a spread of the others stand for all.
    keys = [key for place, key in enumerate(data.entries) if place < 10 or place % 15 == 9]
    here = compile_data_book(bathtub.BookEvidence({key: data.entries[key] for key in keys}), accuracy=1)
    assert set(here.warnings) <= set(on_cluster.warnings)
    for name in here.table_names:
        table = on_cluster.to_dataframe(name)
        expected = table[table.component.isin(dict(keys))].reset_index(drop=True)
        pd.testing.assert_frame_equal(here.to_dataframe(name), expected, check_exact=True)


def test_a_sound_book_has_the_released_tables_and_columns():
    book = compile_data_book(samples.boeing720(), accuracy=1, project="Fleet", confidence_level=0.8)
    report = book.fit().to_dataframe("report")
    assert isinstance(book, bathtub.Study)
    assert book.table_names == ("summary", "sources")
    assert list(book.to_dataframe()) == [*report.columns.drop("source"), "family", "unit", "sources", "notes"]
    pd.testing.assert_frame_equal(book.to_dataframe("sources"), report[1:].reset_index(drop=True))
    assert book.fit().confidence_level == 0.8


def test_a_numerical_failure_costs_only_its_entry(monkeypatch):
    def fit(evidence, **settings):
        if evidence.per_demand:
            raise np.linalg.LinAlgError("Singular matrix")
        return bathtub.fit_two_stage_bayes(evidence, **settings)

    monkeypatch.setattr("bathtub.studies.data_book.entry.fit_two_stage_bayes", fit)
    with pytest.warns(bathtub.FitWarning, match="Part 1: Left out. The computation failed"):
        book = compile_data_book(long_book(3), accuracy=1)
    assert book.to_dataframe().p50.isna().tolist() == [False, True, False]


def test_a_setting_that_suits_no_entry_is_an_error():
    with pytest.raises(bathtub.DataError, match="accuracy must be"):
        compile_data_book(long_book(3), accuracy=9)
    with pytest.raises(TypeError, match="acuracy"):
        compile_data_book(long_book(3), acuracy=1)


def test_an_entry_is_chosen_by_its_names():
    book = pickle.loads(pickle.dumps(compile_data_book(samples.simulated_data_book(), accuracy=1)))
    fit = book.fit(failure_mode="leaks")
    assert book.describe(failure_mode="leaks").startswith(f"Motor-operated valve, leaks: a{fit.describe()[1:]}")
    own, estimates, new_plant = book._chart("entry", failure_mode="leaks").series
    assert own.x[::-1] == pytest.approx([11 / 9e6, 1 / 9.3e6, 7 / 6.1e6, 3.6e-7])
    assert estimates.upper[::-1] == pytest.approx([fit.posterior(source).ppf(0.95) for source in fit.data.source])
    assert new_plant.x == pytest.approx(fit.population.median())
    with pytest.raises(bathtub.DataError, match="Give both"):
        book.fit("Diesel generator")
    with pytest.raises(bathtub.DataError, match="no entry 'Fan'"):
        book.fit("Fan")


def test_the_report_of_a_long_book_holds_every_entry_and_warning(monkeypatch):
    monkeypatch.setattr("bathtub.reports.printed_tables._LONGEST_LIST", 5)
    monkeypatch.setattr("bathtub.reports.data_book._MOST_ENTRY_CHARTS", 5)
    table = long_book(9).query("source == 'A'").replace({"Part 0": MARKUP})
    book = compile_data_book(table, accuracy=1)
    page = Page(book.to_html())
    names = table.component.tolist()
    assert set(names) <= set(page.texts("h3"))
    assert all(page.texts("td").count(name) > 1 for name in names)
    assert all(warning in page.section("Tables") for warning in book.to_dataframe("warnings").warning)
    assert "There is a warning on 7 entries" in page.by_id("answer")
    assert "Left out 1 entry that could not be fitted: “Part 3”" in page.by_id("answer")
    assert (page.tags["img"], page.tags["script"]) == (1, 0)


def test_a_heading_is_not_taken_for_a_filter():
    with pytest.raises(bathtub.DataError, match="To keep only some entries, pass where="):
        bathtub.compile_data_book(long_book(2), component="Pump")
