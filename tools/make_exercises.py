"""Write the students' sheets from the worked solutions: python tools/make_exercises.py

A cell tagged "solution" ends by setting ``answer``. In the sheet it only sets that to None.
"""

from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]


def sheet_for(solution: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(solution, as_version=4)
    for cell in notebook.cells:
        if "solution" in cell.metadata.get("tags", ()):
            cell.source, cell.metadata = "answer = None  # put your number here", {}
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


if __name__ == "__main__":
    for solution in (ROOT / "teachers").glob("*.ipynb"):
        nbformat.write(sheet_for(solution), ROOT / "notebooks" / "exercises" / solution.name)
