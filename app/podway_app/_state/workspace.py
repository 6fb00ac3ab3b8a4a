"""The scenarios that are saved under PODWAY_HOME, one file each."""

import hashlib
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from podway import InputError, Scenario
from podway._base import home, write_atomically
from podway._reading import File, load_file, scenario_bytes

_PARENTS = "parents"  # a folder with a file for each variant, which holds its parent's key
_NAMES = "names"  # a folder with each scenario's name, by which its file is listed should that be damaged
_DRAFT_AGE_S = 60  # no save takes this long, so an older draft was left by a process that was killed


class ChangedElsewhereError(Exception):
    """The file is no longer the revision that was read."""


@dataclass(frozen=True)
class Saved:
    """A scenario as one revision of its file holds it."""

    key: str
    revision: str
    scenario: Scenario


@dataclass(frozen=True)
class Damaged:
    """A scenario's file that cannot be opened, and why."""

    name: str
    path: Path
    fault: str


def new_key() -> str:
    return uuid.uuid4().hex[:10]


class Workspace:
    """A folder of scenarios. A file's key never changes; its scenario's name may."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder or home() / "scenarios"
        self.requests_folder = self._folder / "searches"

    def keys(self) -> list[str]:
        """Return the saved scenarios, the last changed first."""
        stamps = {path.stem: _stamp(path) for path in self._folder.glob("*.podway")}
        return sorted((key for key in stamps if _is_key(key)), key=stamps.__getitem__, reverse=True)

    def open(self, key: str) -> Saved:
        return _read(self._path(key), _stamp(self._path(key)))

    def add(self, scenario: Scenario, parent: str | None = None, key: str | None = None) -> Saved:
        """Save a scenario as a new file, under a name that no other has, and perhaps as a variant of a `parent`."""
        key = key or new_key()
        with self._alone(key):
            if parent is not None:
                write_atomically(self._folder / _PARENTS / key, parent.encode())
            return self._write_named(key, scenario)

    def family_name(self, key: str) -> str | None:
        """Return the name that a scenario's variants start with, unless the founder is deleted."""
        return self.names().get(self.founder(key))

    def founder(self, key: str) -> str:
        """Return the scenario that a variant first came from. It may have been deleted."""
        return self._ancestry(key)[-1]

    def relatives(self, key: str) -> list[str]:
        """Return the scenarios with the same founder: a variant's ancestors from its parent on, then the rest."""
        ancestry = self._ancestry(key)
        names = self.names()
        family = [each for each in names if self.founder(each) == ancestry[-1]]
        return [each for each in dict.fromkeys([*ancestry, *family]) if each != key and each in names]

    def _ancestry(self, key: str) -> list[str]:
        """Return a key, its parent's, and so on."""
        line = [key]
        while True:
            try:
                parent = (self._folder / _PARENTS / line[-1]).read_text(encoding="utf-8", errors="replace")
            except OSError:
                return line
            if parent in line or not _is_key(parent):
                return line
            line.append(parent)

    def update(self, saved: Saved, scenario: Scenario) -> Saved:
        """Replace the revision that was read, and no other. A new name that another has gets a number."""
        path = self._path(saved.key)
        with self._alone(saved.key):
            if not path.exists() or _revision(path.read_bytes()) != saved.revision:
                raise ChangedElsewhereError
            write = self._write if scenario.name == saved.scenario.name else self._write_named
            return write(saved.key, scenario)

    @contextmanager
    def _alone(self, key: str) -> Iterator[None]:
        """Keep other tabs and servers from writing, while one scenario is written."""
        try:
            with FileLock(self._folder / ".lock", timeout=30):
                yield
        except OSError as error:
            raise InputError(f"Cannot write {self._path(key)}: {error.strerror or error}.") from None

    def remove_drafts(self) -> None:
        """Delete what killed saves have left."""
        for draft in self._folder.rglob(".*.part"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _DRAFT_AGE_S:
                    draft.unlink()

    def delete(self, key: str) -> Path:
        """Move a scenario's file aside, and return where it now is."""
        aside = self._folder / "deleted" / f"{key}.podway"
        try:
            aside.parent.mkdir(exist_ok=True)
            return self._path(key).replace(aside)
        except OSError as error:
            raise InputError(f"Cannot delete {self._path(key)}: {error.strerror or error}.") from None

    def names(self) -> dict[str, str]:
        """Return the name of each scenario that can be opened."""
        return {key: name for key, name in self._listing().items() if isinstance(name, str)}

    def damaged(self) -> dict[str, Damaged]:
        """Return the files that cannot be opened."""
        return {key: each for key, each in self._listing().items() if isinstance(each, Damaged)}

    def _listing(self) -> dict[str, str | Damaged]:
        paths = {key: self._path(key) for key in self.keys()}
        return {key: _name(path, _stamp(path)) for key, path in paths.items()}

    def _path(self, key: str) -> Path:
        if not _is_key(key):
            raise InputError("There is no such saved scenario.")
        return self._folder / f"{key}.podway"

    def _write_named(self, key: str, scenario: Scenario) -> Saved:
        taken = {name for other, name in self.names().items() if other != key}
        name = scenario.name
        number = 1
        while name in taken:
            number += 1
            name = f"{scenario.name} ({number})"
        saved = self._write(key, scenario.replace(name=name))
        with suppress(InputError):
            write_atomically(self._folder / _NAMES / key, name.encode(errors="replace"))
        return saved

    def _write(self, key: str, scenario: Scenario) -> Saved:
        data = scenario_bytes(scenario)
        write_atomically(self._path(key), data)
        return Saved(key, _revision(data), scenario)


def _is_key(key: str) -> bool:
    return re.fullmatch(r"\w[\w .()-]{0,100}", key) is not None


def _revision(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


@lru_cache(maxsize=8)
def _read(path: Path, _stamp: tuple[int, ...]) -> Saved:
    file = File.read(path)
    return Saved(path.stem, _revision(file.data), load_file(file))


@lru_cache(maxsize=1000)
def _name(path: Path, stamp: tuple[int, ...]) -> str | Damaged:
    try:
        return _read(path, stamp).scenario.name or "Untitled"
    except InputError as error:
        name = path.name
        with suppress(OSError):
            name = (path.parent / _NAMES / path.stem).read_text(encoding="utf-8", errors="replace") or name
        return Damaged(name, path, str(error))
