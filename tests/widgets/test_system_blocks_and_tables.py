"""The system builder's blocks, mixtures, stress against strength, and parts from a table."""

import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub import SystemBuilder
from widget_support import chart_views, control, page, run_code, sentence, words_in_view

LIVES = {name: stats.expon(scale=100) for name in "ABCD"}
TABLE = "Part\tMTBF (h)\tQty\tRedundancy\tDuty\nPump\t100\t2\tstandby\t0.5\n"


@pytest.fixture
def builder():
    builder = SystemBuilder(LIVES)
    yield builder
    builder.close()


def group(builder, name, structure, *members, **fields):
    control(builder, "Block name").value = name
    control(builder, "Block structure").value = structure
    for member in (*builder.parts, *(builder.blocks or ())):
        if member in members or member in LIVES:
            control(builder, member).value = member in members
    for label, value in fields.items():
        control(builder, label).value = value
    control(builder, "Save block").click()


def members(builder):
    return {name: list(block["parts"]) for name, block in (builder.blocks or {}).items()}


def mean(builder):
    return builder.result.distribution.mean()


def test_nested_blocks_are_made_in_the_form_and_outlast_saving_and_code(builder, tmp_path):
    group(builder, "Left", "series", "A", "B")
    group(builder, "Right", "series", "C", "D")
    group(builder, "Both", "standby", "Left", "Right")
    assert mean(builder) == pytest.approx(100)
    assert all(f"<title>{name}</title>" in page(builder) for name in ("Both", "Left", "D"))
    builder.save(tmp_path / "skid.json")
    again = bathtub.load(tmp_path / "skid.json")
    for other in (again.result, run_code(builder)):
        pd.testing.assert_frame_equal(other.to_dataframe("blocks"), builder.to_dataframe("blocks"))
    assert "Both (standby): Left, Right" in builder.to_html()
    again.close()


def test_a_block_within_a_block_takes_its_members_place_and_gives_it_back(builder):
    group(builder, "Vote", "k_out_of_n", "A", "B", "C", **{"Members needed, k": "2"})
    group(builder, "Pair", "parallel", "A", "B")
    assert members(builder) == {"Vote": ["Pair", "C"], "Pair": ["A", "B"]}
    control(builder, "Blocks").value = "Pair"
    group(builder, "Lone", "series", "A")
    assert members(builder) == {"Vote": ["B", "Lone", "C"], "Lone": ["A"]}
    control(builder, "Ungroup").click()
    assert members(builder) == {"Vote": ["B", "A", "C"]}
    assert mean(builder) == pytest.approx(100 * (3 / 3 - 2 / 4))


def test_a_renamed_part_keeps_its_block_and_share_and_a_removed_one_leaves(builder):
    group(builder, "Mix", "mixture", "A", "B", **{"Members' shares": "0.25 0.75"})
    control(builder, "Parts").value = "A"
    control(builder, "Name").value = "Weak"
    control(builder, "Save part").click()
    assert builder.blocks["Mix"]["shares"] == {"Weak": 0.25, "B": 0.75}
    builder.remove_part("Weak")
    with pytest.raises(bathtub.DataError, match=r"sum to 0\.75"):
        builder.to_dataframe()
    builder.remove_part("B")
    assert builder.blocks is None
    assert mean(builder) == pytest.approx(50)


@pytest.mark.parametrize(
    ("name", "structure", "ticked", "words"),
    [
        ("X", "series", "", "Tick the parts"),
        ("A", "series", "BC", "already a part or a block"),
        ("X", "k_out_of_n", "A", "from 1 to 1"),
        ("X", "excess", "ABC", "cannot have 3 parts"),
    ],
)
def test_a_block_that_cannot_be_changes_nothing(builder, name, structure, ticked, words):
    group(builder, name, structure, *ticked)
    assert words in words_in_view(builder)
    assert builder.blocks is None


