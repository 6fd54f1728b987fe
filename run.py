"""Set up an environment for one task, then do it. Only Python 3.11 or later is needed.

python run.py lab [FOLDER] [OPTIONS]    open JupyterLab on the tutorials
python run.py test [OPTIONS]            run the tests
python run.py lint                      run ruff and mypy
python run.py bench [NAME ...]          run the benchmarks beside their peers
python run.py study [TOPIC ...]         simulate how far the intervals, tests and stocks hold
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent

# For each task: its environment, which is named after the extra that it installs, and its commands.
TASKS = {
    "lab": ("lab", [["-c", "import sys, bathtub.cli; sys.exit(bathtub.cli.main())"]]),
    "test": ("test", [["-m", "pytest", "-n", "2", "--dist", "loadscope"]]),
    "lint": ("test", [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]]),
    "bench": ("benchmark", [["tests/benchmarks"]]),
    "study": ("test", [["tests/trust"]]),
}


def environment(name: str) -> Path:
    """The Python of an environment in .venvs, made anew if the project's requirements have changed."""
    folder = ROOT / ".venvs" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{sys.version}".encode()).hexdigest()
    stamp = folder / "installed"
    if not (stamp.exists() and stamp.read_text() == state):
        print(f"Installing into {folder}. This takes a few minutes, once.", flush=True)
        venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
        project = "." if name == "lab" else f".[{name},compare]"
        pip = [
            python,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-compile",  # most of the modules are never imported
            "--disable-pip-version-check",
            "--editable",
            project,
        ]
        if subprocess.call(pip, cwd=ROOT):
            sys.exit("The installation failed; pip's message is above. Run the same command to try again.")
        stamp.write_text(state)
    return python


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check the version
        sys.exit(f"bathtub needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    name, commands = TASKS[sys.argv[1]]
    python = environment(name)
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if name != "lab":
        os.chdir(ROOT)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    *earlier, last = ([str(python), *command, *sys.argv[2:]] for command in commands)
    if any(map(subprocess.call, earlier)):
        return 1
    if os.name == "posix":  # the task takes this process's place, so it gets Ctrl-C and other signals
        os.execv(python, last)
    return subprocess.call(last)


if __name__ == "__main__":
    sys.exit(main())
