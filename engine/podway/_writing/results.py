"""A result as files: its summary, its links as CSV, and its map as GeoJSON."""

import json
from typing import Any

import pandas as pd

from podway._assignment import Assignment, workings
from podway._model import Scenario, demand_label
from podway._writing.csv import csv_bytes
from podway._writing.geojson import geojson_bytes


def summary_json(summary: dict[str, Any]) -> str:
    return json.dumps(summary, indent=2, allow_nan=False)


def labelled_links(result: Assignment) -> pd.DataFrame:
    """Return the result's links, with a column that marks synthetic or estimated demand."""
    label = demand_label(result.scenario)
    return result.links if label == "supplied" else result.links.assign(demand=label)


def links_csv(result: Assignment) -> bytes:
    return csv_bytes(labelled_links(result))


def links_geojson(result: Assignment) -> bytes:
    return geojson_bytes([(labelled_links(result), workings(result).setup.arcs.lines())], geojson_members(result))


def geojson_warning(scenario: Scenario) -> str | None:
    """Return why the scenario's GeoJSON will not lie on a map, if it will not."""
    if scenario.network.geographic:
        return None
    return (
        "GeoJSON is in longitude and latitude (RFC 7946), but this network has no known projection, so other tools "
        "will misplace it. Read it with its crs (--crs), or export a GeoPackage."
    )


def geojson_members(result: Assignment) -> dict[str, object]:
    """Return what a GeoJSON file says of itself."""
    scenario = result.scenario
    members: dict[str, object] = {"name": scenario.name, "attribution": scenario.credit, "notes": result.notes}
    return members | {"warning": warning} if (warning := geojson_warning(scenario)) else members
