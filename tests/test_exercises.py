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
        cells = [
            cell for cell in nbformat.read(solution, as_version=4).cells if "solution" in cell.metadata.get("tags", ())
        ]
        assert len(cells) >= 4
        for problem, cell in enumerate(cells, 1):
            exec(cell.source, names)
            assert sheet.check(problem, names["answer"])
            assert not sheet.check(problem, 1.1 * names["answer"])
