import io

import numpy as np
import openpyxl
import pytest
from ipywidgets.widgets.widget import _instances

import bathtub
from widget_support import control, download, marks, page


def upload(estimator, content, label="Upload a file"):
    control(estimator, label).value = ({"name": "file", "content": content},)


def test_a_failed_upload_keeps_the_data_until_the_choices_settle_it():
    estimator = bathtub.GPHEstimator()
    upload(estimator, b"<b>a</b>,time,age,status\nx,5,50,1\ny,6,60,2\nz,7,70,2\n")
    assert "could each be the &#x27;time&#x27; column" in page(estimator)
    assert "<b>a" not in page(estimator)
    control(estimator, "Time").label = "age"
    assert "not a known status" in page(estimator)
    assert estimator.result.data == bathtub.samples.calvin()
    control(estimator, "Failure codes").value = "2"
    assert estimator.result.data == bathtub.Lifetimes([50, 60, 70], [0, 1, 1])
    assert "Ignored columns" in page(estimator)


def test_pasted_cells_samples_and_a_second_table_of_types():
    estimator = bathtub.FleetEstimator(model="normal")
    control(estimator, "Paste").value = "age\ta\tb\n1\t4\t\n2\t0\t7"
    upload(estimator, b"unit,type\na,tug\nb,ferry\n", "Upload the units' types")
    assert estimator.result.data.types == ("tug", "ferry")
    control(estimator, "Sample").index = 1
    assert estimator.data == bathtub.samples.simulated_fleet()


@pytest.mark.parametrize("name", ["GPHEstimator", "LifeCycleEstimator", "TwoStageBayesEstimator", "OneShotEstimator"])
def test_the_example_in_the_paste_box_can_be_pasted(name):
    estimator = getattr(bathtub, name)()
    box = control(estimator, "Paste")
    box.value = box.placeholder.partition("\n")[2]
    assert len(estimator.data) == 2


def test_the_sheet_and_the_decimal_mark_are_chosen_and_a_broken_workbook_loses_nothing():
    book, stream, estimator = openpyxl.Workbook(), io.BytesIO(), bathtub.GPHEstimator()
    for name, cells in (("one", [5, 9]), ("two", ["1,250", "2,500"])):
        sheet = book.create_sheet(name)
        for cell in ("time", *cells):
            sheet.append([cell])
    book.save(stream)
    upload(estimator, stream.getvalue())
    assert "could each hold the data" in page(estimator)
    control(estimator, "Sheet").value = "two"
    control(estimator, "Decimal mark").value = ","
    assert estimator.data.time.tolist() == [1.25, 2.5]
    assert len(estimator.data.notes) == len(bathtub.read_lifetimes(stream, sheet="two", decimal=",").notes)
    upload(estimator, stream.getvalue()[:300])
    assert "cannot be opened" in page(estimator)
    assert estimator.data.time.tolist() == [1.25, 2.5]


def test_a_label_makes_no_formula_in_the_workbook():
    estimator = bathtub.EmpiricalBayesEstimator(bathtub.RateEvidence(["=1+1", "{=A1}"], [1, 30], 5))
    control(estimator, "Prepare xlsx").click()
    cells = openpyxl.load_workbook(download(estimator, "sheet"))["sources"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("{=A1}", "s")]


def test_after_200_rapid_changes_the_chart_and_the_result_match_the_last():
    estimator = bathtub.GPHEstimator()
    for rate in np.random.default_rng(0).uniform(0.001, 0.1, 200):
        control(estimator, "Rate λ").value = rate
    curve = marks(estimator, "Distribution")[1]
    assert estimator.result.distribution.rate == rate
    assert curve.y == pytest.approx(bathtub.fit_gph(bathtub.samples.calvin(), rate).distribution.cdf(curve.x))


def test_the_workbench_builds_on_demand_and_closes_all():
    before, bench = set(_instances), bathtub.Workbench()
    assert bench.estimator is None
    control(bench, "Storage life").click()
    assert isinstance(bench.estimator, bathtub.OneShotEstimator)
    bench.show("SystemBuilder")
    bench.close()
    assert set(_instances) == before
