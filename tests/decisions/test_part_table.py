"""Parts from tables as engineers keep them."""

import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import bathtub
from bathtub import DataError, FitWarning, read_parts
from family_oracles import even_sample, quietly
from widget_support import run_code

LOOSE = 0.02  # the tolerance of the GPH, which plays no part in the figures
SKID = """Part,Distribution,Shape (β),Scale (h),MTBF (years),Failure rate (FPMH),Qty,Redundancy,Subsystem,Cost
Pump,Weibull 2P,1.8,9000,,,2,standby,Cooling,1200
Valve,Exponential,,,5,,,,Cooling,80
Sensor,exp,,,,40,3,2oo3,,35
"""


def cells(*lines):
    return "\n".join(lines) + "\n"


def only_life(*lines):
    (life,) = read_parts(cells(*lines)).parts.values()
    return life


def test_a_list_gives_its_lives_in_one_unit_and_its_blocks():
    table = read_parts(SKID)
    means = {name: life.mean() for name, life in table.parts.items()}
    pump = stats.weibull_min(1.8, scale=9000).mean()
    sensors = dict.fromkeys(["Sensor 1", "Sensor 2", "Sensor 3"], 25_000)
    assert means == pytest.approx({"Pump 1": pump, "Pump 2": pump, "Valve": 5 * 8766, **sensors})
    assert table.blocks == {
        "Cooling": {"structure": "series", "parts": ("Pump", "Valve")},
        "Pump": {"structure": "standby", "parts": ("Pump 1", "Pump 2")},
        "Sensor": {"structure": "k_out_of_n", "parts": tuple(sensors), "k": 2},
    }
    assert (table.unit, table.warnings) == ("h", ())


def test_a_system_of_a_table_can_be_repeated_from_its_code():
    system = bathtub.analyse_system(SKID, mission_time=2000, tolerance=LOOSE)
    again = run_code(None, bathtub.reports.code.result_script(system))
    pd.testing.assert_frame_equal(again.to_dataframe("blocks"), system.to_dataframe("blocks"))
    assert "At 2000 h" in again.describe()
    assert "Ignored column 'Cost'." in system.notes


def as_workbook(frame):
    file = io.BytesIO()
    frame.to_excel(file, index=False, startrow=2, startcol=1)
    return file.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        lambda frame: frame,
        as_workbook,
        lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
        lambda frame: ("Skid 4, revision B\r\n\r\n" + frame.to_csv(index=False, sep="\t")).encode("utf-8-sig"),
        lambda frame: frame.rename(columns=str.upper).rename(columns={"SHAPE (Β)": "Beta"}).iloc[:, ::-1],
    ],
)
def test_a_file_as_people_save_it_reads_the_same(saved):
    clean = read_parts(SKID)
    table = read_parts(saved(pd.read_csv(io.StringIO(SKID))))
    assert (repr(table.parts), table.blocks, table.unit) == (repr(clean.parts), clean.blocks, "h")


@pytest.mark.parametrize(
    ("header", "mean"),
    [
        ("λp (F/10⁶ h)", 5e5),
        ("λDU (FIT)", 5e8),
        ("MTBF (x1000 h)", 2000),
        ("λ (1/h)", 0.5),
        ("Failure rate (λ) per 1e6 h", 5e5),
        ("Failures per million hours", 5e5),
        ("Failure rate [×10^-6/h]", 5e5),
        ("Rate (E-6/hr)", 5e5),
        ("FIT", 5e8),
        ("Failure rate per 1000 km", 500),
        ("MTBF (kh)", 2000),
        ("MTBF\uff08kh\uff09", 2000),
        ("MTTF (million cycles)", 2e6),
    ],
)
def test_the_unit_in_a_header_is_heeded(header, mean):
    assert only_life(f"Part,{header}", "Relay,2").mean() == pytest.approx(mean)


