"""Residents and jobs from buildings: footprint times storeys, shared among uses. Every factor is an assumption."""

import re
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from podway._base import Floats
from podway._model import LocalPlane
from podway._reading import Shape, Tags

_NET_SHARE = 0.75  # of the gross floor area: the rest is walls, stairs, lifts and plant
_NET_M2_A_RESIDENT = 47.4  # Germany's living space over its residents, empty homes included (Destatis, 2020)
# The first four are the middles of the ranges in the HCA's Employment Density Guide (2015).
_NET_M2_A_JOB = {"office": 12.5, "shop": 17.5, "industry": 41.5, "warehouse": 70.0, "campus": 30.0, "public": 60.0}
_STOREY_M = 3.2
_MOST_STOREYS = 170.0
_USUAL_STOREYS = 2.0  # where neither a building nor its neighbours say
_STOREYS_OF_FLATS = 4.0  # the same, for a block of flats
_NEIGHBOURS = 7  # how many buildings of known height are consulted for one of unknown height
_NEIGHBOUR_M = 200.0  # how far away those may stand
_SHED_M2 = 40.0  # a smaller building of no stated kind is empty
_PREMISES_M2 = {"shop": 150.0, "office": 300.0}  # what a point of use takes of a building that is otherwise homes
_MOST_PREMISES_SHARE = 0.5  # of such a building, or else its ground floor
_LEAST_MIXED_STOREYS = 3.0  # from here on, a shop that is tagged on the outline has only its premises
_HALL_M2 = 1000.0  # a works or a store with this footprint is a hall
_HOMES_IN_CENTRES = 0.25  # the share of homes in a building of no stated kind, on commercial or retail land


def _by_value(**values: str) -> dict[str, str]:
    return {value: use for use, text in values.items() for value in text.split()}


_HOUSES = ("house", "detached", "semidetached_house", "terrace", "farm")
_USE_OF_KIND = _by_value(
    home=f"apartments residential dormitory bungalow houseboat {' '.join(_HOUSES)}",
    office="office commercial government",
    shop="retail supermarket kiosk mall",
    industry="industrial manufacture factory workshop",
    warehouse="warehouse hangar",
    campus="university college hospital",
    public="school kindergarten hotel public civic museum theatre library train_station transportation fire_station "
    "sports_hall sports_centre terminal education",
    empty="garage garages carport parking shed hut cabin roof greenhouse barn stable cowshed farm_auxiliary service "
    "ruins construction bunker bridge toilets church chapel cathedral mosque synagogue temple stadium grandstand "
    "allotment_house transformer_tower water_tower tower silo storage_tank container boathouse collapsed",
)
_USE_OF_AMENITY = _by_value(
    campus="university college hospital",
    public="school kindergarten library theatre cinema arts_centre community_centre fire_station",
    office="townhall courthouse police embassy",
    empty="parking place_of_worship shelter toilets",
)
# The keys that say what a whole building is for. "*" stands for any other value.
_USE_OF_TAG = {
    "amenity": _USE_OF_AMENITY
    | _by_value(
        public="bus_station ferry_terminal conference_centre exhibition_centre events_venue childcare public_bath",
        campus="research_institute",
        warehouse="fuel car_wash recycling waste_transfer_station",
    ),
    "tourism": _by_value(public="hotel hostel motel museum aquarium"),
    "healthcare": _by_value(campus="hospital"),
    "aeroway": _by_value(public="terminal", warehouse="hangar", empty="tower control_tower"),
    "railway": _by_value(public="station", warehouse="depot engine_shed roundhouse workshop", empty="signal_box"),
    "public_transport": _by_value(public="station"),
    "leisure": _by_value(
        public="sports_centre sports_hall ice_rink swimming_pool water_park bowling_alley",
        empty="stadium bleachers bandstand",
    ),
    "man_made": _by_value(
        industry="works",
        empty="storage_tank silo gasometer water_tower chimney tower cooling_tower reservoir_covered pumping_station "
        "wastewater_plant water_works lighthouse bunker_silo",
    ),
    "power": _by_value(warehouse="plant", empty="substation transformer converter"),
    "industrial": _by_value(warehouse="warehouse depot", industry="*"),
    "military": _by_value(empty="bunker"),
    "ruins": _by_value(empty="yes"),
    "abandoned": _by_value(empty="yes"),
}
_USE_OF_LAND = _by_value(
    home="residential",
    office="commercial",
    shop="retail",
    industry="industrial port",
    warehouse="railway military",
    empty="allotments cemetery garages farmland forest construction",
)
_SERVICES = ("restaurant", "cafe", "bar", "pub", "fast_food", "bank", "pharmacy", "doctors", "dentist", "post_office")
_WHOLE_SHOPS = ("mall", "department_store")
# Kinds of building, and of shop or leisure within one, whose height is that of one storey.
_HALLS = (
    "supermarket", "doityourself", "industrial", "warehouse", "hangar", "sports_hall", "sports_centre", "ice_rink",
    "swimming_pool",
)  # fmt: skip
_STOREYS_OF_KIND = dict.fromkeys(_HOUSES, 2.0) | dict.fromkeys(
    ("bungalow", "houseboat", "supermarket", "kiosk", "industrial", "warehouse", "hangar", "sports_hall"), 1.0
)


class Buildings(NamedTuple):
    """For each building: its longitude and latitude, who is in it, and whether the map gives its storeys or height."""

    points: Floats
    residents: Floats
    jobs: Floats
    measured: np.ndarray


def buildings_in(shapes: list[Shape], plane: LocalPlane) -> Buildings:
    """Estimate the residents and jobs of each building."""
    areas = [shape for shape in shapes if shape.geometry.geom_type.endswith("Polygon")]
    built = [each for each in areas if is_building(each)]
    if not built:
        return Buildings(np.zeros((0, 2)), np.zeros(0), np.zeros(0), np.zeros(0, bool))
    outlines = _in_metres(built, plane)
    once = _not_doubled(outlines)
    tags = [each.tags for each, kept in zip(built, once, strict=True) if kept]
    outlines = outlines[once]
    centres = shapely.point_on_surface(outlines)
    footprint = shapely.area(outlines)
    index = shapely.STRtree(outlines)
    around = _use_of_grounds(centres, footprint, areas, plane)
    kind = np.array([_stated_use(each) or "" for each in tags], object)
    own = np.array([_own_use(each) or "" for each in tags], object)
    use = np.where(kind != "", kind, np.where(own != "", own, around))

    parts = [each for each in areas if each.tags.get("building:part", "no") != "no" and "building" not in each.tags]
    storeys = _with_parts(np.array([_storeys(each) for each in tags]), footprint, index, parts, plane)
    measured = np.isfinite(storeys)
    is_hall = np.array([_is_hall(*each) for each in zip(tags, use, footprint, strict=True)])
    storeys[is_hall & measured] = 1.0
    storeys = _filled_in(storeys, tags, shapely.get_coordinates(centres), use != "empty")
    floor = footprint * storeys

    # A café or a shop on the outline of homes, or of a tall block, counts as it would as a point inside.
    is_tall = (storeys >= _LEAST_MIXED_STOREYS) & [each.get("shop") not in _WHOLE_SHOPS for each in tags]
    is_block = (kind == "") & (own == "shop") & is_tall & (around != "empty")
    use = np.where(is_block, around, use).astype(str)
    stated = (kind != "") | ((own != "") & ~is_block)
    spots = [each for each in shapes if isinstance(each.geometry, shapely.Point)]
    spot, building = index.query(_in_metres(spots, plane), "intersects")
    spot_use = np.array([*(_own_use(spots[at].tags) or "" for at in spot), *own], str)
    building = np.append(building, np.arange(len(tags)))
    homes = floor * np.where(
        use == "home", 1.0, np.where(~stated & np.isin(use, ["office", "shop"]), _HOMES_IN_CENTRES, 0)
    )
    premises = {
        name: (use == "home") * size * np.bincount(building[spot_use == name], minlength=len(tags))
        for name, size in _PREMISES_M2.items()
    }
    wanted = premises["shop"] + premises["office"]
    taken = np.minimum(wanted, np.minimum(floor, np.maximum(footprint, _MOST_PREMISES_SHARE * floor)))
    work = {name: (floor - homes) * (use == name) for name in _NET_M2_A_JOB}
    for name, size in premises.items():
        work[name] += size * taken / np.maximum(wanted, 1)
    jobs = np.sum([_NET_SHARE * work[name] / size for name, size in _NET_M2_A_JOB.items()], axis=0)
    residents = _NET_SHARE * (homes - taken) / _NET_M2_A_RESIDENT
    return Buildings(plane.degrees(shapely.get_coordinates(centres)), residents, jobs, measured)


