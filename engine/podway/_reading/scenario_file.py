"""The ``.podway`` file: a zip archive that holds one JSON document. docs/formats.md describes it."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._base import SCENARIO_MEMBER, InputError, zipped
from podway._model import (
    Demand,
    DemandCase,
    DemandModel,
    Network,
    Scenario,
    ScenarioSettings,
    demand_facts,
    settings_of,
)
from podway._reading.files import File

FORMAT_VERSION = 1


def scenario_bytes(scenario: Scenario) -> bytes:
    network = scenario.network
    document = {
        "format": "podway",
        "format_version": FORMAT_VERSION,
        "settings": settings_of(scenario).model_dump(mode="json"),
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
    return zipped({SCENARIO_MEMBER: json.dumps(document, allow_nan=False, separators=(",", ":")).encode()})


def holds_scenario(members: list[File]) -> bool:
    return any(member.name == SCENARIO_MEMBER for member in members)


def read_scenario(name: str, members: list[File]) -> Scenario:
    """Return the scenario in an archive's members."""
    try:
        document = json.loads(next(member.data for member in members if member.name == SCENARIO_MEMBER))
        version = document["format_version"]
        if version <= FORMAT_VERSION:
            return _scenario(document)
    except InputError as error:
        raise InputError(f"{name} is damaged. {error}") from None
    except (StopIteration, ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(f"{name} is damaged, or is no Podway scenario.") from None
    raise InputError(
        f"{name} was saved by a newer Podway (format {version}; this one reads up to {FORMAT_VERSION}). "
        "Upgrade Podway to open it."
    )


def _scenario(document: dict[str, Any]) -> Scenario:
    network = Network(_table(document["nodes"]), _table(document["links"]), geographic=bool(document["geographic"]))
    settings = ScenarioSettings(**document["settings"])
    cases = [DemandCase(case["name"], case["probability"], _table(case["trips"])) for case in document["cases"]]
    return Scenario(network, _table(document["stations"]), _demand(document["demand"]), cases=cases, **dict(settings))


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
