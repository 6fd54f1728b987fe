import ast
import graphlib
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest
from packaging.requirements import Requirement

import bathtub
from support import ROOT

LAYERS = [
    "data",
    "samples",
    "distributions",
    "charts",
    "fitting",
    "decisions",
    "studies",
    "reports",
    "exercises",
    "widgets",
    "server",
    "cli",
]
MODULES = [path.relative_to(ROOT / "src") for path in sorted((ROOT / "src" / "bathtub").rglob("*.py"))]


def layer(name):
    """Modules outside the layers, such as errors and text, lie below them all."""
    top = [*name.split("."), ""][1]
    return LAYERS.index(top) if top in LAYERS else -1


def parsed(path):
    return ast.parse((ROOT / "src" / path).read_text(encoding="utf-8"))


def imports(path, tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
            yield from (f"{base}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("path", [p for p in MODULES if p.parts != ("bathtub", "__init__.py")], ids=str)
def test_a_module_imports_only_from_below_and_the_core_is_silent(path):
    tree = parsed(path)
    own, names = layer(".".join(path.with_suffix("").parts)), list(imports(path, tree))
    assert [name for name in names if name.startswith("bathtub.") and layer(name) > own] == []
    if own < LAYERS.index("widgets"):
        assert not {name.split(".")[0] for name in names} & {"ipywidgets", "bqplot", "IPython"}
        assert "print" not in {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def test_the_kit_knows_nothing_of_the_estimators_nor_they_of_the_workbench():
    order = ["kit", "estimators", "workbench"]
    for path in MODULES:
        if path.parts[1] == "widgets" and path.parts[2] in order:
            higher = tuple(f"bathtub.widgets.{name}" for name in order[order.index(path.parts[2]) + 1 :])
            assert [name for name in imports(path, parsed(path)) if name.startswith(higher)] == [], path


def test_no_modules_import_each_other_in_a_circle():
    names = {".".join(path.with_suffix("").parts).removesuffix(".__init__"): path for path in MODULES}
    graph = {}
    for name, path in names.items():
        # What is imported only for annotations stands under an ``if``, and plays no part when the code runs.
        tree = ast.Module([node for node in parsed(path).body if not isinstance(node, ast.If)], [])
        graph[name] = {target if target in names else target.rpartition(".")[0] for target in imports(path, tree)}
    graphlib.TopologicalSorter(graph).prepare()


def test_importing_the_package_leaves_the_widgets_unloaded():
    check = "import sys, bathtub; sys.exit('ipywidgets' in sys.modules or 'bqplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
    check = "import sys, bathtub; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_what_is_slow_to_load_and_seldom_needed_waits_until_it_is():
    check = "import sys, bathtub.widgets; sys.exit(bool({'joblib', 'xlsxwriter', 'scipy.signal'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_every_public_name_is_documented():
    assert [name for name in bathtub.__all__ if not getattr(bathtub, name).__doc__] == []


def test_binder_pins_every_dependency_within_its_range():
    lines = (ROOT / "binder" / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith(("#", ".")))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert all(pins[needed.name] in needed.specifier for needed in map(Requirement, project["dependencies"]))