def is_building(shape: Shape) -> bool:
    """Return whether a shape is the outline of a building above ground."""
    is_tagged = shape.tags.get("building", "no") != "no"
    return is_tagged and shape.geometry.geom_type.endswith("Polygon") and not _is_below_ground(shape.tags)


def _in_metres(shapes: list[Shape], plane: LocalPlane) -> np.ndarray:
    return shapely.transform(np.array([shape.geometry for shape in shapes], object), plane.metres)


def _is_below_ground(tags: Tags) -> bool:
    return tags.get("location") == "underground" or (tags.get("layer", "").startswith("-") and not _storeys(tags) > 0)


def _not_doubled(outlines: np.ndarray) -> np.ndarray:
    """Return False for a building that lies mostly within a larger one, or is mapped twice."""
    area = shapely.area(outlines)
    inner, outer = shapely.STRtree(outlines).query(shapely.point_on_surface(outlines), "within")
    larger = (area[outer] > area[inner]) | ((area[outer] == area[inner]) & (outer < inner))
    inner = inner[larger]
    outer = outer[larger]
    # Of a multipolygon with holes, the outer ring may carry the tags too. Then the ring is the one to go.
    is_ring = shapely.equals(shapely.convex_hull(outlines[inner]), shapely.convex_hull(outlines[outer]))
    is_ring &= area[outer] > area[inner]
    inside = shapely.area(shapely.intersection(outlines[inner], outlines[outer])) > area[inner] / 2
    return ~np.isin(np.arange(len(outlines)), np.where(is_ring, outer, inner)[inside])


def _stated_use(tags: Tags) -> str | None:
    """Return the use that a building states as its present one, or else as its kind."""
    uses = [_USE_OF_KIND.get(each.strip()) for each in tags.get("building:use", "").split(";")]
    return "home" if "home" in uses else uses[0] or _USE_OF_KIND.get(tags["building"])


def _own_use(tags: Tags) -> str | None:
    """Return the use that a point or a building is tagged with."""
    for key, uses in _USE_OF_TAG.items():
        if tags.get(key, "no") != "no" and (use := uses.get(tags[key]) or uses.get("*")):
            return use
    if "office" in tags:
        return "office"
    serves = tags.get("amenity") in _SERVICES or any(key in tags for key in ("shop", "craft", "healthcare"))
    return "shop" if serves else None


def _is_hall(tags: Tags, use: str, footprint: float) -> bool:
    """Whether a building has one storey however high it is. One that states its storeys has those."""
    if "building:levels" in tags or use == "home":
        return False
    is_named = any(tags.get(key) in _HALLS for key in ("building", "building:use", "leisure", "aeroway"))
    is_large = footprint >= _HALL_M2 and (use in ("industry", "warehouse") or tags.get("shop") in _HALLS)
    return is_named or is_large


