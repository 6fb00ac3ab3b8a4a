"""Streets as OpenStreetMap describes them, before they become corridors."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from podway._model.city.speed_limits import speed_limit_kph

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"
GENERATED_CREDIT = "Generated streets: no real place"

# Each class that a planner can choose, from the highest, with its OSM highway values and usual km/h.
ROAD_CLASSES = {
    "motorway": (("motorway", "motorway_link"), 100.0),
    "trunk": (("trunk", "trunk_link"), 70.0),
    "primary": (("primary", "primary_link"), 50.0),
    "secondary": (("secondary", "secondary_link"), 50.0),
    "tertiary": (("tertiary", "tertiary_link"), 50.0),
    "residential": (("residential", "unclassified", "living_street"), 30.0),
    "service": (("service", "busway"), 20.0),
}
MAIN_ROADS = ("trunk", "primary", "secondary", "tertiary")
CLASS_OF = {highway: name for name, (highways, _) in ROAD_CLASSES.items() for highway in highways}
_ZONE_KEYS = ("maxspeed:type", "zone:maxspeed", "source:maxspeed")  # these may imply a limit, as DE:rural does

Point = tuple[float, float]


@dataclass(frozen=True)
class Street:
    """A stretch of street. Streets meet where they share a node. A one-way street runs in its nodes' order."""

    nodes: Sequence[Hashable]
    points: Sequence[Point]
    highway: str
    name: str = ""
    one_way: bool = False
    speed_kph: float | None = None
    tunnel: bool = False
    bridge: bool = False
    no_walking: bool = False

    @property
    def road_class(self) -> str:
        return CLASS_OF[self.highway]

    @property
    def has_frontage(self) -> bool:
        """Whether people may live or work along it."""
        return not (self.tunnel or self.road_class in ("motorway", "trunk") or self.highway.endswith("_link"))


def is_street(tags: Mapping[str, str]) -> bool:
    """Return whether an OSM way is of a road class, and no square."""
    return str(tags.get("highway")).strip().lower() in CLASS_OF and tags.get("area") != "yes"


def is_underground(tags: Mapping[str, str]) -> bool:
    """Return whether an OSM way is in a tunnel. A passage through a building is at street level."""
    in_tunnel = str(tags.get("tunnel") or "no").lower() not in ("no", "building_passage")
    return in_tunnel or tags.get("location") == "underground"


def is_bridge(tags: Mapping[str, str]) -> bool:
    return str(tags.get("bridge") or "no").lower() != "no"


def bars_walking(tags: Mapping[str, str]) -> bool:
    """Return whether an OSM way's tags close it to people on foot."""
    if "foot" in tags:
        return tags["foot"] in ("no", "private")
    return tags.get("motorroad") == "yes" or tags.get("access") in ("no", "private")


def streets_of_way(
    nodes: Sequence[Hashable], points: Sequence[Point | None], tags: Mapping[str, str]
) -> Iterator[Street]:
    """Yield the stretches of an OSM way whose nodes are known, if it is a street at all."""
    if not is_street(tags):
        return
    highway = str(tags["highway"]).strip().lower()
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    direction = str(tags.get("oneway", "yes" if implied else "no")).lower()
    if direction in ("-1", "reverse"):
        nodes = nodes[::-1]
        points = points[::-1]
    one_way = direction in ("yes", "true", "1", "-1", "reverse")
    name = str(tags.get("name") or "")
    speed = _speed_kph(tags)
    facts = highway, name, one_way, speed, is_underground(tags), is_bridge(tags), bars_walking(tags)
    stretch: list[tuple[Hashable, Point]] = []
    for node, point in [*zip(nodes, points, strict=True), (None, None)]:
        if point is not None:
            if not (abs(point[0]) <= 180 and abs(point[1]) <= 90):
                raise ValueError(f"node {node} has no longitude and latitude")
            stretch.append((node, point))
            continue
        if len(stretch) > 1:
            yield Street([at for at, _ in stretch], [at for _, at in stretch], *facts)
        stretch = []


def _speed_kph(tags: Mapping[str, str]) -> float | None:
    def limit(*keys: str) -> float | None:
        return speed_limit_kph(";".join(str(tags[key]) for key in keys if key in tags))

    if "maxspeed" in tags:
        return limit("maxspeed")
    zones = [key for key in _ZONE_KEYS if re.match(r"[A-Z]{2}(-[A-Z]+)?:", str(tags.get(key)))]
    return limit("maxspeed:forward", "maxspeed:backward") or limit(*zones)
