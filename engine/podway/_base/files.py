"""Writing files: whole or not at all, and as zip archives."""

import io
import os
import uuid
import zipfile
from pathlib import Path
from typing import TypeAlias

from podway._base.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


def zipped(members: dict[str, bytes]) -> bytes:
    """Return a zip archive that depends on its contents alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(
                entry, data, zipfile.ZIP_STORED if name.endswith(".gz") else zipfile.ZIP_DEFLATED, compresslevel=3
            )
    return buffer.getvalue()


def write_atomically(path: PathLike, data: bytes) -> None:
    """Write a file so that a crash leaves either the old contents or the new."""
    path = Path(path)
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
