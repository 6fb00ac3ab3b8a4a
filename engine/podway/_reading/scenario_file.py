"""The ``.podway`` file: a zip archive of JSON documents. docs/reference/formats.md describes it."""

import dataclasses
import gzip
import json
from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._base import SCENARIO_MEMBER, InputError, Note, NoteCode, Severity, derived, zipped
from podway._model import (
    PARTS,
    Counts,
    Demand,
    DemandCase,
    DemandModel,
    JourneyModel,
    Journeys,
    Network,
    Places,
    Provenance,
    Scenario,
    ScenarioSettings,
    Surroundings,
    Transit,
    demand_facts,
    refuse_commodities,
    settings_of,
)
from podway._reading.files import File
from podway._reading.migration import migrated, note_document

FORMAT_VERSION = 3
_PART_TYPES: dict[str, Any] = {
    "places": Places,
    "journeys": Journeys,
    "surroundings": Surroundings,
    "transit": Transit,
    "counts": Counts,
}


def scenario_bytes(scenario: Scenario) -> bytes:
    refuse_commodities(scenario, "A .podway file")
    network = scenario.network
    document: dict[str, Any] = {
        "format": "podway",
        "format_version": FORMAT_VERSION,
        "settings": settings_of(scenario).model_dump(mode="json", exclude={"notes"}),
        "notes": [note_document(note) for note in scenario.notes],
        "geographic": network.geographic,
        "nodes": _columns(network.nodes),
        "links": _columns(network.links),
        "stations": _columns(scenario.stations),
        "demand": _demand_document(scenario.demand),
        "cases": [
            {"name": case.name, "probability": case.probability, "trips": _columns(case.trips)}
            for case in scenario.cases
        ],
    }
    members = {}
    for name in PARTS:
        part = getattr(scenario, name)
        if isinstance(part, JourneyModel):
            document["journey_model"] = part.model_dump(mode="json")
        elif part is not None:
            members[f"{name}.json.gz"] = _part_bytes(part)
    document["parts"] = [name.removesuffix(".json.gz") for name in members]
    return zipped({SCENARIO_MEMBER: _json(document), **members})


def _json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, allow_nan=False, separators=(",", ":")).encode()


@derived
def _part_bytes(part: Any) -> bytes:
    """Return a part, packed. The app saves at every edit, and few edits change a part."""
    document = {}
    for field in dataclasses.fields(part):
        value = getattr(part, field.name)
        if isinstance(value, pd.DataFrame):
            document[field.name] = _columns(value.drop(columns="geometry", errors="ignore"))
            if "geometry" in value:
                document[field.name]["wkt"] = shapely.to_wkt(value.geometry.to_numpy(), rounding_precision=-1).tolist()
        else:
            document[field.name] = value.model_dump(mode="json") if isinstance(value, Provenance) else value
    return gzip.compress(_json(document), compresslevel=3, mtime=0)


def _part(name: str, members: list[File]) -> Any:
    member = next(each for each in members if each.name == f"{name}.json.gz")
    values = json.loads(File.read(member).data)
    for key, value in values.items():
        if key.endswith("source"):
            values[key] = Provenance(**value)
        elif isinstance(value, dict):
            table = pd.DataFrame(value)
            values[key] = (
                table.assign(geometry=shapely.from_wkt(table.wkt.to_numpy(object))) if "wkt" in table else table
            )
    return _PART_TYPES[name](**values)


def holds_scenario(members: list[File]) -> bool:
    return any(member.name == SCENARIO_MEMBER for member in members)


def read_scenario(name: str, members: list[File]) -> Scenario:
    """Return the scenario in an archive's members."""
    try:
        document = json.loads(next(member.data for member in members if member.name == SCENARIO_MEMBER))
        version = document["format_version"]
        if version <= FORMAT_VERSION:
            return _scenario(migrated(document), members)
    except InputError as error:
        raise InputError(f"{name} is damaged. {error}") from None
    except (
        StopIteration,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
        shapely.errors.ShapelyError,
    ):
        raise InputError(f"{name} is damaged, or is no Podway scenario.") from None
    raise InputError(
        f"{name} was saved by a newer Podway (format {version}; this one reads up to {FORMAT_VERSION}). "
        "Upgrade Podway to open it."
    )


def _scenario(document: dict[str, Any], members: list[File]) -> Scenario:
    network = Network(_table(document["nodes"]), _table(document["links"]), geographic=bool(document["geographic"]))
    settings = ScenarioSettings(**document["settings"], notes=tuple(_note(**each) for each in document["notes"]))
    cases = [DemandCase(case["name"], case["probability"], _table(case["trips"])) for case in document["cases"]]
    parts = {name: _part(name, members) for name in document.get("parts", ())}
    if "journey_model" in document:
        parts["journeys"] = JourneyModel(**document["journey_model"])
    return Scenario(
        network, _table(document["stations"]), _demand(document["demand"]), cases=cases, **parts, **dict(settings)
    )


def _note(code: str, severity: str, text: str) -> Note:
    """Return a stored note. A later release may add codes without a new format, so an unknown one is no fault."""
    if not isinstance(text, str):
        raise InputError("A note is no text.")
    return Note(NoteCode(code) if code in list(NoteCode) else NoteCode.OTHER, Severity(severity), text)


def _demand_document(demand: Demand) -> dict[str, Any]:
    return {
        "trips": _columns(demand.trips),
        **demand_facts(demand),
        "model": None if demand.model is None else demand.model.model_dump(mode="json"),
    }


def _demand(document: dict[str, Any]) -> Demand:
    return Demand(
        _table(document["trips"]),
        scale=document["scale"],
        riders_per_vehicle=document["riders_per_vehicle"],
        elasticity=document["elasticity"],
        synthetic=document["synthetic"],
        basis=document.get("basis", ""),
        model=None if document["model"] is None else DemandModel(**document["model"]),
    )


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    columns = {}
    for name, values in table.items():
        if name == "geometry":
            points = shapely.get_coordinates(values).ravel().tolist()
            ends = 2 * np.cumsum(shapely.get_num_coordinates(values.to_numpy())).astype(int)
            columns[name] = [points[low:high] or None for low, high in zip([0, *ends], ends, strict=False)]
        else:
            columns[name] = values.astype(object).where(values.notna(), None).tolist()
    return columns


def _table(columns: dict[str, list[Any]]) -> pd.DataFrame:
    if "geometry" in columns:
        counts = np.array([len(line or ()) // 2 for line in columns["geometry"]], dtype=int)
        points = np.array([value for line in columns["geometry"] for value in line or ()], dtype=float)
        if (counts == 1).any() or not np.isfinite(points).all():
            raise InputError("A link's geometry is no line.")
        lines = np.full(len(counts), None, dtype=object)
        if len(points):
            shapely.linestrings(points.reshape(-1, 2), indices=np.repeat(np.arange(len(counts)), counts), out=lines)
        columns = {**columns, "geometry": list(lines)}
    return pd.DataFrame(columns)