@pytest.mark.filterwarnings("ignore:Column 'β' was read as a Weibull shape")
@given(st.floats(0.5, 8), st.floats(10, 1e5), st.sampled_from(["Eta", "L10 life", "Median", "MTTF"]))
def test_any_figure_beside_a_shape_gives_the_same_weibull(shape, scale, header):
    truth = stats.weibull_min(shape, scale=scale)
    figure = {"Eta": scale, "L10 life": truth.ppf(0.1), "Median": truth.median(), "MTTF": truth.mean()}[header]
    (life,) = read_parts(pd.DataFrame({"Item": ["Bearing"], "β": [shape], header: [figure]})).parts.values()
    assert life.parameters == pytest.approx({"shape": shape, "scale": scale})


def test_a_unit_for_each_row_converts_even_the_log_mean():
    table = read_parts(cells("Name,Type,Mu,Sigma,Units", "A,Normal,100,10,days", "B,Log-normal,1,0.5,weeks"))
    assert [life.median() for life in table.parts.values()] == pytest.approx([100, 7 * np.e])
    assert table.parts["B"].parameters["sigma"] == 0.5
    assert table.unit == "days"


def test_rows_without_a_life_are_blocks_and_trains_may_repeat_a_name():
    table = read_parts(
        cells(
            "Name,Parent,Structure,MTBF",
            "Trains,,parallel,",
            "A,Trains,series,",
            "B,Trains,series,",
            *(f"{part},{train},,{mean}" for train in "AB" for part, mean in (("Pump", 200), ("Motor", 200))),
        )
    )
    assert table.blocks["B"]["parts"] == ("B / Pump", "B / Motor")
    assert bathtub.analyse_system(table).distribution.mean() == pytest.approx(150)


def test_a_number_needed_and_shares_in_percent():
    lines = ["Part,MTBF,Quantity,Required,Block,Structure,Share", "Fan,600,3,2,,,"]
    table = read_parts(cells(*lines, "Weak,10,,,Seal,mixture,20%", "Sound,100,,,Seal,mixture,80%"))
    blocks = bathtub.analyse_system(table).blocks
    assert [blocks["Fan"].mean(), blocks["Seal"].mean()] == pytest.approx([600 / 3 + 600 / 2, 82])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Part,Alpha,Beta", "A,2,900"], "Row 2: books and programs disagree"),
        (["Part,Distribution,Mean,SD", "A,lognormal,7,0.5"], "needs its median and σ of log or μ of log and σ of log"),
        (["Part,Mu,Sigma", "A,7,0.5"], "do not say which family"),
        (["Part,Shape,Scale,MTBF", "A,2,1000,1000"], "'MTBF' is 1000, but the row's other figures make it 886.2"),
        (["Part,Distribution,Shape,MTBF", "A,exponential,2,1000"], "has no use for 'Shape'"),
        (["Part,Distribution,Shape,Scale", "A,Gumbel,2,9"], "'Gumbel' is not a family"),
        (["Part,Failure rate (%/1000 h)", "A,2"], "Cannot tell the unit of the rates"),
        (["Part,MTBF (h),B10 (cycles),Shape", "A,100,,", "B,,5,2"], "h and cycles, which cannot be converted"),
        (["Part,MTBF", "A,100", "B,"], "Row 3: 'B' has no life"),
        (["Part,MTBF", "A,100", "A,200"], "'A' is listed twice"),
        (["Part,MTBF", "A,0"], "'MTBF' must be a finite number above zero"),
        (["Part,MTBF,Qty", "A,100,1.5"], "not a whole number"),
        (["Part,MTBF,Qty,Needed", "A,100,400,399"], "at most 100 parts"),
        (["Part,MTBF,Qty,Block,Structure", "A,100,400,P,parallel"], "at most 100 parts"),
        (["Part,Shape,Scale,Qty", "A,2,100,400"], "at most 100 parts"),
        (["Part,Qty,FIT each,FIT", "R,10,1,10", "C,5,3,15"], "the copies would count twice"),
        (["Part,Qty,Failure rate total (FIT)", "R,10,10"], "Cannot tell the unit"),
        (["Part,λDU (FIT),λDD (FIT)", "PT,30,200"], "could each be the 'rate' column"),
        (["Part,Mean (per 1e6 h)", "Pump,20.5"], "has the unit of a rate"),
        (["Part,Mean,Unit", "Pump,20.5,FPMH"], "'FPMH' is the unit of a rate"),
        (["Part,Failure rate (per h),Unit", "Pump,20,FIT"], "not the unit that the header"),
        (["Part,Model,Mean,SD", "A,Lognormal,9,2", "B,Gumbel,5,1"], "'Gumbel' is not a family"),
        (["Part,Life (h)", "A,5000", "B,8000", "C,9000"], "no part has more than one row"),
        (["Part,MTBF,Qty,Voting", "A,100,4,2oo3"], "'2oo3', but it has 4 parts"),
        (["Part,MTBF,Qty,Redundancy,Needed", "A,100,3,standby,2"], "does not agree with 2 being needed"),
        (["Part,MTBF,Block,Structure", "A,100,P,parallel", "B,100,,"], "but it has 1 part"),
        (["Part,MTBF,Structure", "A,100,parallel", "B,100,parallel"], "but it has 1 part"),
        (["Part,MTBF,Block,Structure", "A,100,P,parallel", "B,100,P,series"], "head it 'Redundancy'"),
        (["Part,MTBF,Qty,Block,Structure", "A,100,2,P,parallel", "B,100,1,P,"], "may be meant for the copies of 'A'"),
        (["Part,MTBF,Structure", "A,100,ring"], "'ring' is not a structure"),
        (["Thing,MTBF", "A,100"], "No column names the parts"),
        (["Part,Colour", "A,red"], "No column gives a life"),
        (["Hours", "10", "20", "35"], "no column says which part"),
    ],
)
def test_a_table_that_is_wrong_or_ambiguous_is_refused_with_its_cause(lines, words):
    with pytest.raises(DataError, match=re.escape(words)):
        read_parts(cells(*lines))


