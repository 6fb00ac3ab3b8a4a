"""The alignment as one table of pieces."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from podway._analysis.alignment.centre_lines import Ground, centre_lines
from podway._analysis.alignment.stations import station_parts
from podway._analysis.alignment.tracks import running_tracks
from podway._assignment import Assignment
from podway._base import InputError, derived
from podway._economics import station_berths
from podway._model import is_prt

if TYPE_CHECKING:
    import geopandas

LINE_KINDS = ("track", "turn", "loop", "siding")
_COLUMNS = [
    *("kind", "link_id", "backward", "next_link_id", "station_id", "name"),
    *("length_m", "radius_m", "berths", "shortfall_m", "geometry"),
]
_STRAY_M = 0.01  # points that add less to a shape are left out


def alignment(result: Assignment) -> "geopandas.GeoDataFrame":
    """Return the built guideway to scale, one row a piece. It is a sketch from assumed dimensions.

    Lines run as vehicles do. Their ``kind`` is ``track`` (along a link), ``turn`` (at a node, onto ``next_link_id``),
    ``loop`` (at a dead end) or ``siding``. A station's areas are its ``footprint``, ``platform`` and ``berth``.
    ``backward`` marks lines against their link's direction, ``radius_m`` is the least of the centre line, and
    ``shortfall_m`` is the length that a siding lacks between two junctions.
    """
    import geopandas  # slow to load

    if not is_prt(result.scenario):
        raise InputError(f"An alignment is of PRT guideway, but {result.scenario.name} has a road cost.")
    crs = "EPSG:4326" if result.scenario.network.geographic else None
    return geopandas.GeoDataFrame(alignment_table(result).copy(), crs=crs)


@derived
def alignment_table(result: Assignment) -> pd.DataFrame:
    """Return the rows of `alignment`. Roads have none."""
    scenario = result.scenario
    links = scenario.network.links
    if not is_prt(scenario) or not len(result.links):
        return pd.DataFrame(columns=_COLUMNS)
    ground = Ground(scenario)
    lines = centre_lines(scenario, ground)
    stations = station_parts(scenario, lines, station_berths(result), ground)
    pieces = pd.concat([running_tracks(lines), stations], ignore_index=True)
    entry, next_entry, station = (
        pieces[name].astype(float).fillna(-1).to_numpy(int) for name in ("entry", "next_entry", "station")
    )
    shapes = shapely.simplify(pieces.geometry.to_numpy(), _STRAY_M)

    def of_rows(values: pd.Series, rows: np.ndarray) -> pd.Series:
        return pd.Series(values.array.take(rows, allow_fill=True))

    return pd.DataFrame(
        {
            "kind": pieces.kind.astype(str),
            "link_id": of_rows(links.link_id, entry // 2),
            "backward": (entry >= 0) & (entry % 2 == 1),
            "next_link_id": of_rows(links.link_id, next_entry // 2),
            "station_id": of_rows(scenario.stations.station_id, station),
            "name": of_rows(scenario.stations.name, station).fillna(of_rows(links.name, entry // 2)),
            "length_m": np.where(entry >= 0, shapely.length(shapes).round(1), np.nan),
            "radius_m": pieces.radius_m.astype(float).replace(np.inf, np.nan).round(1),
            "berths": pieces.berths.astype("Int64"),
            "shortfall_m": pieces.shortfall_m.astype(float),
            "geometry": ground.back(shapes),
        }
    )
