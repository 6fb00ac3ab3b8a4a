"""Runs an assignment's export in SUMO, by the two commands that its README gives."""

import os
import subprocess
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import podway

_CLEARING_S = 1200  # after the last vehicle is due, for all to arrive


@dataclass(frozen=True)
class SumoRun:
    """What SUMO saw. `trips` has a row for each vehicle that arrived: ``type``, ``time_s`` and ``delay_s``.

    ``time_s`` is the time under way, and ``delay_s`` the wait before it for a gap in which to enter the track.
    """

    teleports: int
    collisions: int
    due: int
    trips: pd.DataFrame
    warnings: str

    @property
    def mean_time_s(self):
        return self.trips.groupby("type").time_s.mean().to_dict()

    @property
    def mean_delay_s(self):
        return self.trips.groupby("type").delay_s.mean().to_dict()


def sumo_home():
    """Return the folder of the eclipse-sumo package. Without it a test is skipped, but in CI it fails."""
    if (package := find_spec("sumo")) is None or package.origin is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("SUMO is not installed: pip install eclipse-sumo")
    return Path(package.origin).parent


def build(flows, folder):
    """Export to `folder`, run netconvert, and return the path of the network."""
    podway.export(flows, folder, format="sumo")
    _call(folder, "netconvert", "-c", "podway.netccfg")
    return folder / "podway.net.xml"


def run_sumo(flows, folder, *, minutes=20, seed=0):
    """Send the first `minutes` of the exported hour's vehicles, and follow them until they have arrived."""
    build(flows, folder)
    routes = ElementTree.parse(folder / "podway.rou.xml")
    for flow in routes.iter("flow"):
        flow.set("end", str(60 * minutes))
    routes.write(folder / "podway.rou.xml")
    warnings = _call(
        folder,
        *("sumo", "-c", "podway.sumocfg", "--seed", str(seed), "--end", str(60 * minutes + _CLEARING_S)),
        *("--tripinfo-output", "trips.xml", "--statistic-output", "statistics.xml", "--no-step-log"),
    )
    totals = {each.tag: each.attrib for each in ElementTree.parse(folder / "statistics.xml").getroot()}
    trips = [
        (trip.get("vType"), float(trip.get("duration")), float(trip.get("departDelay")))
        for trip in ElementTree.parse(folder / "trips.xml").iter("tripinfo")
    ]
    return SumoRun(
        teleports=int(totals["teleports"]["total"]),
        collisions=int(totals["safety"]["collisions"]),
        due=int(totals["vehicles"]["loaded"]),
        trips=pd.DataFrame(trips, columns=["type", "time_s", "delay_s"]),
        warnings=warnings,
    )


def _call(folder, program, *arguments):
    home = sumo_home()
    proj = str(home / "data" / "proj")
    done = subprocess.run(
        [home / "bin" / program, *arguments],
        cwd=folder,
        env=os.environ | {"SUMO_HOME": str(home), "PROJ_DATA": proj, "PROJ_LIB": proj},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr
