"""The import panel: what it asks, what it shows, and that every choice can be taken back."""

import io
import threading
from datetime import date

import ipywidgets
import openpyxl
import pytest
from ipywidgets.widgets.widget import _instances

import bathtub
from bathtub.data.readers import kinds
from bathtub.widgets.kit import data_kinds
from bathtub.widgets.kit.data_panel import files
from bathtub.widgets.kit.upload import Upload
from panel_support import FAULTS, User
from widget_support import page, parts, words_in_view

CLEAN = b"Time (h),Status\n120,F\n340,F\n500,S\n"
LONG = b"time\n" + b"1234.5\n2345.5\n" * 10_000
WIDE_FLEET = b"age,Ajax,Hero\n1,4,\n2,0,7\n"
TYPES = b"unit,type\nAjax,tug\nHero,ferry\n"


def export():
    return User().upload_fault("maintenance_export.csv")


def answered_export():
    return export().click("The failures are the rows with").click("Review or change")


class TestFolding:
    def test_a_perfectly_read_file_leaves_one_line_and_one_button(self):
        user = User().upload(CLEAN, "pumps.csv")
        assert "pumps.csv: 3 units, 2 failed, 1 suspended; times in hours." in user.sees
        assert user.controls == ["Review or change"]

    def test_it_opens_again_with_the_detected_roles_and_ticks(self):
        user = User().upload(CLEAN).click("Review or change")
        assert user.roles == {"Time (h)": "Time", "Status": "Status"}
        assert user.ticks == {"F (2 rows)": True, "S (1 row)": False}
        assert user.find("Time unit").label == "hours (detected)"
        assert "Decimal mark" not in user.controls
        assert user.click("Done").is_folded

    def test_a_warning_keeps_it_open_with_its_buttons_though_the_data_are_in_use(self):
        user = User().upload_fault("running_clock.csv")
        assert user.data.units == 25
        assert "⚠ 1 warning" in user.sees
        assert user.click("Each row is a life of its own").is_folded

    def test_data_from_code_clear_the_panel(self):
        user = User().upload(CLEAN, "pumps.csv")
        user.estimator.data = [1, 2, 3]
        assert user.controls == ["Upload a file", "Sample", "Paste"]

    @pytest.mark.parametrize(
        ("header", "words"), [("Batch", "2 batches"), ("Supplier name", "2 suppliers"), ("Trt", "2 groups by Trt")]
    )
    def test_the_groups_are_called_by_their_header(self, header, words):
        user = User().upload(f"time,status,{header}\n5,1,a\n9,1,b\n7,0,b\n".encode())
        if user.is_folded:
            user.click("Review or change")
        assert words in user.choose(f"Role of {header}", "Group").sees


class TestRoles:
    def test_a_refused_file_keeps_the_earlier_data_until_the_choices_settle_it(self):
        user = User().upload(b"time,age,status\n5,50,1\n6,60,2\n7,70,2\n")
        assert "The earlier data are still in use" in user.sees
        user.choose("Role of age", "Time")
        assert user.data == bathtub.samples.calvin()
        user.click("1 (1 row)")
        assert "Mark at least one" in user.sees
        user.click("2 (2 rows)")
        assert user.data == bathtub.Lifetimes([50, 60, 70], [0, 1, 1])

    def test_a_role_moves_to_another_column_and_back(self):
        user = User().upload(b"time,cost\n5,50\n9,60\n7,70\n").click("Review or change")
        user.choose("Role of cost", "Time")
        assert user.roles == {"time": "No role", "cost": "Time"}
        assert user.data.time.tolist() == [50, 60, 70]
        user.choose("Role of cost", "Detect")
        assert user.roles == {"time": "Time", "cost": "No role"}

    def test_an_ignored_column_loses_its_role(self):
        user = answered_export().choose("Role of Vendor", "Ignore")
        assert user.data.group is None
        assert user.click("Ignore Vendor ✕").data.groups == ("Borg", "Acme")

    def test_the_ticks_go_with_their_column(self):
        user = answered_export().choose("Role of Removal Reason", "Ignore")
        assert user.data.failures == 80
        assert user.ticks == {}

    def test_an_answer_with_blank_roles_offers_the_columns(self):
        user = User(bathtub.EmpiricalBayesEstimator()).upload(b"plant,x,z\na,1,10\nb,4,12\n")
        assert "Fill this in first" in user.click("Apply").sees
        user.choose("Failures", "x").choose("Exposure", "z").click("Apply")
        assert user.data == bathtub.RateEvidence(["a", "b"], [1, 4], [10, 12])

    def test_the_body_of_a_wide_table_is_shown_as_read(self):
        user = User(bathtub.FleetEstimator()).upload(WIDE_FLEET).click("Review or change")
        assert user.roles == {"age": "Year of service", "Ajax": "Counts", "Hero": "Counts"}

    def test_every_column_of_a_very_wide_table_can_be_reached(self):
        header = ",".join(f"remark {index}" for index in range(70))
        user = User().upload(f"{header},time\n{'x,' * 70}5\n{'x,' * 70}8\n".encode()).click("Review or change")
        assert user.choose("Columns", "61 to 71").roles["time"] == "Time"

    @pytest.mark.parametrize("name", ["LIFETIMES", "FLEET", "RATES", "ONE_SHOT"])
    def test_every_role_has_words_of_its_own(self, name):
        kind = getattr(data_kinds, name)
        assert set(kind.role_words) == set(kind.vocabulary.roles)
        assert len(set(kind.role_words.values())) == len(kind.role_words)


class TestTicks:
    def test_the_panel_stays_open_between_ticks(self):
        user = export().click("I can name the values")
        assert not any(user.ticks.values())
        assert sum(int(label.split("(")[1].split()[0]) for label in user.ticks) == 80
        user.click("Seal leak").click("Bearing seized")
        assert (user.data.units, user.data.failures) == (80, 40)
        assert "Failures: Seal leak or Bearing seized ✕" in user.controls

    def test_a_value_can_mark_units_that_were_found_failed(self):
        user = User().upload(b"time,status\n10,1\n20,2\n30,0\n40,1\n").click("2 (1 row)")
        user.choose("What the time means in the rows with 2", "found failed by then")
        assert user.data.lower.tolist() == [10, 0, 30, 40]
        assert user.click("2: found failed by then ✕").data.lower.tolist() == [10, 20, 30, 40]

    def test_a_tick_leaves_left_censored_values_as_they_are(self):
        user = User().upload(b"time,status\n10,left censored\n20,failed\n30,suspended\n40,cracked\n")
        assert list(user.ticks.values()) == [True, True, False, False]
        assert user.click("cracked").data.lower.tolist() == [0, 20, 30, 40]

    def test_a_word_that_may_be_a_kind_of_censoring_shows_how_it_is_taken(self):
        user = User().upload(b"time,status\n10,Left\n20,failed\n30,Right\n40,cracked\n").click("Left")
        assert user.find("What the time means in the rows with Left").label == "found failed by then"
        assert user.data.lower.tolist() == [0, 20, 30, 40]
        assert user.choose("What the time means in the rows with Left", "failed at that time").data.lower[0] == 10

    def test_a_logs_events_and_a_tests_results_are_ticked(self):
        log = User(bathtub.FleetEstimator()).upload_fault("word_events.csv").click("Review or change")
        assert log.ticks == {"Replacement (3 rows)": True, "End (3 rows)": False}
        tests = User(bathtub.OneShotEstimator()).upload(b"age,result\n5,A\n5,B\n10,B\n10,B\n").click("B (3 rows)")
        assert tests.data.failed.tolist() == [1, 2]

    def test_results_under_the_header_failed_are_ticked_and_counts_are_not(self):
        user = User(bathtub.OneShotEstimator()).upload(b"age,failed\n5,dud\n5,fired\n10,dud\n").click("dud")
        assert user.data.failed.tolist() == [1, 1]
        assert user.upload(b"age,tested,failed\n5,20,0\n10,20,1\n").click("Review or change").ticks == {}

    def test_of_many_values_the_commonest_are_listed_and_of_serial_numbers_none(self):
        rows = "".join(f"{row + 1},code {min(row, 99)},S{row}\n" for row in range(2500))
        user = User().upload(f"time,status,serial\n{rows}".encode())
        assert "code 99 (2401 rows)" in user.ticks
        assert "Not listed: 40 rarer values" in user.sees
        assert "2500 different values" in user.choose("Role of serial", "Status").sees
        assert user.ticks == {}

    def test_rows_are_filtered_by_ticks(self):
        user = answered_export().choose("Filter rows by", "Vendor").click("Borg")
        codes = ["Seal leak", "Bearing seized"]
        expected = bathtub.read_lifetimes(
            FAULTS / "maintenance_export.csv", failure_codes=codes, where={"Vendor": "Acme"}
        )
        assert user.data == expected
        assert user.click("Tick none").click("Borg").data.groups == ("Borg",)
        assert user.click("Rows with Vendor: Borg ✕").data.units == 80

    def test_a_filter_may_leave_out_every_row_of_a_ticked_value(self):
        user = User().upload(b"time,reason,vendor\n5,leak,A\n9,still running,A\n7,crack,B\n8,leak,B\n")
        user.click("The failures are the rows with").click("Review or change")
        user.choose("Filter rows by", "vendor").click("B (2 rows)")
        assert (user.data.units, user.data.failures) == (2, 1)
        assert user.click("B (2 rows)").data.failures == 3


class TestOtherChoices:
    def test_the_time_unit_is_chosen_or_typed(self):
        user = answered_export().choose("Time unit", "hours")
        assert user.data.unit == "h"
        assert user.click("More").enter("Other time unit", "landings").data.unit == "landings"
        assert user.click("Time unit: landings ✕").data.unit is None

    def test_undo_takes_back_a_whole_answer(self):
        user = export().click("All units failed")
        assert user.data.failures == 80
        assert "may tell failures from suspensions" in user.click("Undo").sees
        assert "Undo" not in user.controls

    def test_a_number_that_cannot_be_read_is_refused_by_its_field(self):
        user = User().upload(b"Inspection (days),Failures\n30,2\n60,5\n90,1\n").click("They were found at successive")
        assert "Units at the start: cannot read 'many'" in user.enter("Units at the start", "many").click("Apply").sees
        assert "give a number above zero" in user.enter("Units at the start", "-3").click("Apply").sees
        assert user.enter("Units at the start", "50").click("Apply").data.units == 50

    def test_the_sheet_and_the_decimal_mark_are_asked_and_a_broken_workbook_loses_nothing(self):
        book = openpyxl.Workbook()
        for name, cells in (("one", [5, 9]), ("two", ["1,250", "2,500"])):
            sheet = book.create_sheet(name)
            for cell in ("time", *cells):
                sheet.append([cell])
        stream = io.BytesIO()
        book.save(stream)
        user = User().upload(stream.getvalue()).click("The data are in 'two'").click("The decimal mark is a comma")
        assert user.data.time.tolist() == [1.25, 2.5]
        user.click("Review or change").click("More").choose("Sheet", "one")
        assert user.data.time.tolist() == [5, 9]
        assert "cannot be opened" in user.upload(stream.getvalue()[:300]).sees
        assert user.data.time.tolist() == [5, 9]

    def test_the_end_of_the_records_is_an_age_or_a_date_as_the_table_has_them(self):
        user = User().upload_fault("blank_mileage.csv").click("All such units")
        assert "'soon' is not an age" in user.enter("Records end", "soon").click("Apply").sees
        assert user.enter("Records end", "20000").click("Apply").data.time.max() == 20000
        user.upload(b"installed,failure date\n2020-01-01,2020-01-31\n2020-01-01,\n")
        user.enter("Records end", date(2020, 3, 1)).click("Apply")
        assert user.data.time.tolist() == [30, 60]

    def test_the_order_of_day_and_month_is_asked(self):
        user = User().upload(b"installed,failure date\n01/02/2020,03/04/2021\n01/02/2020,05/06/2021\n")
        assert user.click("The day comes first").data.time.tolist() == [427, 490]

    @pytest.mark.parametrize(
        "name", ["GPHEstimator", "LifeCycleEstimator", "TwoStageBayesEstimator", "OneShotEstimator"]
    )
    def test_the_example_in_the_paste_box_can_be_pasted(self, name):
        user = User(getattr(bathtub, name)())
        user.enter("Paste", user.find("Paste").placeholder.partition("\n")[2])
        assert len(user.data) == 2

    def test_a_sample_replaces_a_file(self):
        user = export().choose("Sample", "Nelson's Group 6")
        assert user.data == bathtub.samples.nelson_group6()
        assert user.controls == ["Upload a file", "Sample", "Paste"]
        assert user.find("Sample").label == "Nelson's Group 6"


