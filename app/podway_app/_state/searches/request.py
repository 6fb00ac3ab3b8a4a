"""What a long search was asked to do, in a form that outlasts the server."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from podway import InputError, Scenario
from podway._base import zipped
from podway._reading import File, load_file, scenario_bytes

_HEAD = "request.json"
_SCENARIO = "scenario.podway"


class Kind(StrEnum):
    STUDY = "study"
    LAYOUT = "layout"
    FRONTIER = "range of networks"
    STAGES = "plan of stages"
    TRACKS = "search for tracks"
    CANDIDATES = "choice of candidates"
    FLEET = "simulation"
    SWEEP = "sweep"

    @property
    def slot(self) -> "Kind":
        """A scenario has one search in each slot. The kinds that one panel shows share theirs."""
        return Kind.LAYOUT if self in (Kind.FRONTIER, Kind.STAGES) else self


@dataclass(frozen=True, eq=False)
class Request:
    """A search of some kind, with options that JSON can hold.

    Attributes
    ----------
    name
        Of the scenario, or of the city that is still to load.
    key, scenario
        The saved scenario, and what it was when the search was asked for. A city that is still to load has neither.
    extracts
        Uploaded street files.
    """

    kind: Kind
    name: str
    options: dict[str, Any]
    key: str | None = None
    scenario: Scenario | None = None
    extracts: tuple[File, ...] = ()

    @property
    def title(self) -> str:
        is_loading = self.kind is Kind.STUDY and self.options.get("effort") is None
        return f"The {'loading' if is_loading else self.kind} of '{self.name}'"


def request_bytes(request: Request) -> bytes:
    head = {
        "kind": request.kind.name,
        "name": request.name,
        "key": request.key,
        "options": request.options,
        "extracts": [each.name for each in request.extracts],
    }
    members = {_HEAD: json.dumps(head).encode()}
    members |= {f"extract-{at}": each.data for at, each in enumerate(request.extracts)}
    if request.scenario is not None:
        members[_SCENARIO] = scenario_bytes(request.scenario)
    return zipped(members)


def read_request(path: Path) -> Request:
    try:
        with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
            head = json.loads(archive.read(_HEAD))
            extracts = tuple(File(name, archive.read(f"extract-{at}")) for at, name in enumerate(head["extracts"]))
            has_scenario = _SCENARIO in archive.namelist()
            scenario = load_file(File(path.name, archive.read(_SCENARIO))) if has_scenario else None
        return Request(Kind[head["kind"]], head["name"], dict(head["options"]), head["key"], scenario, extracts)
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError):
        raise InputError(f"The request in {path} cannot be read.") from None