def test_numbers_that_were_not_read_and_a_missing_unit_are_warned_of():
    lines = cells("Part,Duty cycle,FIT,Shape,Scale", "A,50%,900,,", "B,100%,,2,5000")
    with pytest.warns(FitWarning) as caught:
        system = bathtub.analyse_system(lines, tolerance=LOOSE)
    assert len(caught) == 2
    assert "No unit is stated for 'Scale'" in system.warnings[0]
    assert "'Duty cycle' was not read" in system.warnings[1]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Part,Failure rate", "R,0.5"], "No unit is stated for 'Failure rate'"),
        (["Part,Failure rate,MTBF (h)", "R,0.5,", "C,,120000"], "taken as failures per h"),
        (["Failures per 10^6 hours", "Item,Mean,SD", "Pump,20.5,19"], "The text above the table"),
        (["Part,FIT", "R,1", "C,3", "U,2", "System,6"], "'System' is the sum"),
        (["Part,FIT", "PSU,4", "R,1", "C,3", "CPU,7", "U,2", "V,5"], "'PSU' and 'CPU' is the sum"),
        (["Item no,Name,FIT", "1,PSU,9", "1.1,R,1", "2,CPU,7"], "other rows lie within 'PSU'."),
        (["Level,Name,FIT", "1,PSU,9", "2,R,1", "1,CPU,7"], "other rows lie within 'PSU'."),
        (["Part,Number,MTBF", "R,4,5000"], "'Number' was not read"),
        (["Part,Units,MTBF", "R,4,5000"], "'Units' was not read"),
        (["Part,n,MTBF", "R,12,5000"], "'n' was not read"),
        (["Part,Qty,K,MTBF", "R,4,2,5000"], "'K' was not read"),
        (["Part,Ref des,FIT", "Cap,C1-C8,12"], "though it says 'C1-C8'"),
        (["Part,FIT", "Pump (x2),12"], "counts as one part"),
        (["Part,Qty,Voting,Beta,MTBF", "PT,3,2oo3,0.05,10000"], "was read as a Weibull shape"),
        (["Part,Qty,Redundant?,MTBF", "PT,2,Yes,10000"], "Parts are in series unless"),
        (["Part,Qty,MTBF,Remarks", "PT,2,10000,N+1"], "Parts are in series unless"),
        (["Part,FIT,Fitted", "R1,5,Yes", "R2,5,DNP"], "not fitted"),
        (["Part,Voting,MTBF", "PT-A,1oo2,100", "PT-B,1oo2,100"], "each taken as 2 copies"),
        (["Block,Part,Qty,Structure,MTBF", "S,Pump,2,parallel,100", "S,Fan,2,parallel,200"], "All of block 'S'"),
    ],
)
def test_a_list_that_may_mean_something_else_is_warned_of(lines, words):
    with pytest.warns(FitWarning) as caught:
        read_parts(cells(*lines))
    assert any(words in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("lines", "mean"),
    [
        (["Part,Qty,Status,MTBF", "Pump,2,Active,100"], 50),
        (["Part,Size,MTBF", "Valve,3/4,100"], 100),
        (["Part,No. off,Unit,MTBF (h),Part number", "Valve,4,ea,100,70112"], 25),
        (["Part,n,k,MTBF", "Fan,3,2,600"], 500),
        (["Part,Qty,No. required,MTBF,Remarks", "Fan,3,2,600,redundant"], 500),
        (["Part,Failure rate", "Relay,2e-6"], 5e5),
        (["Item,Description,Qty,FIT,Total FIT", "1,Resistor,240,1,240", "2,Capacitor,130,2,260"], 2e6),
        (["Part,Qty,Redundancy,Block,MTBF", "Cell,200,,Pack,20000", "Pump,2,standby,,100"], 75),
    ],
)
def test_a_bill_of_materials_gives_the_right_system_with_no_warning(lines, mean):
    assert bathtub.analyse_system(cells(*lines)).distribution.mean() == pytest.approx(mean)


