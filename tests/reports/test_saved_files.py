"""A save that fails leaves the old file whole."""

import errno
import os
from pathlib import Path

import pytest

from bathtub.reports.files import write_whole


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "pump.json"
    path.write_bytes(b"old")
    return path


def raising(error):
    def fail(*arguments):
        raise error

    return fail


def test_a_file_is_replaced_and_keeps_its_permissions(old_file):
    old_file.chmod(0o600)
    mode = old_file.stat().st_mode
    write_whole(old_file, b"new")
    assert old_file.read_bytes() == b"new"
    assert old_file.stat().st_mode == mode
    assert list(old_file.parent.iterdir()) == [old_file]


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")], ids=["writing", "replacing"])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()], ids=repr)
def test_a_failed_write_leaves_the_old_file_and_no_other(old_file, monkeypatch, owner, step, error):
    monkeypatch.setattr(owner, step, raising(error))
    with pytest.raises(type(error)):
        write_whole(old_file, b"new")
    assert old_file.read_bytes() == b"old"
    assert list(old_file.parent.iterdir()) == [old_file]


@pytest.mark.parametrize("folder", ["missing", "pump.json"])
def test_a_folder_that_is_not_there_is_reported_under_the_name_that_was_given(old_file, folder):
    with pytest.raises(OSError, match=r"Cannot write .*valve\.json.* Any earlier file is unchanged"):
        write_whole(old_file.parent / folder / "valve.json", b"new")
