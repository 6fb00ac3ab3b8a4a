"""Residents and jobs from buildings, and from street length, beside Berlin's and Helsinki's counts."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import pyproj
import shapely
from scipy.stats import spearmanr

from benchmarks.measure import DATA, header, row
from podway import Places
from podway._city import area_km2, land_of
from podway._reading import Extract, read_extracts

Unit = tuple[shapely.Geometry, float]  # an area, and what was counted in it
_COVERED = 0.98  # the share of a unit that a map must hold


class Map(NamedTuple):
    """An extract's area, and its places by each method."""

    area: shapely.Geometry
    buildings: Places
    streets: Places


def planning_areas() -> Iterator[Unit]:
    counts = pd.read_csv(DATA / "census" / "berlin-lor-population-2019-02-t1-planning-areas.csv", dtype={"id": str})
    residents = dict(zip(counts.id, counts.inhabitants, strict=True))
    text = (DATA / "census" / "berlin-lor-planning-areas-until-2020.geojson").read_text(encoding="utf-8")
    for feature in json.loads(text)["features"]:
        if (key := feature["properties"]["id"]) in residents:
            yield shapely.make_valid(shapely.geometry.shape(feature["geometry"])), residents[key]


def grid_cells() -> Iterator[Unit]:
    """Yield the cells of 2011 that have residents. Empty land would flatter any method."""
    cells = pd.read_csv(DATA / "census" / "zensus2011-1km-berlin-cologne.csv", sep=";")
    degrees = pyproj.Transformer.from_crs(3035, 4326, always_xy=True)
    for x, y, residents in cells[cells.Einwohner > 0][["x_mp_1km", "y_mp_1km", "Einwohner"]].to_numpy():
        square = shapely.box(x - 500, y - 500, x + 500, y + 500)
        yield shapely.transform(square, degrees.transform, interleaved=False), residents


def helsinki_units(name: str, column: str) -> Iterator[Unit]:
    zones = geopandas.read_file(f"/vsigzip/{DATA / 'helsinki' / name}.geojson.gz")
    zones = zones[zones[column] > 0]
    yield from zip(zones.make_valid(), zones[column], strict=True)


def total_in(places: Places, what: str, unit: shapely.Geometry) -> float:
    table = places.table
    return table[what][shapely.contains_xy(unit, table.x, table.y)].sum()


def compare(name: str, what: str, units: Iterable[Unit], maps: list[Map]) -> None:
    """Print how both methods do in the units that one of some maps covers."""
    rows = [
        [area_km2(unit), counted, total_in(each.buildings, what, unit), total_in(each.streets, what, unit)]
        for unit, counted in units
        for each in maps
        if each.area.intersection(unit).area >= _COVERED * unit.area
    ]
    km2, counted, *estimates = np.array(rows).T
    for method, estimate in zip(("buildings", "street length"), estimates, strict=True):
        ratio = f"{estimate.sum() / counted.sum():.2f}"
        rank = f"{spearmanr(estimate / km2, counted / km2).statistic:.2f}"
        error = f"{np.median(abs(estimate / counted - 1)):.0%}"
        row(name, what, len(rows), f"{counted.sum():,.0f}", method, ratio, rank, error)


def map_of(path: Path) -> Map:
    extract = read_extracts([path])
    land = land_of(extract)
    return Map(land.surroundings.area.geometry[0], land.places, land_of(Extract(extract.streets)).places)


def main() -> None:
    areas = list(planning_areas())
    # The extracts stop at the city's border, whatever box they state.
    border = shapely.union_all([unit for unit, _ in areas]).buffer(1e-5)
    berlin = [map_of(path) for path in sorted((DATA / "land-use").iterdir())]
    helsinki = [map_of(DATA / "helsinki" / "helsinki-centre.osm.pbf")]
    figures = "estimated over counted", "rank correlation of density", "median error"
    header("units", "of", "number", "counted", "method", *figures)
    compare("Berlin's planning areas, 2019", "residents", areas, berlin)
    compare(
        "Berlin's 1 km cells, 2011", "residents", [each for each in grid_cells() if border.contains(each[0])], berlin
    )
    for name, what, file, column in (
        ("Helsinki's 250 m cells, 2021", "residents", "hsy-2021-population-250m", "population"),
        ("Helsinki's postal areas, 2020", "residents", "paavo-2020-postal-areas", "population"),
        ("Helsinki's postal areas, 2020", "jobs", "paavo-2020-postal-areas", "jobs"),
    ):
        compare(name, what, helsinki_units(file, column), helsinki)
