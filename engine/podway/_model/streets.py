"""Streets as OpenStreetMap describes them, before they become corridors."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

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
_NAMED_SPEEDS = {"walk": 7.0, "living_street": 7.0, "urban": 50.0, "rural": 90.0, "bicycle_road": 30.0}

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

    @property
    def road_class(self) -> str:
        return CLASS_OF[self.highway]

    @property
    def has_frontage(self) -> bool:
        """Whether people may live or work along it."""
        return self.road_class not in ("motorway", "trunk") and not self.highway.endswith("_link")


def streets_of_way(
    nodes: Sequence[Hashable], points: Sequence[Point | None], tags: Mapping[str, str]
) -> Iterator[Street]:
    """Yield the stretches of an OSM way whose nodes are known, if it is a street at all."""
    highway = str(tags.get("highway")).strip().lower()
    if highway not in CLASS_OF or tags.get("area") == "yes":
        return
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    direction = str(tags.get("oneway", "yes" if implied else "no")).lower()
    if direction in ("-1", "reverse"):
        nodes, points = nodes[::-1], points[::-1]
    one_way = direction in ("yes", "true", "1", "-1", "reverse")
    name, speed = str(tags.get("name") or ""), speed_limit_kph(str(tags.get("maxspeed", "")))
    stretch: list[tuple[Hashable, Point]] = []
    for node, point in [*zip(nodes, points, strict=True), (None, None)]:
        if point is not None:
            if not (abs(point[0]) <= 180 and abs(point[1]) <= 90):
                raise ValueError(f"node {node} has no longitude and latitude")
            stretch.append((node, point))
            continue
        if len(stretch) > 1:
            yield Street([at for at, _ in stretch], [at for _, at in stretch], highway, name, one_way, speed)
        stretch = []


def speed_limit_kph(maxspeed: str) -> float | None:
    """Return the lowest limit in an OSM maxspeed value, such as ``30 mph``, ``50;30`` or ``DE:urban``."""
    limits = []
    for part in re.split(r"[;|]", maxspeed.lower()):
        if number := re.search(r"(\d+(?:\.\d+)?)\s*(mph|knots)?", part):
            limits.append(float(number[1]) * {"mph": 1.609344, "knots": 1.852}.get(number[2], 1.0))
        else:
            limits.append(_NAMED_SPEEDS.get(part.rpartition(":")[2].strip(), 0.0))
    return min((limit for limit in limits if 1 <= limit <= 300), default=None)
