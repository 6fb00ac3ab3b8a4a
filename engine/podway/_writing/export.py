"""Handing a solved scenario to other tools."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from podway._analysis import assumptions, indicators
from podway._assignment import Assignment, assign, workings
from podway._base import PathLike, require_choice, write_outputs, zipped
from podway._economics import costs
from podway._model import is_prt, refuse_commodities, station_points
from podway._simulation import Simulation
from podway._writing.geojson import geojson_bytes
from podway._writing.gmns import gmns_files
from podway._writing.report.document import report_html
from podway._writing.results import geojson_members, labelled_links
from podway._writing.sumo import sumo_files
from podway._writing.workbook import workbook_bytes


def _stations(result: Assignment) -> pd.DataFrame:
    """Return the stations with their traffic, and with all that is needed to read them in again."""
    own = result.scenario.stations
    return result.stations.assign(node_id=own.node_id, residents=own.residents, jobs=own.jobs)


def _layers(result: Assignment) -> dict[str, tuple[pd.DataFrame, np.ndarray]]:
    return {
        "links": (labelled_links(result), workings(result).setup.arcs.lines()),
        "stations": (_stations(result), shapely.points(station_points(result.scenario))),
    }


def _geojson(result: Assignment) -> bytes:
    return geojson_bytes(list(_layers(result).values()), geojson_members(result))


def _geopackage(result: Assignment) -> bytes:
    import geopandas  # slow to load

    crs = "EPSG:4326" if result.scenario.network.geographic else None
    about = {"DESCRIPTION": " ".join([result.scenario.credit, *result.notes]).strip()}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):  # a plane has no crs
        path = Path(folder) / "podway.gpkg"
        for name, (table, shapes) in _layers(result).items():
            geopandas.GeoDataFrame(table, geometry=shapes, crs=crs).to_file(path, layer=name, layer_metadata=about)
        return path.read_bytes()


def _workbook(result: Assignment) -> bytes:
    scenario = result.scenario
    summary = [("Scenario", scenario.name, ""), *((each.label, each.value, each.unit) for each in indicators(result))]
    summary += [("Note", text, "") for text in (*result.notes, *scenario.notes, scenario.credit) if text]
    trips = scenario.demand.trips
    axes = ("longitude", "latitude") if scenario.network.geographic else ("x", "y")
    sheets = {
        "Summary": pd.DataFrame(summary, columns=["indicator", "value", "unit"]),
        "Links": labelled_links(result),
        "Stations": _stations(result).assign(**dict(zip(axes, station_points(scenario).T, strict=True))),
        "Trips": trips.assign(trips=trips.trips * scenario.demand.scale),
        **({"Costs": costs(result).table} if is_prt(scenario) else {}),
        "Assumptions": assumptions(result),
    }
    return workbook_bytes(sheets)


@dataclass(frozen=True)
class Format:
    """`write` returns one file's bytes, or several files by name."""

    label: str
    ending: str
    purpose: str
    write: Callable[[Assignment], bytes | dict[str, bytes]]

    def as_one_file(self, result: Assignment) -> bytes:
        made = self.write(result)
        return zipped(made) if isinstance(made, dict) else made


FORMATS = {
    "html": Format(
        "Report",
        ".html",
        "The findings, their evidence and the assumptions, in one file that opens offline.",
        report_html,
    ),
    "xlsx": Format("Workbook", ".xlsx", "Links, stations, trips and costs, for a spreadsheet.", _workbook),
    "geojson": Format("GeoJSON", ".geojson", "Links with their flows, and stations, for web maps.", _geojson),
    "gpkg": Format("GeoPackage", ".gpkg", "The same in two layers, for QGIS or ArcGIS.", _geopackage),
    "gmns": Format(
        "GMNS",
        "-gmns.zip",
        "The built network and its demand, for other planning tools.",
        lambda result: gmns_files(result.scenario),
    ),
    "sumo": Format("SUMO", "-sumo.zip", "Network and routes, to check the design by microsimulation.", sumo_files),
}


def export(result: Assignment | Simulation, path: PathLike, *, format: str) -> None:  # noqa: A002
    """Write a solved scenario as ``geojson``, ``gpkg``, ``gmns``, ``xlsx``, ``html`` or ``sumo``.

    GMNS and SUMO are several files: `path` is their folder, or a zip archive if it ends in ``.zip``.
    A simulation is written as its flows, priced with its fleet. Its report also has the waits and a playback.
    """
    require_choice("format", format, FORMATS)
    refuse_commodities(result.scenario, "An export")
    if isinstance(result, Simulation):
        # The trips are still those that the former waits gave.
        flows = assign(result.scenario.replace(choice=result.flows.scenario.choice))
        made = report_html(flows, result) if format == "html" else FORMATS[format].write(flows)
    else:
        made = FORMATS[format].write(result)
    path = Path(path)
    if isinstance(made, dict) and path.suffix.lower() != ".zip":
        write_outputs({path / name: data for name, data in made.items()})
    else:
        write_outputs({path: zipped(made) if isinstance(made, dict) else made})
