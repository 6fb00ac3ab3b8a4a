"""The service as a GTFS feed, for routers and accessibility tools.

PRT has no lines, so each pair of stations is a trip of its own that frequencies.txt repeats. Riders who come at
random wait half a headway::

    headway = 2 * mean wait
    ride    = boarding + time under way + time lost to acceleration and merges + alighting
"""

import numpy as np
import pandas as pd

from podway._assignment import Assignment, skims
from podway._base import Floats, Ints
from podway._model import Scenario, station_points
from podway._simulation import Simulation

_OPENS_S = 6 * 3600  # assumed: a scenario describes one hour, whose rides and waits then hold all day
_CLOSES_S = 22 * 3600
_DATES = {"start_date": 20000101, "end_date": 20991231}  # so that it runs on any day of the feeds that it joins
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LIGHT_RAIL = 0  # GTFS has no type for PRT, and every router knows this one
_NO_WEBSITE = "https://example.org"  # GTFS insists on one


def gtfs_files(flows: Assignment, simulation: Simulation | None = None) -> dict[str, bytes]:
    """Return the feed. A stable simulation gives each station its own wait; else all have the scenario's."""
    scenario = flows.scenario
    choice = (simulation or flows).scenario.choice
    stations = scenario.stations
    minutes = skims(flows)[0].to_numpy()
    origin, destination = np.nonzero((minutes > 0) & np.isfinite(minutes.T))  # a vehicle needs a way back
    at_stations_s = scenario.vehicle.boarding_s + scenario.vehicle.alighting_s
    ride_s = 60 * minutes[origin, destination] + choice.lost_s + at_stations_s
    wait_s = pd.Series(np.nan, stations.station_id)
    if simulation is not None and simulation.stable:
        wait_s = simulation.stations.set_index("station_id").mean_wait_s.reindex(wait_s.index)
    headway_s = _whole_seconds(2 * wait_s.fillna(choice.wait_s).to_numpy()[origin])

    stop_ids = _one_line(stations.station_id).to_numpy()
    names = _one_line(stations.name).to_numpy()
    trip_ids = np.array([f"{start + 1}-{end + 1}" for start, end in zip(origin, destination, strict=True)], str)
    times = _clock(_OPENS_S + np.column_stack([np.zeros(len(origin), int), _whole_seconds(ride_s)]).ravel())
    opens, closes = _clock(np.array([_OPENS_S, _CLOSES_S]))
    longitude, latitude = station_points(scenario).round(7).T
    tables = {
        "agency": _agency(scenario, longitude),
        "stops": {"stop_id": stop_ids, "stop_name": names, "stop_lat": latitude, "stop_lon": longitude},
        "routes": {"route_id": ["prt"], "agency_id": "podway", "route_short_name": "PRT", "route_type": _LIGHT_RAIL},
        "trips": {"route_id": "prt", "service_id": "daily", "trip_id": trip_ids, "trip_headsign": names[destination]},
        "stop_times": {
            "trip_id": trip_ids.repeat(2),
            "arrival_time": times,
            "departure_time": times,
            "stop_id": stop_ids[np.column_stack([origin, destination]).ravel()],
            "stop_sequence": np.tile([1, 2], len(origin)),
        },
        "frequencies": {
            "trip_id": trip_ids,
            "start_time": opens,
            "end_time": closes,
            "headway_secs": headway_s,
            "exact_times": 0,
        },
        "calendar": {"service_id": ["daily"], **dict.fromkeys(_DAYS, 1), **_DATES},
    }
    if scenario.credit:
        tables["attributions"] = {"organization_name": _one_line(pd.Series([scenario.credit])), "is_producer": 1}
    # Routers read these, not spreadsheets, so names go in as they are.
    return {
        f"{name}.txt": pd.DataFrame(columns).to_csv(index=False, lineterminator="\n").encode()
        for name, columns in tables.items()
    }


def _agency(scenario: Scenario, longitude: Floats) -> dict[str, object]:
    """The time zone is that of the sun, as a scenario knows no other. ``Etc/GMT-1`` is an hour east of Greenwich."""
    hours_east = round(float(np.median(longitude)) / 15) if len(longitude) else 0
    return {
        "agency_id": "podway",
        "agency_name": _one_line(pd.Series([f"{scenario.name} (planned PRT)"])),
        "agency_url": _NO_WEBSITE,
        "agency_timezone": f"Etc/GMT{-hours_east:+d}",
    }


def _one_line(texts: pd.Series) -> pd.Series:
    return texts.str.replace(r"[\x00-\x1f]", " ", regex=True)


def _whole_seconds(seconds: Floats) -> Ints:
    return np.maximum(seconds.round(), 1).astype(int)


def _clock(seconds: Ints) -> list[str]:
    return [f"{each // 3600:02}:{each // 60 % 60:02}:{each % 60:02}" for each in seconds.tolist()]