def _use_of_grounds(centres: np.ndarray, footprint: Floats, areas: list[Shape], plane: LocalPlane) -> np.ndarray:
    """Return the use that each building has if it states none: that of the smallest grounds around it."""
    grounds = []
    uses = []
    for each in areas:
        given = _USE_OF_AMENITY.get(each.tags.get("amenity", "")) or _USE_OF_LAND.get(each.tags.get("landuse", ""))
        if given and "building" not in each.tags:
            grounds.append(each)
            uses.append(given)
    outlines = _in_metres(grounds, plane)
    ground, building = shapely.STRtree(centres).query(outlines, "contains")
    order = np.argsort(-shapely.area(outlines)[ground], kind="stable")
    around = np.full(len(centres), "home", object)
    around[building[order]] = np.array(uses, object)[ground[order]]
    around[footprint < _SHED_M2] = "empty"
    return around


def _number(text: str) -> float:
    """Return the number that a tag starts with or, of a list or range such as ``2;6`` or ``3-5``, the mean."""
    listed = text.replace(",", ";") if text.count(",") > 1 else text
    items = re.split(r"[;|/]|, |(?<=\d) ?[-\N{EN DASH}]", listed)
    found = [match for item in items if (match := re.match(r"\s*(\d+(?:[.,]\d+)?)\s*(ft|')?", item))]
    values = [float(match[1].replace(",", ".")) * (0.3048 if match[2] else 1) for match in found]
    return sum(values) / len(values) if values else np.nan


def _storeys(tags: Tags) -> float:
    """Return the storeys that a building or part states, or NaN."""
    storeys = _number(tags.get("building:levels", ""))
    if storeys <= _MOST_STOREYS:
        below = _number(tags.get("building:min_level", ""))
        return storeys - below if below < storeys else storeys
    height = _number(tags.get("height", ""))
    below = _number(tags.get("min_height", ""))
    storeys = (height - below if below < height else height) / _STOREY_M
    return float(max(1, int(storeys))) if storeys <= _MOST_STOREYS else np.nan


def _with_parts(
    storeys: Floats, footprint: Floats, index: shapely.STRtree, parts: list[Shape], plane: LocalPlane
) -> Floats:
    """Return each building's mean storeys, given its parts. The outline of a tower on a podium states the tower's."""
    parts = [each for each in parts if np.isfinite(_storeys(each.tags)) and each.tags["building:part"] != "roof"]
    outlines = _in_metres(parts, plane)
    own = np.array([_storeys(each.tags) for each in parts])
    part, building = index.query(shapely.point_on_surface(outlines), "within")
    storeys = storeys.copy()
    for row in np.unique(building):
        some = part[building == row]
        covered = min(shapely.union_all(outlines[some]).area, footprint[row])
        if np.isfinite(storeys[row]) or covered > footprint[row] / 2:
            tallest = np.fmax(own[some].max(), storeys[row])
            mean = min(shapely.area(outlines[some]) @ own[some] / covered, tallest)  # parts may overlap
            rest = storeys[row] if np.isfinite(storeys[row]) else mean
            storeys[row] = rest + (mean - rest) * covered / footprint[row]
    return storeys


def _filled_in(storeys: Floats, tags: list[Tags], centres: Floats, in_use: np.ndarray) -> Floats:
    """Fill the gaps from the kind of building, else from the median of its neighbours, else with a usual number."""
    known = np.flatnonzero(np.isfinite(storeys) & in_use)
    filled = np.where(np.isfinite(storeys), storeys, [_STOREYS_OF_KIND.get(each["building"], np.nan) for each in tags])
    gaps = np.flatnonzero(np.isnan(filled))
    if len(known) and len(gaps):
        away, near = KDTree(centres[known]).query(centres[gaps], _NEIGHBOURS, distance_upper_bound=_NEIGHBOUR_M)
        enough = np.isfinite(away[:, 2])  # one or two may be the only tall ones, which is why they were measured
        filled[gaps[enough]] = np.nanmedian(np.append(storeys[known], np.nan)[near[enough]], axis=1)
    usual = [_STOREYS_OF_FLATS if each["building"] == "apartments" else _USUAL_STOREYS for each in tags]
    return np.where(np.isfinite(filled), filled, usual)
