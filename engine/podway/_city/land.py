"""From a map to a scenario's places and surroundings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, Note, NoteCode, PathLike
from podway._city.buildings import Buildings, buildings_in
from podway._city.features import feature_table, landmark_table
from podway._city.footprints import footprint_tables
from podway._city.paths import distinct_steps, path_table, street_lines, walkable
from podway._city.street_places import street_account, street_places
from podway._model import (
    OSM_CREDIT,
    LocalPlane,
    Network,
    Places,
    Provenance,
    Scenario,
    Surroundings,
    area_around,
    line_lengths_m,
    link_lines,
    places_at,
    surroundings_of,
)
from podway._reading import Extract, File, account_note, read_extracts, with_account

_LEAST_BUILDINGS_A_KM = 3.0  # of street: with fewer, the map has only the odd one
_AROUND_BUILDINGS_M = 100.0
_FROM_BUILDINGS = Provenance(label="estimated", text="from the floor area of OpenStreetMap's buildings")
_NEARLY_ALL = 0.9


class Land(NamedTuple):
    places: Places
    surroundings: Surroundings
    has_buildings: bool
    note: Note


def land_of(extract: Extract, corridors: Network | None = None) -> Land:
    """Return the places and surroundings of a map with streets. Without buildings, street length gives the places.

    The buildings' footprints are kept only if there are `corridors` to pass between them.
    """
    streets = extract.streets
    shapes = list(extract.shapes.values())
    lines = street_lines(streets)
    plane = LocalPlane(shapely.get_coordinates(lines).mean(axis=0))
    area = area_around(shapely.get_coordinates(lines)).geometry[0]
    lived_on = np.array([each.has_frontage and each.road_class != "service" for each in streets])
    if not lived_on.any():
        lived_on = np.array([not each.tunnel for each in streets])

    buildings = buildings_in(shapes, plane)
    built_up = _covered(extract, buildings, area)
    buildings = _within(buildings, built_up)
    street_km = line_lengths_m(distinct_steps(lines[lived_on & shapely.intersects(lines, built_up)])).sum() / 1000
    has_buildings = np.count_nonzero(buildings.residents + buildings.jobs) > _LEAST_BUILDINGS_A_KM * street_km
    if has_buildings:
        area = built_up
        places = _places(buildings)
        note = account_note("Places", "OpenStreetMap", [_account(buildings)])
    elif lived_on.any():
        has_side_streets = any(each.road_class == "residential" for each in streets)
        places = street_places(lines[lived_on], with_side_streets=has_side_streets)
        note = account_note("Places", "street length", [street_account(places)])
    else:
        raise InputError("All these streets are in tunnels, where no station can stand.")

    ways = walkable(streets, shapes)
    ways = ways[shapely.intersects(ways, _frame(area, plane, 800))]
    surroundings = Surroundings(
        pd.DataFrame({"geometry": [area]}),
        path_table(ways if len(ways) else lines, plane),
        feature_table(streets, shapes, _mapped(extract, area), plane),
        landmark_table(shapes, area, plane),
    )
    if has_buildings and corridors is not None:
        surroundings = replace(surroundings, **footprint_tables(shapes, area, link_lines(corridors), plane))
    return Land(places, surroundings, has_buildings, note)


def with_land_use(scenario: Scenario, file: PathLike | File) -> Scenario:
    """Return a scenario with the places, buildings, features and landmarks of an OpenStreetMap extract.

    Its trips and study area stay. The extract's paths replace the scenario's if they reach nearly all its corridors.
    """
    before = surroundings_of(scenario)
    file = File.read(file)
    extract = read_extracts([file], needs_streets=False)
    area = before.area.geometry[0]
    shapes = list(extract.shapes.values())
    plane = LocalPlane(shapely.get_coordinates(area).mean(axis=0))
    everywhere = buildings_in(shapes, plane)
    if not (everywhere.residents + everywhere.jobs).any():
        raise InputError(f"{file.name} holds no buildings in which people live or work.")
    buildings = _within(everywhere, area)
    if not (buildings.residents + buildings.jobs).any():
        raise InputError(f"None of the homes and workplaces in {file.name} lies within the scenario's area.")
    covered = _covered(extract, everywhere, area)
    account = [_account(buildings)]
    if outside := len(everywhere.points) - len(buildings.points):
        account.append(f"{outside:,} more buildings lie outside the study area, and are left out.")
    if covered.area < _NEARLY_ALL * area.area:
        account.append(f"The file covers {covered.area / area.area:.0%} of the study area. The rest has no places.")

    paths = before.paths
    ways = walkable(extract.streets, shapes)
    ways = ways[shapely.intersects(ways, _frame(area, plane, 800))]
    corridors = shapely.points(plane.metres(shapely.get_coordinates(link_lines(scenario.network))))
    reached = shapely.STRtree(shapely.transform(ways, plane.metres)).query_nearest(corridors, 100, all_matches=False)
    if reached.shape[1] >= _NEARLY_ALL * len(corridors):
        paths = path_table(ways, plane)
        account.append("Walks follow its streets and paths.")
    mapped = _mapped(extract, covered)
    old = before.features
    marks = before.landmarks
    old = old.assign(geometry=shapely.difference(shapely.make_valid(old.geometry.to_numpy()), mapped))
    old = pd.concat([old[old.kind != "tunnel"], before.features[before.features.kind == "tunnel"]])
    features = pd.concat([old, feature_table(extract.streets, shapes, mapped, plane)]).drop_duplicates()
    features = features[shapely.length(features.geometry.to_numpy()) > 0]
    marks = pd.concat([marks[~shapely.contains_xy(covered, marks.x, marks.y)], landmark_table(shapes, covered, plane)])
    credit = (
        scenario.credit if OSM_CREDIT in scenario.credit else "; ".join(filter(None, [scenario.credit, OSM_CREDIT]))
    )
    footprints = footprint_tables(shapes, covered, link_lines(scenario.network), plane)
    surroundings = Surroundings(before.area, paths, features, marks, **_with_earlier(footprints, before))
    changed = scenario.replace(places=_places(buildings), surroundings=surroundings, credit=credit)
    if covered.area >= _NEARLY_ALL * area.area:  # the file brings what a download may have lacked
        changed = changed.replace(notes=[note for note in changed.notes if note.code is not NoteCode.MAP_INCOMPLETE])
    return with_account(changed, "Places", file.name, account)


def _with_earlier(tables: dict[str, pd.DataFrame], before: Surroundings) -> dict[str, pd.DataFrame]:
    """Add to new footprints the earlier ones that lie elsewhere."""
    area = shapely.union_all(shapely.make_valid(tables["footprints_area"].geometry.to_numpy()))
    earlier = {name: getattr(before, name) for name in tables}
    return {
        name: pd.concat([old[~shapely.covers(area, old.geometry.to_numpy())], tables[name]]).drop_duplicates()
        for name, old in earlier.items()
    }


def area_km2(area: shapely.Geometry) -> float:
    """Return the size of an area in longitude and latitude."""
    return shapely.transform(area, LocalPlane(shapely.get_coordinates(area).mean(axis=0)).metres).area / 1e6


def _covered(extract: Extract, buildings: Buildings, area: shapely.Geometry) -> shapely.Geometry:
    """Return the part of an area whose buildings the extract has: streets run on beyond the box that was cut out."""
    if not len(buildings.points):
        return area
    covered = area.intersection(area_around(buildings.points, _AROUND_BUILDINGS_M).geometry[0])
    return shapely.set_precision(_mapped(extract, covered), 1e-6)


def _mapped(extract: Extract, area: shapely.Geometry) -> shapely.Geometry:
    """Return the part of an area within the extract's boxes, unless they are missing or elsewhere."""
    within = area.intersection(shapely.union_all([shapely.box(*box) for box in extract.bounds]))
    return within if within.area else area


def _frame(area: shapely.Geometry, plane: LocalPlane, margin_m: float) -> shapely.Geometry:
    return shapely.transform(shapely.transform(area, plane.metres).buffer(margin_m, quad_segs=2), plane.degrees)


def _within(buildings: Buildings, area: shapely.Geometry) -> Buildings:
    inside = shapely.contains_xy(area, buildings.points)
    return Buildings(*(column[inside] for column in buildings))


def _places(buildings: Buildings) -> Places:
    return places_at(buildings.points, buildings.residents, buildings.jobs, _FROM_BUILDINGS, _FROM_BUILDINGS)


def _account(buildings: Buildings) -> str:
    return (
        f"{buildings.residents.sum():,.0f} residents and {buildings.jobs.sum():,.0f} jobs are estimated from "
        f"{len(buildings.points):,} buildings, of which {buildings.measured.mean():.0%} state their storeys or height."
    )
