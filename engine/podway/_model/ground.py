"""What links run over and through, and what the building rules make of that."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from podway._base import Bools, Floats, InputError, Ints, derived
from podway._model.city.surroundings import Surroundings
from podway._model.edits.placing import Plane
from podway._model.network import Network, link_lines
from podway._model.scenario import Scenario
from podway._model.settings.building import FORBIDDEN, Building

_STEP_M = 5.0
_BESIDE_M = 12.0  # a corridor may lie this far from its street, as it runs between the two carriageways
_PARALLEL = 0.9  # the least cosine between a link and a bridge that it follows, and does not pass under


class _Steps(NamedTuple):
    """Short pieces of links, in metres."""

    link: Ints
    middle: Floats
    vector: Floats


class _LinkRules(NamedTuple):
    factor: Floats
    barred: Bools


def price_factors(scenario: Scenario) -> Floats:
    """Return the mean factor on each link's price. Where an area and a bridge overlap, their factors multiply."""
    return _link_rules(scenario).factor


def forbidden_links(scenario: Scenario) -> Bools:
    """Return the links that no design may build: by their plan, or by the building rules unless they are locked."""
    plan = scenario.network.links.plan
    return (plan == "forbidden").to_numpy() | (_link_rules(scenario).barred & (plan != "locked").to_numpy())


def require_allowed_links(scenario: Scenario) -> None:
    """Refuse a scenario in which no design may build anything."""
    if len(scenario.network.links) and forbidden_links(scenario).all():
        by_plan = (scenario.network.links.plan == "forbidden").all()
        cause = "by its plan" if by_plan else "by an area, by the rules for bridges and tunnels, or by its plan"
        raise InputError(f"Every link is forbidden, {cause}, so no guideway can be built. Allow some links.")


@derived
def _link_rules(scenario: Scenario) -> _LinkRules:
    network = scenario.network
    rules = scenario.building
    if scenario.surroundings is None:
        return _apply_rules(network, rules, None)
    known = _cache_of(network).setdefault(scenario.surroundings, {})
    if rules not in known:
        known[rules] = _apply_rules(network, rules, scenario.surroundings)
    return known[rules]


@derived
def _cache_of(_network: Network) -> WeakKeyDictionary[Surroundings, dict[Building, _LinkRules]]:
    return WeakKeyDictionary()


def _apply_rules(network: Network, rules: Building, surroundings: Surroundings | None) -> _LinkRules:
    count = len(network.links)
    barred = np.zeros(count, bool)
    ruled = [(np.array([shapely.from_wkt(area.outline)]), area.factor) for area in rules.areas]
    if surroundings is not None:
        kind = surroundings.features.kind.to_numpy()
        shapes = surroundings.features.geometry.to_numpy()
        open_water = (kind == "water") & (shapely.get_dimensions(shapes) == 2)
        ruled += [(shapes[kind == "tunnel"], rules.tunnel_factor)]
        ruled += [(shapes[(kind == "bridge") | open_water], rules.bridge_factor)]
    if not count or all(factor == 1 for _, factor in ruled):
        return _LinkRules(np.ones(count), barred)

    plane = Plane(network)
    lines = shapely.transform(link_lines(network), plane.metres)
    ruled = [(shapely.transform(shapes, plane.metres), factor) for shapes, factor in ruled]
    every_shape = np.concatenate([shapes for shapes, _ in ruled])
    near = np.unique(shapely.STRtree(lines).query(every_shape, "dwithin", _BESIDE_M)[1])
    steps = _steps(shapely.segmentize(lines[near], _STEP_M))
    link = near[steps.link]
    middles = shapely.STRtree(shapely.points(steps.middle))
    covered = [_covered(steps, middles, shapes) for shapes, _ in ruled]
    if surroundings is not None:
        covered[-1] &= ~covered[-2]  # a tunnel under a river is no bridge
    factors = np.ones(len(link))
    for inside, (_, factor) in zip(covered, ruled, strict=True):
        if factor == FORBIDDEN:
            barred[link[inside]] = True
        else:
            factors[inside] *= factor
    extra_m = np.bincount(link, (factors - 1) * np.hypot(*steps.vector.T), count)
    return _LinkRules(1 + extra_m / np.maximum(shapely.length(lines), 1e-9), barred)


def _steps(lines: np.ndarray) -> _Steps:
    points, line = shapely.get_coordinates(lines, return_index=True)
    vector = np.diff(points, axis=0)
    kept = (line[:-1] == line[1:]) & vector.any(axis=1)
    return _Steps(line[1:][kept], (points[:-1] + vector / 2)[kept], vector[kept])


def _covered(steps: _Steps, middles: shapely.STRtree, shapes: np.ndarray) -> Bools:
    """Return the steps that lie within any of some areas, or run along any of some lines."""
    covered = np.zeros(len(steps.link), bool)
    is_area = shapely.get_dimensions(shapes) == 2
    covered[middles.query(shapes[is_area], "contains")[1]] = True
    pieces = _steps(shapely.get_parts(shapes[~is_area]))
    ends = np.stack([pieces.middle - pieces.vector / 2, pieces.middle + pieces.vector / 2], axis=1)
    piece, step = middles.query(shapely.linestrings(ends), "dwithin", _BESIDE_M)
    length = np.hypot(*pieces.vector.T)[piece]
    direction = pieces.vector[piece] / length[:, None]
    own = steps.vector[step]
    parallel = np.abs((direction * own).sum(axis=1)) >= _PARALLEL * np.hypot(*own.T)
    abreast = np.abs((direction * (steps.middle[step] - pieces.middle[piece])).sum(axis=1)) <= length / 2
    covered[step[parallel & abreast]] = True
    return covered
