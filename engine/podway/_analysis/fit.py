"""Whether the built guideway and its stations have room between the buildings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools, Floats, Note, NoteCode
from podway._model import (
    ClearWidths,
    Plane,
    Scenario,
    clear_widths,
    link_ends,
    link_lines,
    station_nodes,
    station_points,
)

_SIDING_M = 60.0  # a few berths, and the switches before and after them
_STRETCH_COLUMNS = ["link_id", "name", "finding", "width_m", "length_m", "x", "y"]
_STATION_COLUMNS = ["station_id", "name", "width_m", "x", "y"]


@dataclass(frozen=True, eq=False)
class StreetFit:
    """What lacks room between the buildings, the narrowest first. Returned by `street_fit`.

    Attributes
    ----------
    stretches
        A row for each built link with a tight part: its ``link_id`` and ``name``; the ``finding``, which is ``tight``,
        ``too narrow`` or ``through a building``; the ``length_m`` of that part; and the ``width_m``, ``x`` and ``y``
        of its narrowest point.
    stations
        Those without room for their siding: ``station_id``, ``name``, the ``width_m`` that there is, ``x`` and ``y``.
    unchecked_km
        The built links, or parts of them, around which no buildings are known, or for which no width is set.
    notes
        What was found, and what is unchecked.
    """

    stretches: pd.DataFrame
    stations: pd.DataFrame
    unchecked_km: float
    notes: tuple[Note, ...]


def street_fit(scenario: Scenario) -> StreetFit:
    """List the tight stretches of built guideway, and the stations without room, by the widths in `Building`."""
    rules = scenario.building
    links = scenario.network.links
    is_built = (links.built & (links.tracks > 0)).to_numpy()
    length_m = links.length_m.to_numpy() * is_built
    tight_m = max(rules.least_width_m, rules.tight_width_m)
    widths = clear_widths(scenario.network, scenario.surroundings)
    if widths is None or not (tight_m or rules.station_width_m):
        lacking = "buildings" if widths is None else "clear widths in its building rules"
        note = NoteCode.FIT_UNCHECKED.info(f"The scenario has no {lacking}, so the guideway's fit is unchecked.")
        no_stretches = pd.DataFrame(columns=_STRETCH_COLUMNS)
        return StreetFit(no_stretches, pd.DataFrame(columns=_STATION_COLUMNS), float(length_m.sum() / 1000), (note,))

    stretches = _stretches(scenario, widths, np.flatnonzero(is_built & (widths.narrowest_m() < tight_m)), tight_m)
    x, y = station_points(scenario).T
    stations = scenario.stations.assign(width_m=_room_m(scenario, widths, is_built), x=x, y=y)[_STATION_COLUMNS]
    stations = stations[stations.width_m < rules.station_width_m].sort_values("width_m", kind="stable")
    found = []
    if tight_m:
        amount = f"{stretches.length_m.sum():,.0f} m of guideway have" if len(stretches) else "No guideway has"
        found.append(f"{amount} less than {tight_m:g} m between buildings.")
    if rules.station_width_m:
        who = {0: "No station lacks", 1: "One station lacks"}.get(len(stations), f"{len(stations):,} stations lack")
        found.append(f"{who} the {rules.station_width_m:g} m that a siding needs.")
    notes = [NoteCode.FIT_CHECKED.info(" ".join(found))]
    unknown = np.add.reduceat(np.isnan(widths.width_m), widths.first[:-1], dtype=float) / np.diff(widths.first)
    if unchecked_m := float(unknown @ length_m):
        notes.append(
            NoteCode.FIT_UNCHECKED.info(f"{unchecked_m:,.0f} m lie beyond the known buildings, and are unchecked.")
        )
    return StreetFit(stretches, stations.reset_index(drop=True), unchecked_m / 1000, tuple(notes))


def _stretches(scenario: Scenario, widths: ClearWidths, rows: np.ndarray, tight_m: float) -> pd.DataFrame:
    plane = Plane(scenario.network)
    lines = shapely.transform(link_lines(scenario.network)[rows], plane.metres)
    found = []
    for row, link, line in zip(rows, scenario.network.links.iloc[rows].itertuples(), lines, strict=True):
        along = widths.of_link(row)
        step = int(np.nanargmin(along))
        point = plane.back(shapely.get_coordinates(line.interpolate((step + 0.5) / len(along), normalized=True)))[0]
        finding = "too narrow" if along[step] < scenario.building.least_width_m else "tight"
        finding = finding if along[step] else "through a building"
        length_m = round(link.length_m * (along < tight_m).mean())
        found.append((link.link_id, link.name, finding, along[step], length_m, *point.round(6)))
    table = pd.DataFrame(found, columns=_STRETCH_COLUMNS)
    return table.sort_values(["width_m", "length_m"], ascending=[True, False], ignore_index=True)


def _room_m(scenario: Scenario, widths: ClearWidths, is_built: Bools) -> Floats:
    """Return the clear width at the best place for each station's siding: along one built link, or half along two.

    It is infinite for a station without guideway, and where no buildings are known.
    """
    network = scenario.network
    ends = link_ends(network)
    length_m = network.links.length_m.to_numpy()
    room_m = []
    for node in station_nodes(scenario):
        whole = []
        halves = []
        for nodes, direction in ((ends.tail, 1), (ends.head, -1)):
            for link in np.flatnonzero(is_built & (nodes == node)).tolist():
                along = np.fmin(widths.of_link(link)[::direction], np.inf)
                from_node_m = np.arange(len(along)) * length_m[link] / len(along)
                halves.append(along[from_node_m < _SIDING_M / 2].min())
                if length_m[link] >= _SIDING_M:
                    whole.append(along[from_node_m < _SIDING_M].min())
        # A short link offers only its half, unless it is all that the station has.
        room_m.append(max(whole + sorted(halves)[-2:-1] or halves, default=np.inf))
    return np.array(room_m)
