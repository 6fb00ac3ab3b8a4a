"""When and where parties appear: at random, at a steady rate or by a profile, and in surges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from podway._assignment import Assignment, workings
from podway._base import Floats, InputError, Ints
from podway._model import Surge, row_of, trip_ends
from podway._simulation.state import NOBODY, PARTY

MOST_PARTIES = 5_000_000  # in one run


class Arrivals(NamedTuple):
    """What a run's arrivals are drawn from, and a policy may know.

    Attributes
    ----------
    rate
        Parties a second from each station to each other, at level 1.
    level_starts, levels
        The demand's level from each of some times on.
    surges
        A row for each: its station, start, seconds and parties.
    """

    rate: Floats
    level_starts: Floats
    levels: Floats
    surges: Floats

    def expected(self, end_s: float) -> float:
        """Return the parties that are expected up to a time."""
        return float(self.rate.sum() * self.levels @ np.diff(self.level_starts, append=end_s) + self.surges[:, 3].sum())

    def late_excess(self, start_s: float, end_s: float) -> float:
        """Return the parties who would be left at the end of a time if they were served at its mean rate.

        That is the most by which arrivals outrun this rate from any moment on, and 0 for a steady demand.
        """
        surge_starts, surge_s, surge_parties = self.surges[:, 1:].T
        times = np.unique(np.clip([start_s, end_s, *self.level_starts, *surge_starts], start_s, end_s))[:, None]
        level_s = np.clip(times - self.level_starts, 0, np.diff(self.level_starts, append=end_s))
        arrived = self.rate.sum() * level_s @ self.levels
        arrived += np.clip((times - surge_starts) / surge_s, 0, 1) @ surge_parties
        to_come = arrived[-1] - arrived
        return float((to_come - to_come[0] * (end_s - times[:, 0]) / (end_s - start_s)).max())


def arrivals_of(
    flows: Assignment, profile: Sequence[float], surges: Sequence[Surge], window: tuple[float, float]
) -> Arrivals:
    """Return a scenario's arrivals. A profile's levels share the measured `window` equally."""
    scenario = flows.scenario
    setup = workings(flows).setup
    ends = trip_ends(scenario)
    count = len(scenario.stations)
    rate = np.zeros((count, count))
    rate[ends.origins[setup.pair_rows], ends.destinations[setup.pair_rows]] = setup.problem.pairs.volume / 3600
    level_starts = np.linspace(*window, len(profile), endpoint=False)
    level_starts[0] = 0.0
    rows = []
    for surge in surges:
        station = row_of(scenario.stations, "station", surge.station_id)
        if not rate[station].any():
            raise InputError(f"No trips start at station {surge.station_id}, so a surge there has nowhere to go.")
        starts = np.arange(window[0] + 60 * surge.minute, window[1], 60 * (surge.every_minutes or 1e9))
        if not len(starts):
            raise InputError(f"The surge at minute {surge.minute:g} comes after the end of the run.")
        rows += [(station, start, surge.over_s, surge.riders / scenario.demand.riders_per_vehicle) for start in starts]
    return Arrivals(rate, level_starts, np.array(profile, float), np.array(rows, float).reshape(-1, 4))


class RouteDraws:
    """Draws a party's stations and route together, in the proportions of the system optimum."""

    def __init__(self, flows: Assignment) -> None:
        optimum = workings(flows)
        ends = trip_ends(flows.scenario)
        routes = optimum.solution.routes
        rows = optimum.setup.pair_rows[routes.pair_of_path]
        self._origin = ends.origins[rows]
        self._destination = ends.destinations[rows]
        self._flow = routes.paths.flow

    def parties(self, arrivals: Arrivals, end_s: float, random: np.random.Generator) -> np.ndarray:
        """Return the parties of one run, in the order in which they appear."""
        times = []
        paths = []
        spans = np.diff(arrivals.level_starts, append=end_s)
        for start, span, level in zip(arrivals.level_starts, spans, arrivals.levels, strict=True):
            times.append(start + span * random.random(random.poisson(arrivals.rate.sum() * level * span)))
        paths.append(self._paths(self._flow, sum(map(len, times)), random))
        for station, start, span, count in arrivals.surges:
            times.append(start + span * random.random(random.poisson(count)))
            paths.append(self._paths(self._flow * (self._origin == station), len(times[-1]), random))
        order = np.argsort(np.concatenate(times), kind="stable")
        parties = np.zeros(len(order), PARTY)
        parties["appears"] = np.concatenate(times)[order]
        parties["path"] = np.concatenate(paths)[order]
        parties["origin"], parties["destination"] = self._origin[parties["path"]], self._destination[parties["path"]]
        parties["next"] = NOBODY
        for name in ("boards", "leaves", "arrives", "done"):
            parties[name] = np.nan
        return parties

    def _paths(self, flow: Floats, count: int, random: np.random.Generator) -> Ints:
        total = np.cumsum(np.maximum(flow, 0.0))
        return np.searchsorted(total, random.random(count) * total[-1], side="right")
