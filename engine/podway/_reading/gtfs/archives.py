"""Finding the GTFS feeds in a folder or a zip archive, and streaming their files without unpacking them."""

import io
import lzma
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from podway._base import MAX_FEED_BYTES, MAX_FILE_BYTES, InputError, PathLike, remember_input, require_at_most
from podway._reading.files import File

_TABLES = ("agency", "stops", "routes", "trips", "stop_times", "calendar", "calendar_dates", "frequencies", "shapes")
_BLOCK_BYTES = 2**23
_MOST_FEEDS = 100
_MOST_NESTING = 2  # an upload of several archives, each of which holds its operator's feeds
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


class Member(NamedTuple):
    """A file of a feed: on disk, or an `entry` of the archive called `archive`."""

    path: PurePosixPath
    size: int
    source: Path | bytes
    archive: str = ""
    entry: zipfile.ZipInfo | None = None

    def blocks(self) -> Iterator[bytes]:
        """Yield its bytes, some megabytes at a time."""
        try:
            with io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source.open("rb") as file:
                if self.entry is None:
                    yield from iter(lambda: file.read(_BLOCK_BYTES), b"")
                else:
                    with zipfile.ZipFile(file) as archive, archive.open(self.entry) as stream:
                        yield from iter(lambda: stream.read(_BLOCK_BYTES), b"")
        except _DAMAGE as error:
            raise (_damaged(self.archive) if self.entry else _unreadable(self.path, error)) from None


def find_feeds(source: PathLike | File) -> dict[str, dict[str, Member]]:
    """Return each feed's tables, by the feed's name and their own."""
    if not isinstance(source, File) and Path(source).is_dir():
        name = Path(source).resolve().name
        members = _in_folder(Path(source))
    elif not isinstance(source, File) and _starts_as_zip(Path(source)):
        name = Path(source).name
        members = _in_archive(name, Path(source))
        remember_input(Path(source))
    else:
        file = source if isinstance(source, File) and source.is_zip else File.read(source)
        if not file.is_zip:
            raise InputError(f"{file.name} is no GTFS feed. Give the whole zip archive, or its folder.")
        name = file.name
        members = _in_archive(name, file.data)
    feeds = _feeds_among(name, members, _MOST_NESTING, MAX_FILE_BYTES)
    if not feeds:
        raise InputError(f"{name} is no GTFS feed: it has no stop_times.txt.")
    if sum(member.size for tables in feeds.values() for member in tables.values()) > MAX_FEED_BYTES:
        raise InputError(
            f"The timetable in {name} is more than {MAX_FEED_BYTES // 2**30} GB of text, which is Podway's limit. "
            "Use the region's or the operator's own feed, or leave shapes.txt out."
        )
    return feeds


def _feeds_among(name: str, members: list[Member], nesting: int, room_bytes: int) -> dict[str, dict[str, Member]]:
    """Return the feed of each folder or, without any, those of inner archives, which may take so much memory."""
    folders: dict[PurePosixPath, dict[str, Member]] = defaultdict(dict)
    for member in members:
        if _is_table(member.path):
            folders[member.path.parent][member.path.stem.lower()] = member
    found = {folder: tables for folder, tables in sorted(folders.items()) if "stop_times" in tables}
    feeds = {name if len(found) == 1 else str(name / folder): tables for folder, tables in found.items()}
    inner = [member for member in members if _is_archive(member.path)] if nesting and not feeds else []
    require_at_most(len(feeds) + len(inner), _MOST_FEEDS, "feeds", name)
    room_bytes -= sum(member.size for member in inner if member.entry)
    if room_bytes < 0:
        raise InputError(
            f"{name} holds over {MAX_FILE_BYTES // 2**20} MB of archives. Unpack it, and give them with --transit."
        )
    for member in sorted(inner, key=lambda each: each.path):
        inner_name = f"{name}/{member.path}"
        packed = b"".join(member.blocks()) if member.entry else member.source
        feeds |= _feeds_among(inner_name, _in_archive(inner_name, packed), nesting - 1, room_bytes // len(inner))
    return feeds


def _in_archive(name: str, source: Path | bytes) -> list[Member]:
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    except _DAMAGE:
        raise _damaged(name) from None
    return [
        Member(PurePosixPath(each.filename.replace("\\", "/")), each.file_size, source, name, each) for each in entries
    ]


def _in_folder(folder: Path) -> list[Member]:
    members = []
    try:
        paths = [each for each in folder.glob("*") if _is_table(each)]
        paths = paths or [each for each in folder.glob("*/*") if _is_table(each)]
        for each in paths or filter(_is_archive, folder.glob("*")):
            remember_input(each)
            members.append(Member(PurePosixPath(each.relative_to(folder).as_posix()), each.stat().st_size, each))
    except OSError as error:
        raise _unreadable(error.filename, error) from None
    return members


def _starts_as_zip(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return File(path.name, file.read(4)).is_zip
    except OSError as error:
        raise _unreadable(path, error) from None


def _is_table(path: PurePosixPath | Path) -> bool:
    return path.stem.lower() in _TABLES and path.suffix.lower() in (".txt", ".csv") and "__MACOSX" not in path.parts


def _is_archive(path: PurePosixPath | Path) -> bool:
    return path.suffix.lower() == ".zip" and not path.name.startswith(".") and "__MACOSX" not in path.parts


def _damaged(archive: str) -> InputError:
    return InputError(f"{archive} is damaged, cut off or locked by a password.")


def _unreadable(path: object, error: Exception) -> InputError:
    return InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.")
