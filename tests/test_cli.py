import os
import shutil
import subprocess
import sys

import pytest

from bathtub import cli
from support import ROOT

TUTORIALS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


def test_edits_are_never_overwritten_and_deleted_tutorials_come_back(tmp_path):
    assert cli.main([str(tmp_path), "--copy-only"]) == 0
    first = tmp_path / TUTORIALS[0]
    first.write_text("my work")
    cli.main([str(tmp_path), "--copy-only"])
    assert first.read_text() == "my work"
    first.unlink()
    cli.main([str(tmp_path), "--copy-only"])
    assert first.read_bytes() == (ROOT / "notebooks" / TUTORIALS[0]).read_bytes()


def test_a_folder_that_cannot_be_made_gets_a_message(tmp_path, capsys):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit):
        cli.main([str(tmp_path / "file" / "below")])
    assert "cannot write to" in capsys.readouterr().err


def test_an_options_value_is_not_taken_for_the_folder(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--browser", "firefox"])
    assert "--browser=firefox" in capsys.readouterr().err


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_command_works_outside_the_checkout(origin, tmp_path):
    def run(*command, **options):
        return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout

    project, site = tmp_path / "project", tmp_path / "site"
    shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs"))
    if origin == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", project)  # the wheel is built from the sdist
        (source,) = (project / "dist").glob("*.whl")
    else:
        if not shutil.which("git"):
            pytest.skip("git is not installed")
        identity = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]
        for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            run("git", *identity, *words, cwd=project)
        source = f"git+{project.as_uri()}"
    options = ["--no-deps", "--no-index", "--no-build-isolation", f"--target={site}"]
    run(sys.executable, "-m", "pip", "install", *options, source)
    shutil.rmtree(project, ignore_errors=True)

    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    run(shutil.which("bathtub", path=site / "bin"), "--copy-only", **outside)
    copied, shipped = (
        sorted(path.relative_to(folder) for path in folder.rglob("*.ipynb") if "checkpoint" not in path.name)
        for folder in (tmp_path / "bathtub-notebooks", ROOT / "notebooks")
    )
    assert copied == shipped
    use = "import bathtub; print(bathtub.__file__, bathtub.PiecewiseWeibullEstimator().result.segments)"
    assert run(sys.executable, "-c", use, **outside) == f"{site / 'bathtub' / '__init__.py'} 2\n"