def test_the_member_that_an_excess_block_outlasts_is_chosen():
    builder = SystemBuilder({"A": stats.expon(scale=100), "B": stats.expon(scale=400)})
    group(builder, "Left over", "excess", "A", "B", **{"Member outlasted": "A"})
    assert mean(builder) == pytest.approx(320)
    builder.close()


def test_the_shares_of_a_mixture_are_typed_in_the_order_shown():
    builder = SystemBuilder({"weak": stats.expon(scale=10), "sound": stats.expon(scale=100)})
    control(builder, "Structure").value = "mixture"
    assert "Of weak and sound, in turn." in words_in_view(builder)
    control(builder, "Shares").value = "0.2, 0.8"
    assert mean(builder) == pytest.approx(82)
    control(builder, "Shares").value = "1"
    assert "give 2 numbers" in words_in_view(builder)
    builder.close()


def test_stress_against_strength_has_made_up_parts_of_its_own_and_roles_to_choose():
    builder = SystemBuilder()
    control(builder, "Structure").value = "difference"
    assert list(builder.parts) == ["Strength", "Stress"]
    assert [view.chart.title for view in chart_views(builder)] == ["Stress and strength", "Margin"]
    assert "Mission time" not in words_in_view(builder)
    chance = builder.result.failure_chance
    assert run_code(builder).failure_chance == chance
    (strength,) = [part for part in builder._form.children if getattr(part, "description", "") == "Strength"]
    strength.value = "Stress"
    assert builder.result.failure_chance == pytest.approx(1 - chance, rel=1e-3)
    control(builder, "Structure").value = "series"
    assert list(builder.parts) == ["Motor", "Bearing", "Controller"]
    builder.close()


def test_among_many_parts_the_strength_and_the_stress_are_asked_for(builder):
    control(builder, "Structure").value = "difference"
    assert "Choose the two" in page(builder)
    control(builder, "Stress").value = "C"
    assert "of C reaching A, is 0.5" in sentence(builder)
    outer = SystemBuilder({"bolt": builder})
    assert "gives a chance and no life" in page(outer)
    outer.close()


def test_a_pasted_table_replaces_the_made_up_parts_and_keeps_the_users_own():
    builder = SystemBuilder()
    builder.add_part("Mine", stats.expon(scale=100))
    control(builder, "Or paste its cells").value = TABLE
    assert list(builder.parts) == ["Mine", "Pump 1", "Pump 2"]
    assert mean(builder) == pytest.approx(75)
    assert "&#x27;Duty&#x27; was not read" in page(builder)
    control(builder, "Upload a table").value = ({"name": "parts.csv", "content": b"Part,MTBF (h)\nValve,100\n"},)
    assert (list(builder.parts), builder.blocks, builder.result.warnings) == (["Mine", "Valve"], None, ())
    control(builder, "Or paste its cells").value = "Part,MTBF\nValve,-1"
    assert "must be a finite number above zero" in words_in_view(builder)
    assert list(builder.parts) == ["Mine", "Valve"]
    builder.close()


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_a_table_from_code_brings_its_blocks_and_its_unit(builder):
    builder.parts = TABLE
    from_the_start = SystemBuilder(TABLE)
    for each in (builder, from_the_start):
        assert "mean life is 200 h" in sentence(each)
    from_the_start.close()


def test_a_tables_warnings_outlast_saving_and_code_and_go_with_its_parts(tmp_path):
    builder = SystemBuilder()
    control(builder, "Or paste its cells").value = TABLE
    (warning,) = builder.result.warnings
    builder.save(tmp_path / "skid.json")
    again = bathtub.load(tmp_path / "skid.json")
    with pytest.warns(bathtub.FitWarning, match="'Duty' was not read"):
        assert run_code(again).warnings == (warning,)
    for each in (builder, again):
        each.remove_part("Pump 1")
        assert each.result.warnings == (warning,)
        each.parts = LIVES
        assert each.result.warnings == ()
        each.close()
