"""How guideway bends, and how fast vehicles can then go.

A link's line is smoothed, and each of its corners rounded by the widest arc that has room. An arc of radius r allows
sqrt(a r). A vehicle brakes for it and speeds up after it, so a bend costs a link some seconds, whatever its length.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from podway._base import Floats, Ints, derived
from podway._model.edits.placing import Plane
from podway._model.network import Network, link_lines
from podway._model.scenario import Scenario, is_prt

CORNER_ROOM_M = 15.0  # how far before a corner a curve may start, within the width of the streets
SLOWEST_TURN_MS = 2.5
_STRAY_M = 5.0  # guideway need not follow a wiggle of its street that is smaller than this
_CUT_M = CORNER_ROOM_M * math.tan(math.pi / 8)  # how far inside its corner a curve may pass: as at a right angle
SHARPEST = 3.0  # radians: a line that doubles back still has a radius
_STEP_M = 1.0


class Bends(NamedTuple):
    """The rounded corners within links, in the order of the links and along each."""

    link: Ints
    along_m: Floats
    angle: Floats
    radius_m: Floats
    points: Floats


@derived
def end_headings(network: Network) -> tuple[Floats, Floats]:
    """Return the direction, in radians, in which each link starts and ends."""
    lines = shapely.transform(link_lines(network), Plane(network).metres)
    length = shapely.length(lines)
    room = np.minimum(CORNER_ROOM_M, length)

    def heading(start: Floats, end: Floats) -> Floats:
        first, second = (shapely.get_coordinates(shapely.line_interpolate_point(lines, at)) for at in (start, end))
        return np.arctan2(second[:, 1] - first[:, 1], second[:, 0] - first[:, 0])

    return heading(0 * room, room), heading(length - room, length)


def turn_angle(before: Floats, after: Floats) -> Floats:
    """Return how far one turns from one heading to another, to either side."""
    return np.minimum(np.abs((after - before + np.pi) % (2 * np.pi) - np.pi), SHARPEST)


def corner_radius_m(angle: Floats) -> Floats:
    """Return the radius of a turn between two links."""
    return CORNER_ROOM_M / np.tan(np.maximum(angle, 1e-9) / 2)


def bend_speed_ms(radius_m: Floats, lateral_ms2: float) -> Floats:
    return np.maximum(np.sqrt(lateral_ms2 * radius_m), SLOWEST_TURN_MS)


def plane_unit_m(network: Network) -> float:
    """Return the metres in a unit of the network's `Plane`. A plain plane has them only from its links' lengths."""
    if network.geographic:
        return 1.0
    drawn = shapely.length(shapely.transform(link_lines(network), Plane(network).metres)).sum()
    return float(network.links.length_m.sum() / (drawn or 1.0)) or 1.0


@derived
def bends_of(network: Network) -> Bends:
    """Return the bends within links. A corner right by a link's end is part of the turn at that node."""
    if not len(network.links):
        return Bends(np.zeros(0, int), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, 2)))
    plane = Plane(network)
    lines = shapely.transform(link_lines(network), plane.metres)
    unit = plane_unit_m(network)
    points, link = shapely.get_coordinates(shapely.simplify(lines, _STRAY_M / unit), return_index=True)
    steps = unit * np.diff(points, axis=0)
    within = link[:-1] == link[1:]
    step_m = np.hypot(*steps.T) * within
    heading = np.arctan2(steps[:, 1], steps[:, 0])
    so_far = np.append(0.0, np.cumsum(step_m))
    along = so_far - so_far[np.searchsorted(link, link)]
    to_go = so_far[np.searchsorted(link, link, "right") - 1] - so_far
    at = np.flatnonzero(np.minimum(along, to_go) > CORNER_ROOM_M)
    angle = np.maximum(turn_angle(heading[at - 1], heading[at]), 1e-9)

    # An arc takes radius x tangent of the straight to each side, which it shares with the next corner's arc.
    tangent = np.zeros(len(points))
    tangent[at] = np.tan(angle / 2)
    fitting = [step_m[side] / (tangent[side] + tangent[side + 1]) for side in (at - 1, at)]
    room = np.maximum(CORNER_ROOM_M, _CUT_M / np.tan(angle / 4))
    radius = np.minimum(room / tangent[at], np.minimum(*fitting))
    return Bends(link[at], along[at], angle, radius, plane.back(points[at]))


def link_speeds_kph(scenario: Scenario) -> Floats:
    """Return each link's mean speed without traffic: its own, or less where bends limit it."""
    if not (scenario.building.bends_limit_speed and is_prt(scenario)):
        return scenario.network.links.speed_kph.to_numpy()
    known = _known_speeds(scenario.network)
    service = scenario.service
    comfort = service.lateral_ms2, service.acceleration_ms2
    if comfort not in known:
        known[comfort] = _slowed_speeds_kph(scenario.network, *comfort)
    return known[comfort].copy()


@derived
def _known_speeds(_network: Network) -> dict[tuple[float, float], Floats]:
    return {}


def _slowed_speeds_kph(network: Network, lateral: float, acceleration: float) -> Floats:
    bends = bends_of(network)
    length = network.links.length_m.to_numpy()
    speed_kph = network.links.speed_kph.to_numpy(copy=True)
    allowed = bend_speed_ms(bends.radius_m, lateral)
    slowing = np.flatnonzero((allowed < speed_kph[bends.link] / 3.6) & (length[bends.link] > 0))
    links, first = np.unique(bends.link[slowing], return_index=True)
    for link, own in zip(links, np.split(slowing, first[1:]), strict=False):
        line_speed = speed_kph[link] / 3.6
        arc_m = bends.radius_m[own] * bends.angle[own]
        lost_s = _lost_s(line_speed, bends.along_m[own], arc_m, allowed[own], acceleration)
        # Braking may start on the link before, but a short link is not slower than its slowest bend for that.
        speed_kph[link] = 3.6 * max(length[link] / (length[link] / line_speed + lost_s), allowed[own].min())
    return speed_kph


def _lost_s(line_speed: float, middle_m: Floats, arc_m: Floats, allowed: Floats, acceleration: float) -> float:
    """Return the time that the fastest drive through some bends takes more than one at line speed."""
    reach = line_speed**2 / (2 * acceleration) + arc_m.max() / 2
    span = np.ptp(middle_m) + 2 * reach
    places, step = np.linspace(
        middle_m[0] - reach, middle_m[-1] + reach, int(np.clip(span / _STEP_M, 10, 20_000)), retstep=True
    )
    speed = np.full(len(places), line_speed)
    for middle, arc, limit in zip(middle_m, arc_m, allowed, strict=True):
        beyond = np.maximum(np.abs(places - middle) - arc / 2, 0.0)
        speed = np.minimum(speed, np.sqrt(limit**2 + 2 * acceleration * beyond))
    return float(step * (1 / speed - 1 / line_speed).sum())
