"""The ``bathtub`` command: put the tutorials in a working folder and open JupyterLab there."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from . import __version__

_START = "00_start.ipynb"


def shipped_notebooks() -> Path:
    """The tutorials: inside the package, or at the top of the checkout in an editable install."""
    package = Path(__file__).resolve().parent
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parents[1] / "notebooks"


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the tutorials that the folder lacks, and return them. No file is ever overwritten."""
    shipped, copied = shipped_notebooks(), []
    for original in sorted(shipped.rglob("*")):
        name = original.relative_to(shipped)
        if original.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
            continue
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / name).open("xb") as copy:
                copy.write(original.read_bytes())
        except FileExistsError:
            continue
        copied.append(name)
    return copied


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bathtub",
        allow_abbrev=False,
        description="Copy the tutorials to a working folder and open JupyterLab there. Files that are "
        "already in the folder are kept as they are; delete one to get a fresh copy.",
        epilog="'bathtub app' opens the workbench instead, as a page with no code. It takes --token on a shared "
        "machine, --allow-host=NAME behind a proxy, and Voilà's options. "
        "Other options go to JupyterLab, as in: bathtub --no-browser --port=8890",
    )
    parser.add_argument("folder", nargs="?", type=Path, default=Path("bathtub-notebooks"), help="default: %(default)s")
    parser.add_argument("--port", type=int, help="the port on which JupyterLab listens")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument("--version", action="version", version=f"bathtub {__version__}")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["app"] and not {"-h", "--help"} & {*words}:
        return _serve_workbench(words[1:])
    options, passed_on = parser.parse_known_args(words)
    for word, following in pairwise(words):
        if word in passed_on and word != "--no-browser" and "=" not in word and Path(following) == options.folder:
            parser.error(
                f"{following!r} could be the folder or a value. Write {word}={following}, or put the folder first."
            )
    folder = options.folder.expanduser().resolve()
    try:
        copied = copy_notebooks(folder)
    except OSError as error:
        parser.exit(1, f"bathtub: cannot write to {folder}: {error.strerror}. Name another folder.\n")
    print(f"The tutorials are in {folder} ({len(copied)} new; existing files were left alone).", flush=True)
    if options.copy_only:
        return 0
    if options.port is not None:
        passed_on.append(f"--port={options.port}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        passed_on.append("--allow-root")
    if (folder / _START).exists():
        passed_on.insert(0, f"--LabApp.default_url=/lab/tree/{_START}")
    return _hand_over(["jupyterlab", f"--ServerApp.root_dir={folder}", *passed_on], folder)


def _serve_workbench(options: list[str]) -> int:
    # Voilà is slow to import, and only this command needs it.
    from .server.application import WorkbenchServer

    # Voilà serves the files beside its notebook, so the page gets a folder to itself.
    page = shipped_notebooks() / "workbench" / "workbench.ipynb"
    os.chdir(page.parent)
    WorkbenchServer.launch_instance([str(page), *options])
    return 0


def _hand_over(module_and_options: list[str], folder: Path) -> int:
    command = [sys.executable, "-P", "-m", *module_and_options]
    os.chdir(folder)
    if os.name == "posix":  # the server takes this process's place, so it gets Ctrl-C and other signals
        os.execv(sys.executable, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130
