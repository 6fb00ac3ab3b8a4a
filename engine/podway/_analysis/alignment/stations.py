"""Stations off the line: a siding, its berths in a row, and a platform beside them.

A vehicle leaves the line at its speed v and brakes on the siding, so that it holds nobody up::

    siding = 2 * v^2 / (2 * acceleration) + berths * (vehicle's length + gap)

A two-way line has a siding on each side, which share the berths. A one-way line and a terminus have one. The station
slides along the guideway from its node to the nearest place where its siding is clear of junctions and, if it can be,
its platform is straight and clear of buildings and of other stations.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._analysis.alignment.centre_lines import TRACK_SPACING_M, TRACK_WIDTH_M, CentreLines, Ground
from podway._analysis.alignment.curves import (
    Corner,
    Points,
    coordinates,
    eased,
    line_through,
    rounded,
    to_the_right,
)
from podway._base import Floats, Ints
from podway._model import Scenario, station_nodes

# All are assumed.
_PLATFORM_WIDTH_M = 3.0
_STAIRS_M = 4.0  # at each end of a platform, for stairs and a lift
_BERTH_GAP_M = 1.0
_BERTH_WIDTH_M = 1.5
_TAPER_M = 20.0  # in which a siding moves aside

_REACH_M = 150.0  # how far from its node a station may slide
_SLIDE_STEP_M = 4.0
_CHORD_M = 2.0
# What a place's faults count for, in metres of distance from the node.
_A_METRE_TOO_SHORT = 5.0
_A_RADIAN_OF_PLATFORM = 300.0
_A_RADIAN_OF_SIDING = 60.0
_A_METRE_OF_OVERLAP = 10.0
_WITHIN_BUILDINGS = 200.0
_COLUMNS = ["kind", "station", "entry", "berths", "shortfall_m", "geometry"]


class _Stretch(NamedTuple):
    """Guideway without a junction. `along_m` counts from the station's node, in the direction of travel.

    `sides` are the choices of where to put sidings: 1 is to the right, and -1 to the left.
    """

    entry: int
    along_m: Floats
    point: Points
    bearing: Floats
    sides: tuple[tuple[int, ...], ...]

    def beside(self, along_m: Floats, offset_m: Floats | float) -> Points:
        """Return points to the right of the centre line, which goes straight on beyond its ends."""
        heading = np.exp(1j * np.interp(along_m, self.along_m, self.bearing))
        beyond = along_m - np.clip(along_m, self.along_m[0], self.along_m[-1])
        return to_the_right(np.interp(along_m, self.along_m, self.point) + beyond * heading, heading, offset_m)

    def turning(self, middle_m: Floats, half_m: float) -> Floats:
        """Return the radians that the line turns, to either side, within so far of each of some places."""
        so_far = np.append(0.0, np.cumsum(np.abs(np.diff(self.bearing))))
        return np.interp(middle_m + half_m, self.along_m, so_far) - np.interp(middle_m - half_m, self.along_m, so_far)


class _Place(NamedTuple):
    fault_m: float
    stretch: _Stretch
    sides: tuple[int, ...]
    middle_m: float


class _Planner:
    """Places one station after another."""

    def __init__(self, scenario: Scenario, lines: CentreLines, ground: Ground) -> None:
        self._lines = lines
        self._ground = ground
        self._berth_m = scenario.vehicle.length_m + _BERTH_GAP_M
        speed_ms = scenario.network.links.speed_kph.to_numpy() / 3.6
        self._ramp_m = np.maximum(speed_ms**2 / (2 * scenario.service.acceleration_ms2), _TAPER_M)
        self._taken = np.zeros(0, complex)
        self._taken_half_m = np.zeros(0)

    def parts(self, station: int, node: int, berths: int) -> list[tuple[object, ...]]:
        """Return a station's rows of `_COLUMNS`."""
        places = [
            self._best_place(stretch, sides, berths)
            for stretch in _stretches(self._lines, node)
            for sides in stretch.sides
        ]
        if not places:
            return []
        _, stretch, sides, middle_m = min(places, key=lambda place: place.fault_m)
        line_m = self._lines.offsets_m[stretch.entry][-1]
        siding_m = line_m + TRACK_SPACING_M
        edge_m = siding_m + TRACK_WIDTH_M / 2
        half_m = self._half_m(berths, sides)
        ramp_m = self._ramp_m[stretch.entry // 2]
        start_m = min(max(middle_m - half_m - ramp_m, stretch.along_m[0]), middle_m - half_m - _TAPER_M / 2)
        end_m = max(min(middle_m + half_m + ramp_m, stretch.along_m[-1]), middle_m + half_m + _TAPER_M / 2)
        room_m = min(end_m, stretch.along_m[-1]) - max(start_m, stretch.along_m[0])
        shortfall_m = round(2 * (half_m + ramp_m) - room_m, 1) + 0.0
        self._taken = np.append(self._taken, stretch.beside(np.array([middle_m]), 0.0))
        self._taken_half_m = np.append(self._taken_half_m, half_m + ramp_m)

        along_m = _steps(start_m, end_m)
        entering = (along_m - start_m) / min(_TAPER_M, middle_m - half_m - start_m)
        leaving = (end_m - along_m) / min(_TAPER_M, end_m - middle_m - half_m)
        aside_m = line_m + TRACK_SPACING_M * eased(np.minimum(entering, leaving))
        platform = _steps(middle_m - half_m - _STAIRS_M, middle_m + half_m + _STAIRS_M)
        rows: list[tuple[object, ...]] = []
        total = 0
        for number, side in enumerate(sides):
            own = max((berths + len(sides) - 1 - number) // len(sides), 1)
            total += own
            is_against = side < 0 and bool(self._lines.offsets_m[stretch.entry ^ 1])
            siding = line_through(stretch.beside(along_m, side * aside_m)[:: -1 if is_against else 1])
            rows.append(("siding", station, stretch.entry ^ is_against, own, shortfall_m, siding))
            deck = _band(stretch, platform, side * edge_m, side * (edge_m + _PLATFORM_WIDTH_M))
            rows.append(("platform", station, -1, own, math.nan, deck))
            centres_m = middle_m + self._berth_m * (np.arange(own) - (own - 1) / 2)
            ends_m = centres_m[:, None] + (self._berth_m - _BERTH_GAP_M) / 2 * np.array([-1, 1, 1, -1])
            corners = stretch.beside(ends_m, side * siding_m + _BERTH_WIDTH_M / 2 * np.array([-1, -1, 1, 1]))
            rows += [("berth", station, -1, 1, math.nan, each) for each in shapely.polygons(coordinates(corners))]
        right_m, left_m = (
            edge_m + _PLATFORM_WIDTH_M if side in sides else line_m + TRACK_WIDTH_M / 2 for side in (1, -1)
        )
        return [*rows, ("footprint", station, -1, total, shortfall_m, _band(stretch, platform, -left_m, right_m))]

    def _half_m(self, berths: int, sides: tuple[int, ...]) -> float:
        """Return half the length of a row of berths."""
        return math.ceil(berths / len(sides)) * self._berth_m / 2

    def _best_place(self, stretch: _Stretch, sides: tuple[int, ...], berths: int) -> _Place:
        half_m = self._half_m(berths, sides)
        whole_m = half_m + self._ramp_m[stretch.entry // 2]
        first_m, last_m = stretch.along_m[[0, -1]]
        slides_m = np.arange(-_REACH_M // _SLIDE_STEP_M, _REACH_M // _SLIDE_STEP_M + 1) * _SLIDE_STEP_M
        lowest_m = min(first_m + whole_m, (first_m + last_m) / 2)
        highest_m = max(last_m - whole_m, (first_m + last_m) / 2)
        middle_m = np.unique(np.clip(slides_m, lowest_m, highest_m))
        apart_m = np.abs(stretch.beside(middle_m, 0.0)[:, None] - self._taken)
        fault_m = (
            np.abs(middle_m)
            + _A_METRE_TOO_SHORT * max(2 * whole_m - (last_m - first_m), 0.0)
            + _A_RADIAN_OF_PLATFORM * stretch.turning(middle_m, half_m + _STAIRS_M)
            + _A_RADIAN_OF_SIDING * stretch.turning(middle_m, whole_m)
            + _A_METRE_OF_OVERLAP * np.maximum(whole_m + self._taken_half_m - apart_m, 0.0).sum(axis=1)
        )
        outer_m = self._lines.offsets_m[stretch.entry][-1] + TRACK_SPACING_M + TRACK_WIDTH_M / 2 + _PLATFORM_WIDTH_M
        probes_m = middle_m[:, None] + (half_m + _STAIRS_M) * np.array([-1, 0, 1])
        probes = np.hstack([stretch.beside(probes_m, side * outer_m) for side in sides])
        fault_m += _WITHIN_BUILDINGS * self._ground.is_built_on(probes).mean(axis=1)
        best = fault_m.argmin()
        return _Place(fault_m[best], stretch, sides, middle_m[best])


def station_parts(scenario: Scenario, lines: CentreLines, berths: Ints, ground: Ground) -> pd.DataFrame:
    """Return the sidings, platforms, berths and footprints, in metres, of the stations that guideway reaches."""
    planner = _Planner(scenario, lines, ground)
    nodes = station_nodes(scenario).tolist()
    rows = [row for at, node in enumerate(nodes) for row in planner.parts(at, node, max(int(berths[at]), 1))]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _steps(start_m: float, end_m: float) -> Floats:
    return np.linspace(start_m, end_m, min(math.ceil((end_m - start_m) / _CHORD_M), 500) + 1)


def _band(stretch: _Stretch, along_m: Floats, one_m: float, other_m: float) -> shapely.Geometry:
    """Return the area between two offsets from the centre line."""
    middle = line_through(stretch.beside(along_m, (one_m + other_m) / 2))
    return shapely.buffer(middle, abs(other_m - one_m) / 2, cap_style="flat")


def _way_on(lines: CentreLines, end: int) -> int | None:
    """Return the other end at this end's node, if the same tracks go on there and nothing branches off."""
    ends = lines.ends_at[lines.node[end]]
    if len(ends) != 2:
        return None
    other = sum(ends) - end
    offsets = lines.offsets_m
    is_alike = offsets[end ^ 1] == offsets[other] and offsets[end] == offsets[other ^ 1]
    return other if is_alike and other != end ^ 1 else None


def _onward(lines: CentreLines, end: int) -> list[Corner]:
    """Return the corners after an end's node, as far as the next junction or well beyond a station's reach."""
    corners = []
    length_m = 0.0
    while True:
        own = lines.outward[end]
        corners += own[1:-1]
        length_m += max(abs(own[-1].point - own[0].point), 1.0)
        following = _way_on(lines, end ^ 1)
        if following is None or length_m > 2 * _REACH_M:
            return [*corners, lines.cut(end ^ 1)]
        corners.append(lines.corner(end ^ 1, following))
        end = following


def _stretches(lines: CentreLines, node: int) -> list[_Stretch]:
    """Return the guideway through a node or, at a junction or a dead end, each branch."""
    ends = lines.ends_at.get(node, [])
    if ends and _way_on(lines, ends[0]) is not None:
        leave, come = ends if lines.offsets_m[ends[0]] else ends[::-1]
        before = _onward(lines, come)[::-1]
        courses = [(leave, [*before, lines.corner(come, leave), *_onward(lines, leave)], len(before))]
    else:
        courses = []
        for end in ends:
            corners = [lines.cut(end), *_onward(lines, end)]
            courses.append((end, corners, 0) if lines.offsets_m[end] else (end ^ 1, corners[::-1], len(corners) - 1))
    stretches = []
    for entry, corners, at_node in courses:
        curve = rounded([corners])
        along_m = np.append(0.0, np.cumsum(np.abs(np.diff(curve.point))))
        if along_m[-1] < _CHORD_M:
            continue
        if 0 < at_node < len(corners) - 1:
            along_m -= along_m[curve.corner == at_node].mean()
        else:  # the stretch stops short of the node
            gap_m = lines.outward[entry ^ bool(at_node)][0].tangent_m
            along_m += -along_m[-1] - gap_m if at_node else gap_m
        is_two_sided = bool(lines.offsets_m[entry ^ 1]) and len(ends) > 1
        sides = ((1, -1),) if is_two_sided else ((-1,), (1,)) if len(ends) == 1 else ((1,), (-1,))
        stretches.append(_Stretch(entry, along_m, curve.point, np.unwrap(np.angle(curve.heading)), sides))
    return stretches