class TestSecondFiles:
    @pytest.fixture
    def user(self):
        user = User(bathtub.FleetEstimator(model="normal")).upload(WIDE_FLEET, "counts.csv")
        return user.upload(TYPES, "types.csv", "Upload the units' types")

    def test_it_is_named_previewed_and_cleared(self, user):
        assert user.data.types == ("tug", "ferry")
        assert "counts.csv with types.csv" in user.sees
        assert "ferry" in user.sees
        assert user.click("Clear the units' types").data.types == ("all",)
        assert "types.csv" not in user.sees
        assert user.upload(TYPES, "types.csv", "Upload the units' types").data.types == ("tug", "ferry")

    def test_it_is_not_carried_over_to_a_new_first_file(self, user):
        user.upload(b"age,Ajax,Hero\n1,2,3\n2,1,1\n")
        assert user.data.types == ("all",)
        assert "Set aside with the earlier file: types.csv" in user.sees

    def test_a_broken_one_is_named_in_the_refusal(self, user):
        user.click("Clear the units' types").upload(b"\0\1\2" * 9, "photo.png", "Upload the units' types")
        assert "In photo.png:" in user.sees
        assert user.click("Clear the units' types").data.types == ("all",)

    def test_in_service_dates_are_uploaded_when_the_reader_asks(self):
        dates = b"unit,in service\nP-1,2020-01-01\nP-2,2021-01-01\nP-3,2022-01-01\nP-4,2022-01-01\n"
        user = User(bathtub.FleetEstimator()).upload_fault("work_orders.csv").click("A second table gives")
        user.upload(dates, "dates.csv", "Upload in-service dates").enter("Records end", date(2024, 12, 31))
        user.click("Apply")
        assert user.data == bathtub.read_fleet(
            FAULTS / "work_orders.csv", in_service=dates, observed_until="2024-12-31"
        )
        assert "work_orders.csv with dates.csv: 4 failures of 4 units" in user.sees


class TestLongFiles:
    @pytest.fixture
    def parses(self, monkeypatch):
        """The contents that are parsed. The long one is held up until ``parses.may_end`` is set."""

        class Parses(list):
            may_end = threading.Event()

        def load_table(content, *arguments, **options):
            seen.append(content)
            if content == LONG:
                assert seen.may_end.wait(60)
            return real(content, *arguments, **options)

        seen = Parses()
        real = files.load_table
        monkeypatch.setattr(files, "load_table", load_table)
        yield seen
        seen.may_end.set()

    def start(self, user, content):
        user.find("Upload a file").value = ({"name": "long.csv", "content": content},)

    def test_it_shows_progress_and_is_parsed_once(self, parses):
        user = User()
        self.start(user, LONG)
        assert "Reading long.csv…" in user.sees
        parses.may_end.set()
        assert user.estimator.result.data.units == 20_000
        assert user.click("Review or change").choose("Time unit", "km").data.unit == "km"
        assert parses == [LONG]

    def test_a_newer_upload_supersedes_it(self, parses):
        user = User()
        self.start(user, LONG)
        self.start(user, CLEAN)
        assert user.data.units == 3
        parses.may_end.set()
        assert user.estimator.result.data.units == 3
        assert "3 units" in user.sees

    def test_it_is_read_where_no_thread_can_start(self, monkeypatch):
        def refuse(thread):
            raise RuntimeError("can't start new thread")

        monkeypatch.setattr(threading.Thread, "start", refuse)
        assert User().upload(LONG).estimator.result.data.units == 20_000

    def test_the_last_piece_is_acknowledged_before_the_file_is_used(self):
        events = []
        upload = Upload()
        upload.send = events.append
        upload.observe(lambda change: events.extend(file["content"] for file in change.new), "value")
        upload._receive(upload, {"name": "a", "index": 0, "last": False}, [memoryview(b"12")])
        upload._receive(upload, {"name": "a", "index": 1, "last": True}, [memoryview(b"34")])
        assert events == [{"received": 0}, {"received": 1}, b"1234"]


def test_a_users_text_stays_text():
    user = User().upload(b"time,status,<img src>\n5,<script>,<u>a\n6,$1 or $2,<u>b\n", "<marquee>.csv")
    user.click("<script>").choose("Filter rows by", "<img src>")
    labels = [box.description for box in parts(user.estimator, ipywidgets.Checkbox) if box.description_allow_html]
    html = page(user.estimator) + "".join(labels)
    assert not any(tag in html for tag in ("<img", "<script", "<u>", "<marquee"))
    assert "$" not in "".join(labels)
    assert "$1 or $2 (1 row)" in user.ticks


def test_every_door_that_a_reader_names_leads_to_an_estimator_of_that_kind():
    for kind in (kinds.LIFETIMES, kinds.FLEET, kinds.REPAIRS, kinds.RATES, kinds.ONE_SHOT):
        bench = bathtub.Workbench()
        assert kind.door in words_in_view(bench)
        bench._open_under(kind.door, files.File("table.csv", CLEAN))
        assert type(bench.estimator).__name__ in kind.estimator


def test_outside_the_workbench_a_table_of_another_kind_names_its_estimator():
    assert "Give it to FleetEstimator" in User().upload_fault("merged_labels.xlsx").sees


def test_closing_releases_every_widget_that_files_have_brought():
    before = set(_instances)
    user = answered_export().click("More").choose("Filter rows by", "Vendor").click("Borg")
    user.upload_fault("blank_mileage.csv").click("All such units").click("'dis' can serve")
    user.estimator.close()
    assert set(_instances) == before
