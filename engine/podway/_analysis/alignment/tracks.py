"""The running tracks: along each link, through each turn at a node, and round each turning loop."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._analysis.alignment.centre_lines import CentreLines, loop_swing
from podway._analysis.alignment.curves import (
    ARC_STEP,
    Corner,
    Points,
    coordinates,
    direction,
    eased,
    line_through,
    rounded,
    to_the_right,
)

_SHORTEST_M = 1e-3


class _Track(NamedTuple):
    """Its links are given by the ends at which vehicles enter them."""

    kind: str
    entry: int
    next_entry: int
    corners: list[Corner]
    first_offset_m: float
    last_offset_m: float


def running_tracks(lines: CentreLines) -> pd.DataFrame:
    """Return lines in metres, as vehicles run, with ``kind``, ``entry``, ``next_entry`` and ``radius_m``."""
    tracks = [
        _Track("track", end, -1, [lines.cut(end), *corners[1:-1], lines.cut(end ^ 1)], offset, offset)
        for end, corners in lines.outward.items()
        for offset in lines.offsets_m[end]
    ]
    for come, leave in lines.turns:
        corners = [lines.cut(come), lines.corner(come, leave), lines.cut(leave)]
        before = lines.offsets_m[come ^ 1]
        after = lines.offsets_m[leave]
        tracks += [
            _Track("turn", come ^ 1, leave, corners, _nth(before, track), _nth(after, track))
            for track in range(max(len(before), len(after)))
        ]
    table = pd.DataFrame(tracks, columns=_Track._fields)
    curves = rounded([each.corners for each in tracks])
    first, last = (table[name].to_numpy(float)[curves.line] for name in ("first_offset_m", "last_offset_m"))
    points = to_the_right(curves.point, curves.heading, first + (last - first) * eased(curves.progress))
    shapes = shapely.linestrings(coordinates(points), indices=curves.line)
    table = table[["kind", "entry", "next_entry"]].assign(radius_m=curves.radius_m, geometry=shapes)
    table = table[shapely.length(shapes) > _SHORTEST_M]  # the turns at its two ends may take all of a link
    loops = [
        ("loop", end ^ 1, end, radius, line_through(_loop(lines, end, offset)))
        for end, radius in lines.loop_radius_m.items()
        for offset in lines.offsets_m[end]
    ]
    return pd.concat([table, pd.DataFrame(loops, columns=table.columns)]) if loops else table


def _nth(offsets_m: list[float], track: int) -> float:
    return offsets_m[min(track, len(offsets_m) - 1)]


def _loop(lines: CentreLines, end: int, offset_m: float) -> Points:
    """Return a balloon loop of three arcs with one radius: out to the right, round to the left, and back in."""
    radius = lines.loop_radius_m[end]
    swing = loop_swing(offset_m, radius)
    node, before = lines.outward[end][:2]
    heading = direction(np.array([node.point - before.point]))
    points = to_the_right(np.array([lines.cut(end).point]), heading, offset_m)
    for turn in (-swing, math.pi + 2 * swing, -swing):
        turned = np.exp(1j * np.linspace(0, turn, math.ceil(abs(turn) / ARC_STEP) + 1)[1:])
        points = np.append(points, points[-1] - 1j * math.copysign(radius, turn) * heading * (turned - 1))
        heading = heading * turned[-1]
    return points