def test_a_handbook_prediction_is_read_by_its_part_rate():
    with pytest.warns(FitWarning, match="'λb .FPMH.' was not read"):
        assert only_life("Part type,λb (FPMH),λp (FPMH)", "Relay,0.5,2").mean() == pytest.approx(5e5)


def test_a_rate_that_is_merged_over_several_parts_is_warned_of():
    book = openpyxl.Workbook()
    for row in (["Part", "FIT"], ["Board", 100], ["Cable", None]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    file = io.BytesIO()
    book.save(file)
    with pytest.warns(FitWarning, match="A merged cell of 'FIT'"):
        read_parts(file.getvalue())


def test_failure_records_give_a_fit_for_each_part():
    lives = {"Seal": even_sample(stats.weibull_min(2, scale=900), 12), "Motor": even_sample(stats.expon(scale=4000), 9)}
    frame = pd.DataFrame([(name, age) for name, ages in lives.items() for age in ages], columns=["Component", "Hours"])
    with pytest.warns(FitWarning, match="life of a whole unit"):
        parts = read_parts(frame).parts
    assert list(parts) == list(lives)
    for name, ages in lives.items():
        assert parts[name].distribution.ppf(0.1) == pytest.approx(quietly(ages).distribution.ppf(0.1))


def test_records_that_name_only_the_part_that_failed_are_competing_modes():
    ages = even_sample(stats.weibull_min(2, scale=900), 30)
    names = ["Seal", "Motor", None] * 10
    frame = pd.DataFrame({"Hours": ages, "Failed": [name is not None for name in names], "Part": names})
    parts = read_parts(frame).parts
    assert {name: (fit.data.failures, fit.data.units) for name, fit in parts.items()} == dict.fromkeys(parts, (10, 30))
    assert set(parts) == {"Seal", "Motor"}
