"""A file as it comes in: size limits, unpacking and text encodings."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from podway._base import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, InputError, PathLike, remember_input, zipped
from podway._reading.known_formats import refuse_known_format

_log = logging.getLogger(__name__)

_MOST_MEMBERS = 1000
_PACKINGS: list[tuple[re.Pattern[bytes], str, str, Callable[[io.BytesIO], Any]]] = [
    (re.compile(rb"\x1f\x8b"), ".gz", "gzip", gzip.open),
    (re.compile(rb"BZh[1-9]1AY&SY"), ".bz2", "bzip2", bz2.open),
    (re.compile(rb"\xfd7zXZ"), ".xz", "xz", lzma.open),
]
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Western text has no long runs of accented letters, and no "Ã©": those are other code pages, or broken UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{5}|[\xc2\xc3][\xa1-\xbf]|(?:[\x81-\x83][\x40-\x96]){3}")


@dataclass(frozen=True)
class File:
    """A file's name and contents, from disk or from an upload."""

    name: str
    data: bytes

    @classmethod
    def read(cls, source: "PathLike | File") -> "File":
        """Return a file with its gzip, bzip2 or xz wrapping taken off. A shapefile comes zipped with its parts."""
        if not isinstance(source, File):
            source = _from_disk(Path(source))
        _require_size(source.name, len(source.data), MAX_FILE_BYTES, "is")
        for start, ending, name, opened in _PACKINGS:
            if start.match(source.data):
                try:
                    data = _at_most(opened(io.BytesIO(source.data)), MAX_UNPACKED_BYTES)
                except (OSError, EOFError, zlib.error, lzma.LZMAError):
                    raise InputError(f"{source.name} is a damaged or cut-off {name} file.") from None
                _require_size(source.name, len(data), MAX_UNPACKED_BYTES, "unpacks to")
                return File(source.name.removesuffix(ending), data)
        return source

    @classmethod
    def bundle(cls, files: list["File"]) -> "File":
        """Return one file as it is, or several, such as the parts of a shapefile, as one archive."""
        if len(files) == 1:
            return files[0]
        name = next((each.name for each in files if each.name.lower().endswith(".shp")), "The upload")
        return File(name, zipped({each.name: each.data for each in files}))

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    def members(self) -> list["File"]:
        """Return the files in a zip archive, under their names within it."""
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                entries = [entry for entry in archive.infolist() if not entry.is_dir()]
                if len(entries) > _MOST_MEMBERS:
                    raise InputError(f"{self.name} holds more than {_MOST_MEMBERS:,} files, which is Podway's limit.")
                _require_size(self.name, sum(entry.file_size for entry in entries), MAX_UNPACKED_BYTES, "unpacks to")
                return [File(entry.filename, _unpacked(archive, entry)) for entry in entries]
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
            raise InputError(f"{self.name} is damaged, cut off or locked by a password.") from None

    def text(self) -> str:
        """Decode by the byte-order mark; failing that as UTF-16 or UTF-8 if it is, and else as Windows-1252."""
        data = self.data
        refuse_known_format(self.name, data)
        if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            encodings = ["utf-32"]
        elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encodings = ["utf-16"]
        elif data[:200].count(0) > len(data[:200]) / 4:
            encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
        else:
            encodings = ["utf-8", "cp1252"]
        for encoding in encodings:
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text.rstrip("\0") and not (encoding == "cp1252" and _NOT_WESTERN.search(data)):
                return text.lstrip("\ufeff").rstrip("\0\x1a")
        raise InputError(f"{self.name} is not text in an encoding that Podway knows. Save it as UTF-8.")


def _from_disk(path: Path) -> File:
    paths = [path]
    if path.suffix.lower() == ".shp":
        beside = (path.with_suffix(spelt) for part in SHAPEFILE_PARTS[1:] for spelt in (part, part.upper()))
        paths += [each for each in beside if each.is_file()]
    files = []
    for each in paths:
        try:
            with each.open("rb") as stream:
                _require_size(each.name, os.fstat(stream.fileno()).st_size, MAX_FILE_BYTES, "is")
                files.append(File(each.name, _at_most(stream, MAX_FILE_BYTES)))
            remember_input(each)
            _log.info("Read %s: %d bytes", each, len(files[-1].data))
        except OSError as error:
            raise InputError(f"Cannot read {each}: {error.strerror or error}.") from None
    return File.bundle(files)


def _at_most(stream: Any, limit: int) -> bytes:
    """Read until just past a limit. In pieces, as one read would set aside memory for the whole limit."""
    data = io.BytesIO()
    while data.tell() <= limit and (piece := stream.read(2**20)):
        data.write(piece)
    return data.getvalue()


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)  # a sized read never inflates more than was declared


def _require_size(name: str, size: int, limit: int, verb: str) -> None:
    if size > limit:
        raise InputError(f"{name} {verb} more than {limit // 2**20} MB, which is Podway's limit.")
