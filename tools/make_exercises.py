"""Write the students' sheets from the worked solutions: python tools/make_exercises.py

Of the cells tagged "solution", the text is left out, and the code, which sets ``answer``, sets it to None.
"""

from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]


def is_solution(cell: nbformat.NotebookNode) -> bool:
    return "solution" in cell.metadata.get("tags", ())


def sheet_for(solution: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(solution, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code" or not is_solution(cell)]
    for cell in notebook.cells:
        if is_solution(cell):
            cell.source, cell.metadata = "answer = None  # put your number here", {}
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


if __name__ == "__main__":
    for solution in (ROOT / "teachers").glob("*.ipynb"):
        nbformat.write(sheet_for(solution), ROOT / "notebooks" / "exercises" / solution.name)
