import os
import time
from pathlib import Path

import pytest

from podway._base import InputError, files, write_atomically, write_outputs


def left_behind(path, hours_ago):
    path.write_bytes(b"half")
    os.utime(path, (time.time() - 3600 * hours_ago,) * 2)
    return path


def test_a_save_removes_old_drafts_and_nothing_else(tmp_path):
    left_behind(tmp_path / f".{'a' * 32}.part", 2)
    kept = [
        left_behind(tmp_path / f".{'b' * 32}.part", 0),  # another process is writing it
        left_behind(tmp_path / "download.part", 2),
        left_behind(tmp_path / ".hidden.part", 2),
    ]
    write_atomically(tmp_path / "new", b"whole")
    assert set(tmp_path.iterdir()) == {*kept, tmp_path / "new"}


@pytest.fixture
def hold(monkeypatch):
    """Make so many attempts at replacing a file fail, as on Windows while a scanner has it open."""

    def hold(attempts):
        refusals = iter(range(attempts))
        replace = Path.replace

        def refusing(draft, path):
            if next(refusals, None) is not None:
                raise PermissionError(13, "Access is denied")
            return replace(draft, path)

        monkeypatch.setattr(Path, "replace", refusing)
        monkeypatch.setattr(files, "_RETRY_PAUSES_S", (0,) * 4)

    return hold


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path, hold):
    hold(4)
    write_atomically(left_behind(tmp_path / "held", 0), b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_file_that_stays_held_is_kept_and_named(tmp_path, hold):
    hold(5)
    with pytest.raises(InputError, match="held: Access is denied"):
        write_atomically(left_behind(tmp_path / "held", 0), b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"half"]


def test_no_output_is_replaced_if_a_later_one_cannot_be_written(tmp_path):
    first = left_behind(tmp_path / "first", 0)
    with pytest.raises(InputError, match="second"):
        write_outputs({first: b"new", first / "second": b"new"})
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"half"]
