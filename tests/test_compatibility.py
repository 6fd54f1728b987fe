"""A program written against a release keeps working. After a release, run this file to record what it has added."""

import inspect
import json
from pathlib import Path

import pytest

import bathtub

RECORD = Path(__file__).with_name("released.json")


def arguments(function):
    """As written in a signature, without annotations. A name after * or *args can only be given by keyword."""
    written = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return [f"{'*, ' * (p.kind is p.KEYWORD_ONLY)}{p}" for p in written if p.name != "self"]


def surface():
    """Each public name with its arguments, each estimator's settings, and the columns of its result's tables."""
    found = {}
    for name in sorted({*bathtub.__all__} - {"samples"}):
        thing = getattr(bathtub, name)
        own = [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("bathtub")]
        made_by_users = not (own and issubclass(thing, bathtub.FitResult | Exception))
        found[name] = arguments(thing) if made_by_users else []
        for member in sorted({m for kind in own for m in (*vars(kind), *inspect.get_annotations(kind)) if m[0] != "_"}):
            value = getattr(thing, member, None)
            found[f"{name}.{member}"] = arguments(value) if inspect.isfunction(value) or inspect.ismethod(value) else []
        if hasattr(thing, "to_code"):
            estimator = thing()
            found |= {f"{name}[{t}]": [*estimator.to_dataframe(t)] for t in estimator.result.table_names}
            estimator.close()
    return found | {f"samples.{name}": [] for name in bathtub.samples.__all__}


def test_every_released_name_argument_and_column_remains():
    now = surface()
    for name, before in json.loads(RECORD.read_text(encoding="utf-8")).items():
        assert name in now
        in_order = [word for word in before if not word.startswith(("*, ", "**"))]
        assert now[name][: len(in_order)] == in_order, name
        assert {word for word in before if word.startswith("*, ")} <= {*now[name]}, name


@pytest.mark.parametrize("name", [name for name in bathtub.__all__ if hasattr(getattr(bathtub, name), "to_code")])
def test_an_estimators_settings_are_its_functions_arguments(name):
    kind = getattr(bathtub, name)
    _, *parameters = inspect.signature(kind._FUNCTION).parameters.values()
    # An estimator is given data that have been read already.
    of_reader = () if kind._DATA is None else inspect.signature(kind._DATA.read).parameters
    named = [p for p in parameters if p.kind is not p.VAR_KEYWORD]
    expected = {p.name: p.default for p in named if p.name not in ("n_jobs", "progress", *of_reader)}
    assert {setting: getattr(kind, setting).default_value for setting in expected} == expected


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(words)}" for name, words in surface().items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
