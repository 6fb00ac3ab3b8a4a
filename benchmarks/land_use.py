"""Residents from buildings, and from street length, beside Berlin's census where an extract covers a whole unit."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyproj
import shapely
from scipy.stats import spearmanr

from benchmarks.measure import DATA, header, row
from podway import Places
from podway._city import area_km2, land_of
from podway._reading import Extract, read_extracts


def planning_areas() -> Iterator[tuple[shapely.Geometry, float]]:
    counts = pd.read_csv(DATA / "census" / "berlin-lor-population-2019-02-t1-planning-areas.csv", dtype={"id": str})
    residents = dict(zip(counts.id, counts.inhabitants, strict=True))
    text = (DATA / "census" / "berlin-lor-planning-areas-until-2020.geojson").read_text(encoding="utf-8")
    for feature in json.loads(text)["features"]:
        if (key := feature["properties"]["id"]) in residents:
            yield shapely.make_valid(shapely.geometry.shape(feature["geometry"])), residents[key]


def grid_cells() -> Iterator[tuple[shapely.Geometry, float]]:
    """Yield the cells of 2011 that have residents. Empty land would flatter any method."""
    cells = pd.read_csv(DATA / "census" / "zensus2011-1km-berlin-cologne.csv", sep=";")
    degrees = pyproj.Transformer.from_crs(3035, 4326, always_xy=True)
    for x, y, residents in cells[cells.Einwohner > 0][["x_mp_1km", "y_mp_1km", "Einwohner"]].to_numpy():
        square = shapely.box(x - 500, y - 500, x + 500, y + 500)
        yield shapely.transform(square, degrees.transform, interleaved=False), residents


def residents_in(places: Places, unit: shapely.Geometry) -> float:
    table = places.table
    return table.residents[shapely.contains_xy(unit, table.x, table.y)].sum()


def main() -> None:
    units = {"planning areas, 2019": list(planning_areas()), "1 km cells, 2011": list(grid_cells())}
    # The extracts stop at the city's border, whatever box they state.
    berlin = shapely.union_all([unit for unit, _ in units["planning areas, 2019"]]).buffer(1e-5)
    found: dict[str, list[list[float]]] = {name: [] for name in units}
    header("extract", "km²", "residents", "jobs", *(f"whole {name}" for name in units))
    for path in sorted((DATA / "land-use").iterdir()):
        extract = read_extracts([path])
        land = land_of(extract)
        streets = land_of(Extract(extract.streets))
        area = land.surroundings.area.geometry[0]
        table = land.places.table
        whole = {
            name: [each for each in some if area.contains(each[0]) and berlin.contains(each[0])]
            for name, some in units.items()
        }
        for name, some in whole.items():
            found[name] += [
                [area_km2(unit), counted, residents_in(land.places, unit), residents_in(streets.places, unit)]
                for unit, counted in some
            ]
        totals = f"{area_km2(area):.1f}", f"{table.residents.sum():,.0f}", f"{table.jobs.sum():,.0f}"
        row(path.name, *totals, *map(len, whole.values()))

    header("units", "number", "counted", "method", "estimated", "rank correlation of density", "median error")
    for name, rows in found.items():
        km2, counted, *estimates = np.array(rows).reshape(-1, 4).T
        for method, estimate in zip(("buildings", "street length"), estimates, strict=True):
            rank = f"{spearmanr(estimate / km2, counted / km2).statistic:.2f}" if len(rows) > 2 else "too few"
            error = f"{np.median(abs(estimate / counted - 1)):.0%}" if rows else ""
            row(name, len(rows), f"{counted.sum():,.0f}", method, f"{estimate.sum():,.0f}", rank, error)
