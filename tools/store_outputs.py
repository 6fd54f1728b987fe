"""Run the notebooks that show outputs, and store their outputs: python tools/store_outputs.py [NOTEBOOK ...]

Of a widget only its picture is stored. The widget itself would show as an error until its cell is run.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"


def store_outputs(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    metadata = nbformat.from_dict(notebook.metadata)  # a copy, as running adds the versions of this machine
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False, coalesce_streams=True)
    client.execute(cwd=path.parent)
    notebook.metadata = metadata
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if WIDGET not in output.get("data", {})]
    nbformat.write(notebook, path)


if __name__ == "__main__":
    every = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("teachers/*.ipynb")]
    for notebook_path in map(Path, sys.argv[1:] or every):
        store_outputs(notebook_path)
