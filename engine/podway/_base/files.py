"""Writing files: whole or not at all, and as zip archives."""

import io
import os
import re
import time
import uuid
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from podway._base.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_DRAFT_NAME = re.compile(r"\.[0-9a-f]{32}\.part")
_STALE_AFTER_S = 3600.0
_RETRY_PAUSES_S = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0)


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
    write_together({Path(path): data})


def write_together(files: dict[Path, bytes]) -> None:
    """Write each file atomically, and replace none until all are on the disk."""
    drafts = {path: path.parent / f".{uuid.uuid4().hex}.part" for path in files}
    for folder in {path.parent for path in files}:
        _remove_stale_drafts(folder)
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as stream:
                stream.write(files[path])
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            _replace(draft, path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Put a draft in a file's place. Windows refuses that while a virus scanner or OneDrive has either open."""
    for pause_s in _RETRY_PAUSES_S:
        try:
            draft.replace(path)
        except PermissionError:
            time.sleep(pause_s)
        else:
            return
    draft.replace(path)


def _remove_stale_drafts(folder: Path) -> None:
    """Remove what killed saves have left: only files named as Podway's drafts are, and too old to be in use."""
    with suppress(OSError):
        for draft in folder.glob(".*.part"):
            with suppress(OSError):  # another process may be tidying too
                if _DRAFT_NAME.fullmatch(draft.name) and time.time() - draft.lstat().st_mtime > _STALE_AFTER_S:
                    draft.unlink()
