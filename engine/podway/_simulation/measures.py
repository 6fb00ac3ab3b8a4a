"""From the outcomes of some runs to figures with confidence intervals."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, stdtrit

from podway._assignment import workings
from podway._base import Floats, Ints, Note, NoteCode, listing
from podway._model import Service, named_links
from podway._simulation.runs import Experiment, Replication

_BATCHES = 8  # that a single run is cut into, for its interval
_GROWTH = 0.03  # of the requests: a backlog that grows by more, and by more than chance, is not settling
_FEW_PARTIES = 30  # at a station in all runs: the mean of fewer waits is largely chance


class Estimate(NamedTuple):
    """A mean over runs, and half of its 95% confidence interval."""

    value: float
    error: float


def estimate(samples: Sequence[float] | Floats) -> Estimate:
    values = np.array([each for each in samples if not math.isnan(each)])
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, math.nan)
    return Estimate(
        float(values.mean()), float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))
    )


class Measures:
    """What some runs with one fleet show together."""

    def __init__(self, experiment: Experiment, fleet: int, outcomes: list[Replication]) -> None:
        self.experiment = experiment
        self.fleet = fleet
        self.outcomes = outcomes
        self.parties = np.concatenate([each.parties for each in outcomes])
        self.hours = len(outcomes) * (experiment.window[1] - experiment.window[0]) / 3600
        # A party that never boarded has waited until the end at least.
        self.waits = np.concatenate(
            [np.nan_to_num(each.parties["boards"], nan=each.ended_s) - each.parties["appears"] for each in outcomes]
        )
        self.served = int(np.count_nonzero(~np.isnan(self.parties["done"])))
        sizes = [len(each.parties) for each in outcomes]
        if len(outcomes) > 1:
            self.group = np.repeat(np.arange(len(outcomes)), sizes)
        else:
            self.group = np.arange(sizes[0]) * _BATCHES // max(sizes[0], 1)

    def mean(self, values: Floats) -> Estimate:
        """Return the mean of a value over all parties that have one, with its interval over runs or batches."""
        known = ~np.isnan(values)
        counts = np.bincount(self.group[known])
        means = np.bincount(self.group[known], values[known])[counts > 0] / counts[counts > 0]
        return Estimate(float(values[known].mean()) if known.any() else math.nan, estimate(means).error)

    def wait_percentile(self, share: float) -> Estimate:
        if not len(self.waits):
            return Estimate(math.nan, math.nan)
        parts = np.split(self.waits, np.flatnonzero(np.diff(self.group)) + 1)
        return Estimate(
            float(np.quantile(self.waits, share)), estimate([np.quantile(part, share) for part in parts]).error
        )

    def by_run(self, records: str, field: str) -> Floats:
        """Return a field of the ``stations`` or the ``tracks``, with a row a run."""
        return np.array([getattr(each, records)[field] for each in self.outcomes], float)

    @cached_property
    def berth_load(self) -> Floats:
        """For each station, the berths that its trips would keep busy, as a share of those that it has."""
        model = self.experiment.model
        rate = self.experiment.arrivals.rate * self._mean_level
        return (rate.sum(axis=1) * model.boarding_s + rate.sum(axis=0) * model.alighting_s) / self.experiment.berths

    @cached_property
    def stable(self) -> bool:
        """Whether queues settle: every party arrived, and the service keeps up with the mean demand.

        A peak or a surge may leave a backlog, but no more than a service at the mean rate would.
        """
        experiment = self.experiment
        if self.served < len(self.parties):
            return False
        if experiment.model.parties_a_vehicle == 1 and (self.fleet <= self._busy_fleet or self.berth_load.max() >= 1):
            return False
        start, end = np.mean([each.backlog for each in self.outcomes], axis=0)
        expected = self._expected_growth
        chance = 3 * math.sqrt((2 * max(start, 1) + expected) / len(self.outcomes))
        return bool(end - start <= expected + _GROWTH * len(self.parties) / len(self.outcomes) + chance)

    @property
    def _expected_growth(self) -> float:
        """The backlog that an uneven demand explains: parties left from late peaks, and more of them under way."""
        experiment = self.experiment
        arrivals = experiment.arrivals
        trip_s = 60 * experiment.flows.mean_trip_minutes + experiment.model.boarding_s + experiment.model.alighting_s
        rise = max(arrivals.levels[-1], self._mean_level) - arrivals.levels[0]
        return arrivals.late_excess(*experiment.window) + float(max(rise, 0.0) * arrivals.rate.sum() * trip_s)

    @property
    def _busy_fleet(self) -> float:
        """The vehicles that the trips keep busy at their mean level, at the least."""
        return self.experiment.static_fleet * self._mean_level

    @property
    def _mean_level(self) -> float:
        return float(self.experiment.arrivals.levels.mean())

    def meets(self, service: Service) -> bool:
        return self.meets_share(service) and not len(self.stations_over(service))

    def meets_share(self, service: Service) -> bool:
        """Whether enough of all waits are within the target's time."""
        return self.stable and not self.wait_percentile(service.target_share).value > service.target_wait_s

    def stations_over(self, service: Service) -> Ints:
        """Return the stations whose mean wait misses the target, if that holds at each station.

        One with few parties misses only by more than chance explains. Were its n waits exponential, with the target's
        time as their mean, their sum would have a gamma distribution; the limit is the upper end of its 95% interval.
        """
        if not service.at_each_station:
            return np.empty(0, np.int64)
        parties = np.maximum(self._station_parties, 1)
        allowance = np.where(parties < _FEW_PARTIES, gammaincinv(parties, 0.975) / parties, 1.0)
        return np.flatnonzero(self.station_wait_s > allowance * service.target_wait_s)

    @cached_property
    def station_wait_s(self) -> Floats:
        """Each station's mean wait, or NaN where nobody appeared."""
        parties = self._station_parties
        return np.bincount(self.parties["origin"], self.waits, len(parties)) / np.where(parties > 0, parties, np.nan)

    @cached_property
    def _station_parties(self) -> Ints:
        return np.bincount(self.parties["origin"], minlength=len(self.experiment.berths))

    @cached_property
    def worst_station(self) -> int | None:
        """The station with the longest mean wait, if waits are known."""
        return int(np.nanargmax(self.station_wait_s)) if self.stable and len(self.waits) else None

    @cached_property
    def worst_station_wait(self) -> Estimate:
        if self.worst_station is None:
            return Estimate(math.nan, math.nan)
        return self.mean(np.where(self.parties["origin"] == self.worst_station, self.waits, np.nan))

    def shortages(self) -> list[Note]:
        """Say what is short, in sentences."""
        experiment = self.experiment
        found = []
        scenario = experiment.flows.scenario
        berth_use = self.by_run("stations", "berth_s").sum(axis=0) / 3600 / self.hours / experiment.berths
        if (full := (berth_use > 0.9) | (self.berth_load >= 1)).any():
            found.append(NoteCode.BERTHS_SHORT.warning(f"Berths are short at {listing(scenario.stations.name[full])}."))
        flow = (self.by_run("tracks", "occupied") + self.by_run("tracks", "empty")).sum(axis=0) / self.hours
        jammed = workings(experiment.flows).setup.arcs.link[flow * experiment.model.arcs["headway_s"] > 0.97 * 3600]
        links = list(dict.fromkeys([*experiment.flows.bottlenecks, *scenario.network.links.link_id.iloc[jammed]]))
        if links:
            found.append(NoteCode.TRACK_SHORT.warning(f"Track is short: {named_links(scenario.network, links)}."))
        floor = self._busy_fleet
        if self.fleet < 1.05 * floor or not found:
            found.append(
                NoteCode.VEHICLES_SHORT.warning(
                    f"Vehicles are short: there are {self.fleet:,}, and the trips alone keep {floor:,.0f} busy."
                )
            )
        return found
