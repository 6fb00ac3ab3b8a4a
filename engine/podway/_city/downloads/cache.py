"""The replies of the map services, kept on disk."""

import contextlib
import gzip
import hashlib
import json
from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

from podway._base import InputError, home, write_atomically
from podway._city.downloads.http import advice
from podway._reading import File

_MALFORMED = ValueError, LookupError, TypeError, AttributeError

Value = TypeVar("Value")


class CachedReply:
    """The file for a service's reply to one question. It may not exist yet."""

    def __init__(self, service: str, key: str) -> None:
        self._service = service
        self.path = home() / "downloads" / f"{service.lower()}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.json.gz"

    def read(self, parse: Callable[[Any], Value]) -> tuple[Value, date] | None:
        """Return what the reply means and its date, or None if it is missing or damaged."""
        with contextlib.suppress(InputError, OSError, *_MALFORMED):
            return parse(json.loads(File.read(self.path).data)), date.fromtimestamp(self.path.stat().st_mtime)
        return None

    def store(self, reply: Any, parse: Callable[[Any], Value]) -> Value:
        """Return what a new reply means. Only one that can be parsed is kept."""
        try:
            value = parse(reply)
        except InputError:
            raise
        except _MALFORMED:
            raise advice(f"{self._service}'s reply has an unexpected form") from None
        with contextlib.suppress(InputError):  # a cache that cannot be written only costs time
            write_atomically(self.path, gzip.compress(json.dumps(reply).encode(), compresslevel=3))
        return value

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
