"""What links run over and through, and what the building rules make of that."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from podway._base import Bools, Floats, InputError, Note, NoteCode, derived
from podway._model.city.steps import BESIDE_M, STEP_M, covered_steps, steps_of
from podway._model.city.surroundings import Surroundings
from podway._model.city.widths import clear_widths
from podway._model.edits.placing import Plane
from podway._model.network import Network, link_ends, link_lines
from podway._model.scenario import Scenario, station_nodes
from podway._model.settings.building import FORBIDDEN, Building


class _LinkRules(NamedTuple):
    factor: Floats
    barred: Bools
    narrowest_m: Floats


def price_factors(scenario: Scenario) -> Floats:
    """Return the mean factor on each link's price. Factors that overlap, as of an area and a bridge, multiply."""
    return _link_rules(scenario).factor


def forbidden_links(scenario: Scenario) -> Bools:
    """Return the links that no design may build: by their plan, or by the building rules unless they are locked.

    A link that is too narrow is allowed if some station has no other way.
    """
    plan = scenario.network.links.plan
    is_free = (plan != "locked").to_numpy()
    barred = (plan == "forbidden").to_numpy() | (_link_rules(scenario).barred & is_free)
    narrow = too_narrow_links(scenario) & is_free & ~barred
    return barred | (narrow & ~_only_ways(scenario, narrow, barred)) if narrow.any() else barred


def fit_notes(scenario: Scenario) -> list[Note]:
    """Return a note on the built links that are too narrow, if there are any."""
    links = scenario.network.links
    rows = np.flatnonzero(too_narrow_links(scenario) & links.built & (links.tracks > 0))
    if not len(rows):
        return []
    worst = links.iloc[rows[_link_rules(scenario).narrowest_m[rows].argmin()]]
    count = "One link has" if len(rows) == 1 else f"{len(rows):,} links have"
    street = f" ({worst['name']})" if worst["name"] else ""
    text = (
        f"{count} less than the least clear width of {scenario.building.least_width_m:g} m between buildings. "
        f"The narrowest is link {worst.link_id}{street}. "
        "A layout keeps such a link only if it is locked, or if a station has no other way."
    )
    return [NoteCode.TOO_NARROW.info(text)]


def too_narrow_links(scenario: Scenario) -> Bools:
    """Return the links that have less than the least clear width somewhere."""
    if not scenario.building.least_width_m:
        return np.zeros(len(scenario.network.links), bool)
    return _link_rules(scenario).narrowest_m < scenario.building.least_width_m


def _only_ways(scenario: Scenario, narrow: Bools, barred: Bools) -> Bools:
    """Return narrow links that join the stations which the wide ones leave apart, with none to spare.

    Kruskal's method joins the parts of the network by the widest links first. Branches without a station then go.
    """
    network = scenario.network
    ends = np.column_stack([link_ends(network).tail, link_ends(network).head])
    wide = ends[~narrow & ~barred]
    joins = sparse.coo_array((np.ones(len(wide)), tuple(wide.T)), shape=(len(network.nodes),) * 2)
    count, part = connected_components(joins, directed=False)
    ends = part[ends]
    rows = np.flatnonzero(narrow)
    group = np.arange(count)
    kept = np.zeros(len(ends), bool)
    for row in rows[np.lexsort([network.links.length_m.to_numpy()[rows], -_link_rules(scenario).narrowest_m[rows]])]:
        one, other = group[ends[row]]
        kept[row] = one != other
        group[group == other] = one
    has_station = np.isin(np.arange(count), part[station_nodes(scenario)])
    while True:
        is_bare_end = (np.bincount(ends[kept].ravel(), minlength=count) == 1) & ~has_station
        if not is_bare_end.any():
            return kept
        kept &= ~is_bare_end[ends].any(axis=1)


def require_allowed_links(scenario: Scenario) -> None:
    """Refuse a scenario in which no design may build anything."""
    if len(scenario.network.links) and forbidden_links(scenario).all():
        by_plan = (scenario.network.links.plan == "forbidden").all()
        cause = "by its plan" if by_plan else "by an area, by the rules for bridges, tunnels and width, or by its plan"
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
    tight_m = max(rules.least_width_m, rules.tight_width_m)
    widths = clear_widths(network, surroundings) if tight_m else None
    narrowest_m = np.full(count, np.inf) if widths is None else widths.narrowest_m()
    if not count or (all(factor == 1 for _, factor in ruled) and widths is None):
        return _LinkRules(np.ones(count), barred, narrowest_m)

    plane = Plane(network)
    lines = shapely.transform(link_lines(network), plane.metres)
    ruled = [(shapely.transform(shapes, plane.metres), factor) for shapes, factor in ruled]
    every_shape = np.concatenate([shapes for shapes, _ in ruled])
    near = shapely.STRtree(lines).query(every_shape, "dwithin", BESIDE_M)[1]
    near = np.union1d(near, np.flatnonzero(narrowest_m < tight_m))
    steps = steps_of(shapely.segmentize(lines[near], STEP_M))
    link = near[steps.link]
    middles = shapely.STRtree(shapely.points(steps.middle))
    covered = [covered_steps(steps, middles, shapes) for shapes, _ in ruled]
    if surroundings is not None:
        covered[-1] &= ~covered[-2]  # a tunnel under a river is no bridge
    factors = np.ones(len(link))
    for inside, (_, factor) in zip(covered, ruled, strict=True):
        if factor == FORBIDDEN:
            barred[link[inside]] = True
        else:
            factors[inside] *= factor
    step_m = np.hypot(*steps.vector.T)
    length_m = np.maximum(shapely.length(lines), 1e-9)
    if widths is not None:
        before_m = np.cumsum(step_m) - step_m
        along_m = before_m - before_m[np.searchsorted(link, link)] + step_m / 2
        factors[widths.at(link, along_m / length_m[link]) < tight_m] *= rules.tight_factor
    return _LinkRules(1 + np.bincount(link, (factors - 1) * step_m, count) / length_m, barred, narrowest_m)
