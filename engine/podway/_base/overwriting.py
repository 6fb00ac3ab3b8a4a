"""Keeping what Podway writes off the files that it has read, and off scenarios."""

import logging
import os
import zipfile
from collections.abc import Iterable
from pathlib import Path

from podway._base.errors import InputError
from podway._base.files import PathLike, write_together

_log = logging.getLogger(__name__)

SCENARIO_MEMBER = "scenario.json"
# What this process has read: by true path, and by the file itself, which a hard link or another spelling shares.
_paths_read: set[Path] = set()
_files_read: set[tuple[int, ...]] = set()


def remember_input(path: Path) -> None:
    """Note that a file of the user's has been read."""
    _paths_read.add(path.resolve())
    _files_read.add(_identity(path))


def require_writable(path: PathLike, *, scenario: bool = False, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse to replace a file that was read or is among the `inputs`, or a scenario with anything but a `scenario`."""
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it raises nothing
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not os.path.isfile(path):  # noqa: PTH113
        return
    is_scenario = _is_scenario(path)
    if is_scenario and not scenario:
        raise InputError(f"{path} is a Podway scenario, which this would destroy. Write to another name.")
    is_input = _identity(path) in {_identity(Path(each)) for each in inputs if Path(each).is_file()}
    was_read = path.resolve() in _paths_read or _identity(path) in _files_read
    if is_input or (was_read and not is_scenario):  # a scenario may be opened, changed and saved in its place
        raise InputError(f"{path} is a file that Podway reads here, which this would destroy. Write to another place.")


def write_outputs(files: dict[Path, bytes], *, scenario: bool = False) -> None:
    """Write files for the user: all of them or, if one may not be replaced, none."""
    for path in files:
        require_writable(path, scenario=scenario)
    write_together(files)
    for path, data in files.items():
        _log.info("Wrote %s: %d bytes", path, len(data))
        _paths_read.discard(path.resolve())


def _identity(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _is_scenario(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return SCENARIO_MEMBER in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
