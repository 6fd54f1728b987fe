import re
import runpy

import nbformat
import pytest

import bathtub
from support import ROOT

SOLUTIONS = sorted((ROOT / "teachers").glob("*.ipynb"))


@pytest.mark.parametrize("solution", SOLUTIONS, ids=lambda path: path.stem)
class TestEverySheet:
    def test_the_sheet_is_the_solution_without_its_answers(self, solution):
        expected = runpy.run_path(str(ROOT / "tools" / "make_exercises.py"))["sheet_for"](solution)
        assert nbformat.read(ROOT / "notebooks" / "exercises" / solution.name, as_version=4) == expected

    @pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
    @pytest.mark.parametrize("student", [2024001, "s-77"])
    def test_each_solution_passes_and_a_wrong_answer_fails(self, solution, student):
        topic = solution.stem.partition("_")[2]
        sheet = bathtub.ExerciseSheet(topic, student)
        assert sheet.data == bathtub.ExerciseSheet(topic, str(student)).data != bathtub.ExerciseSheet(topic, 1).data
        names = {"bathtub": bathtub, "data": sheet.data}
        cells = [cell for cell in nbformat.read(solution, as_version=4).cells if cell.cell_type == "code"]
        cells = [cell for cell in cells if "solution" in cell.metadata.get("tags", ())]
        assert len(cells) >= 4
        for problem, cell in enumerate(cells, 1):
            exec(cell.source, names)
            assert sheet.check(problem, names["answer"])
            assert not sheet.check(problem, 1.1 * names["answer"])


def test_a_percentage_and_an_empty_answer_get_hints_of_their_own():
    sheet = bathtub.ExerciseSheet("lifetimes", 7)
    with pytest.warns(bathtub.FitWarning, match="over 10% off"):
        gap = bathtub.fit_gph(sheet.data, 0.005).largest_gap
    assert not (verdict := sheet.check(4, 100 * gap))
    assert "percentage" in repr(verdict)
    assert repr(sheet.check(4, None)) == "No answer yet."


def test_the_tutorials_form_one_path_and_each_ends_on_a_table():
    tutorials = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))[1:]
    start = (ROOT / "notebooks" / "00_start.ipynb").read_text(encoding="utf-8")
    for number, tutorial in enumerate(tutorials, 1):
        cells = nbformat.read(tutorial, as_version=4).cells
        assert f"({tutorial.name})" in start
        assert re.match(rf"# {number}\. .*\?\n", cells[0].source)
        assert "dataframe" in cells[-2].outputs[-1].data["text/html"]
        assert all(f"({following.name})" in cells[-1].source for following in tutorials[number : number + 1])


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").rglob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebooks_links_lead_somewhere(path):
    text = "".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")
    assert [link for link in re.findall(r"\]\(([^)]+)\)", text) if not (path.parent / link).exists()] == []
