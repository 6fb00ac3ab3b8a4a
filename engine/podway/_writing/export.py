"""Handing a solved scenario to other tools."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from podway._analysis import LINE_KINDS, alignment_table, assumptions, indicators
from podway._assignment import Assignment, assign, workings
from podway._base import InputError, PathLike, require_choice, write_outputs, zipped
from podway._economics import costs
from podway._model import Scenario, is_prt, refuse_commodities, station_points
from podway._simulation import Simulation
from podway._writing.geojson import geojson_bytes
from podway._writing.gmns import gmns_files
from podway._writing.gtfs import gtfs_files
from podway._writing.kml import kml_bytes
from podway._writing.report.document import report_html
from podway._writing.results import geojson_members, labelled_links
from podway._writing.sumo import sumo_files
from podway._writing.workbook import workbook_bytes

# Each layer's kinds of pieces and columns. A station's id is ``station`` here, so that one layer reads as stations.
_ALIGNMENT_LAYERS = {
    "alignment": (LINE_KINDS, ["link_id", "backward", "next_link_id", "length_m", "radius_m", "shortfall_m"]),
    "station_footprints": (["footprint"], ["berths", "shortfall_m"]),
    "platforms_and_berths": (["platform", "berth"], ["berths"]),
}


def _stations(result: Assignment) -> pd.DataFrame:
    """Return the stations with their traffic, and with all that is needed to read them in again."""
    own = result.scenario.stations
    return result.stations.assign(node_id=own.node_id, residents=own.residents, jobs=own.jobs)


def _layers(result: Assignment) -> dict[str, tuple[pd.DataFrame, np.ndarray]]:
    layers = {
        "links": (labelled_links(result), workings(result).setup.arcs.lines()),
        "stations": (_stations(result), shapely.points(station_points(result.scenario))),
    }
    pieces = alignment_table(result)
    for name, (kinds, columns) in _ALIGNMENT_LAYERS.items():
        if len(own := pieces[pieces.kind.isin(kinds)].reset_index(drop=True)):
            layers[name] = own[["kind", "name", *columns]].assign(station=own.station_id), own.geometry.to_numpy()
    return layers


def _geojson(result: Assignment) -> bytes:
    layers = [(table.assign(layer=name), shapes) for name, (table, shapes) in _layers(result).items()]
    return geojson_bytes(layers, geojson_members(result))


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
    """`write` returns one file's bytes, or several files by name. Some formats hold only PRT that lies on the earth."""

    label: str
    ending: str
    purpose: str
    write: Callable[[Assignment], bytes | dict[str, bytes]]
    needs_prt_on_earth: bool = False

    def refusal(self, scenario: Scenario) -> str | None:
        """Return why a scenario cannot be written in this format, if it cannot."""
        if not self.needs_prt_on_earth:
            return None
        if not is_prt(scenario):
            return f"The {self.label} export is of PRT, but this scenario has a road cost."
        if not scenario.network.geographic:
            return f"{self.label} is in longitude and latitude, but this network has no known projection."
        return None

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
    "geojson": Format(
        "GeoJSON", ".geojson", "Links with their flows, stations, and the alignment to scale, for web maps.", _geojson
    ),
    "gpkg": Format("GeoPackage", ".gpkg", "The same in layers, for QGIS or ArcGIS.", _geopackage),
    "kml": Format(
        "KML",
        ".kml",
        "Guideway and stations to scale and at their height, for Google Earth.",
        kml_bytes,
        needs_prt_on_earth=True,
    ),
    "gtfs": Format(
        "GTFS",
        "-gtfs.zip",
        "Rides and waits between stations, for routers and accessibility tools.",
        gtfs_files,
        needs_prt_on_earth=True,
    ),
    "gmns": Format(
        "GMNS",
        "-gmns.zip",
        "The built network and its demand, for other planning tools.",
        lambda result: gmns_files(result.scenario),
    ),
    "sumo": Format("SUMO", "-sumo.zip", "Network and routes, to check the design by microsimulation.", sumo_files),
}


def _written(result: Assignment | Simulation, kind: str, title: str, author: str) -> bytes | dict[str, bytes]:
    simulation = None
    if isinstance(result, Simulation):
        simulation = result
        # The trips are still those that the former waits gave.
        result = assign(simulation.scenario.replace(choice=simulation.flows.scenario.choice))
    if kind == "html":
        return report_html(result, simulation, title, author)
    return gtfs_files(result, simulation) if kind == "gtfs" else FORMATS[kind].write(result)


def export(
    result: Assignment | Simulation,
    path: PathLike,
    *,
    format: str,  # noqa: A002
    title: str = "",
    author: str = "",
) -> None:
    """Write a solved scenario as ``geojson``, ``gpkg``, ``kml``, ``gtfs``, ``gmns``, ``xlsx``, ``html`` or ``sumo``.

    GTFS, GMNS and SUMO are several files: `path` is their folder, or a zip archive if it ends in ``.zip``.
    A simulation is written as its flows, priced with its fleet. Its report also has the waits and a playback, and its
    GTFS feed each station's own wait. `title` and `author` head the report, in place of any that the scenario keeps.
    """
    require_choice("format", format, FORMATS)
    refuse_commodities(result.scenario, "An export")
    if refusal := FORMATS[format].refusal(result.scenario):
        raise InputError(refusal)
    made = _written(result, format, title, author)
    path = Path(path)
    if isinstance(made, dict) and path.suffix.lower() != ".zip":
        write_outputs({path / name: data for name, data in made.items()})
    else:
        write_outputs({path: zipped(made) if isinstance(made, dict) else made})
