"""The result of a simulation."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from podway._assignment import Assignment, assign, leaving_out, limit_notes, workings
from podway._base import Ints, Note, NoteCode, listing, summary_html
from podway._demand import mean_walk_s
from podway._model import Scenario, as_simulated
from podway._simulation.measures import Estimate, Measures, estimate
from podway._simulation.model import IDEAL
from podway._simulation.state import NOBODY
from podway._solving import Run

_PERIODS = 12  # that the measured time is cut into, at the least


class Playback(NamedTuple):
    """The start of the first run's measured time, which counts from 0.

    Attributes
    ----------
    passages
        A row for each time that a ``vehicle`` runs along a ``link`` (a row of the network's), perhaps ``backward``
        and ``occupied``, from when it ``enters`` until it ``leaves``.
    waits
        A row for each party that waits at a ``station`` (a row of the scenario's), from ``start`` to ``end``.
    """

    seconds: float
    passages: pd.DataFrame
    waits: pd.DataFrame


class Simulation:
    """Waits and vehicles, simulated. Returned by `simulate`. An error is half of a 95% confidence interval.

    A party is the riders who travel together: as many as `Demand.riders_per_vehicle`. It waits until it starts to
    board. If the runs are not `stable`, waits only grow with the time simulated, so their means are NaN.

    Attributes
    ----------
    vehicles, static_fleet
        The fleet that was simulated, and the floor that the static model gives where parties do not share.
    stable, meets_target
        Whether queues settle, and whether the waits are within the scenario's target.
    requests, served
        Parties that appeared in the measured time of all runs, and those of them that arrived.
    """

    def __init__(
        self, scenario: Scenario, tried: list[Measures], run: Run, request: dict[str, Any], *, searched: bool
    ) -> None:
        self._measures = measures = tried[0]
        self._given = scenario
        self._request = request
        self._searched = searched
        self._settings = run.settings
        self.vehicles = measures.fleet
        self.static_fleet = measures.experiment.static_fleet
        self.stable = measures.stable
        self.meets_target = measures.meets(scenario.service)
        self.requests = len(measures.parties)
        self.served = measures.served
        self._curve = [self._point(each) for each in sorted(tried, key=lambda each: each.fleet)]
        self.solve_seconds = run.seconds

    @property
    def mean_wait_s(self) -> float:
        """The mean wait."""
        return self._estimates["mean_wait"].value

    @property
    def mean_wait_error_s(self) -> float:
        """Half of the 95% interval of the mean wait."""
        return self._estimates["mean_wait"].error

    @property
    def p90_wait_s(self) -> float:
        """The wait that nine in ten parties stay within."""
        return self._estimates["p90_wait"].value

    @property
    def worst_station(self) -> str | None:
        """The id of the station with the longest mean wait, or None if waits are not known."""
        row = self._measures.worst_station
        return None if row is None else self._given.stations.station_id.iloc[row]

    @property
    def worst_station_wait_s(self) -> float:
        """The mean wait at that station."""
        return self._estimates["worst_station_wait"].value

    @property
    def mean_ride_s(self) -> float:
        """The mean time from leaving one station to reaching the other."""
        return self._estimates["mean_ride"].value

    @property
    def empty_share(self) -> float:
        """The share of the distance that is run empty."""
        return self._estimates["empty_share"].value

    @property
    def figures(self) -> pd.DataFrame:
        """One row a ``figure``, with its ``value`` and its ``error``. Times are in seconds."""
        return pd.DataFrame(
            [(name, *each) for name, each in self._estimates.items()], columns=["figure", "value", "error"]
        )

    @property
    def curve(self) -> pd.DataFrame:
        """One row for each fleet that was tried: ``vehicles``, ``stable``, and the waits."""
        return pd.DataFrame(self._curve)

    @property
    def stations(self) -> pd.DataFrame:
        """One row a station: its parties an hour and their waits, its berths and their use, and the most parked."""
        measures = self._measures
        table = self._given.stations[["station_id", "name"]]
        waits = self._waits_by(measures.parties["origin"]).reindex(table.index)
        berths = measures.experiment.berths if measures.experiment.physics.stations else np.nan
        return table.assign(
            parties_per_hour=waits.pop("parties").fillna(0) / measures.hours,
            **waits,
            berths=berths,
            berth_use=measures.by_run("stations", "berth_s").sum(axis=0) / 3600 / measures.hours / berths,
            most_parked=measures.by_run("stations", "most_parked").max(axis=0).astype(int),
        )

    @property
    def over_time(self) -> pd.DataFrame:
        """The waits of the parties that appear from each ``minute`` of the measured time on."""
        measures = self._measures
        start, end = measures.experiment.window
        span_s = (end - start) / max(_PERIODS, len(measures.experiment.arrivals.levels))
        table = self._waits_by(((measures.parties["appears"] - start) // span_s).astype(int))
        return table.assign(minute=table.index * span_s / 60).reset_index(drop=True)[["minute", *table.columns]]

    @property
    def links(self) -> pd.DataFrame:
        """The rows of `Assignment.links`: simulated flows beside the static ones, and the mean wait for a gap."""
        measures = self._measures
        behind = workings(self._measures.experiment.flows)
        occupied = measures.by_run("tracks", "occupied")
        empty = measures.by_run("tracks", "empty")
        runs = len(measures.outcomes)
        routes = behind.solution.routes
        by_run = (occupied + empty) * runs / measures.hours
        error = (
            stdtrit(runs - 1, 0.975) * by_run.std(axis=0, ddof=1) / math.sqrt(runs) if runs > 1 else np.nan * by_run[0]
        )
        return behind.setup.arcs.table(
            flow=by_run.mean(axis=0),
            flow_error=error,
            occupied=occupied.sum(axis=0) / measures.hours,
            empty=empty.sum(axis=0) / measures.hours,
            static_flow=routes.flow,
            static_occupied=routes.occupied,
            merge_delay_s=measures.by_run("tracks", "delay_s").sum(axis=0)
            / np.maximum((occupied + empty).sum(axis=0), 1),
        )

    @property
    def flows(self) -> Assignment:
        """The static flows whose routes the vehicles took."""
        return self._measures.experiment.flows

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario with this service: costs are for this fleet with spares, and riders reckon with these waits.

        It is the scenario as it was if the runs were not stable, or ideal.
        """
        given = self._given
        experiment = self._measures.experiment
        if not self.stable or experiment.physics == IDEAL or not self.requests:
            return given
        lost_s = (
            self._estimates["mean_ride"].value
            + self._estimates["mean_berth_wait"].value
            - 60 * experiment.flows.mean_trip_minutes
        )
        # Costs apply the factor to the scenario's own flows, which know no limit on detours.
        flows = self.flows if self._request["max_detour"] is None else assign(given, threads=1)
        factor = self.vehicles / (flows.fleet + flows.fleet_at_stations)
        adopted = given.replace(
            record=given.record.replace(**self._request),
            service=given.service.replace(fleet_factor=factor, simulated=True),
            choice=given.choice.replace(
                wait_s=min(round(self.mean_wait_s, 1), 3600), lost_s=float(np.clip(round(lost_s, 1), 0, 3600))
            ),
        )
        return as_simulated(
            adopted,
            stable=self.stable,
            mean_wait_s=self.mean_wait_s,
            mean_wait_error_s=self.mean_wait_error_s,
            p90_wait_s=self.p90_wait_s,
        )

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        measures = self._measures
        service = self._given.service
        notes = []
        target = f"{service.target_share:.0%} of waits within {service.target_wait_s:g} s"
        if not self.stable:
            notes += [
                NoteCode.UNSTABLE.error("The queues keep growing, so there is no mean wait."),
                *measures.shortages(),
            ]
        elif measures.meets_share(service):
            notes += self._station_notes()
        elif self._searched:
            notes.append(NoteCode.TARGET_MISSED.warning(f"No fleet that was tried has {target}."))
        if self.stable and self._searched and not self.meets_target:
            notes += [each for each in measures.shortages() if each.code is not NoteCode.VEHICLES_SHORT]
        if measures.experiment.physics == IDEAL:
            notes.append(
                NoteCode.IDEAL_MODEL.info(
                    "This is the ideal model: stations take no time, and berths and tracks have no limit."
                )
            )
        notes += limit_notes(workings(self.flows).setup, self.flows.max_detour)
        return notes + leaving_out(workings(self.flows).setup)

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them. What is unknown is None."""
        figures: dict[str, float] = {}
        for name, each in self._estimates.items():
            unit = "_s" if name.startswith(("mean_", "p", "worst_")) else ""
            figures |= {f"{name}{unit}": each.value, f"{name}_error{unit}": each.error}
        berths = self._measures.experiment.berths
        return {
            **{
                name: getattr(self, name)
                for name in ("vehicles", "static_fleet", "stable", "meets_target", "requests", "served")
            },
            **{name: None if math.isnan(value) else value for name, value in figures.items()},
            "worst_station": self.worst_station,
            "berths": dict(zip(self._given.stations.station_id, berths.tolist(), strict=True))
            if self._measures.experiment.physics.stations
            else None,
            **self._settings.model_dump(include={"policy", "hours", "runs", "ideal", "seed"}),
            "solve_seconds": self.solve_seconds,
            "synthetic_demand": self._given.demand.synthetic,
            "notes": [*self._given.notes, *self.notes],
        }

    def playback(self) -> Playback:
        """Return some minutes of the first run, to draw."""
        experiment = self._measures.experiment
        first = self._measures.outcomes[0]
        arcs = workings(experiment.flows).setup.arcs
        start = experiment.window[0]
        passages = first.passages
        moves = {
            "vehicle": passages["vehicle"],
            "link": arcs.link[passages["arc"]],
            "backward": arcs.backward[passages["arc"]],
            "occupied": passages["occupied"] > 0,
            "enters": passages["enters"] - start,
            "leaves": passages["leaves"] - start,
        }
        queued = first.queued[first.queued["boards"] != first.queued["appears"]]
        waits = {
            "station": queued["origin"],
            "start": queued["appears"] - start,
            "end": np.nan_to_num(queued["boards"], nan=first.ended_s) - start,
        }
        return Playback(experiment.record_s, pd.DataFrame(moves), pd.DataFrame(waits))

    def __repr__(self) -> str:
        waits = f"mean wait {self.mean_wait_s:.1f} s" if self.stable else "queues keep growing"
        return f"<Simulation: {self.vehicles:,} vehicles, {waits}>"

    def _repr_html_(self) -> str:
        rows = [("Vehicles", f"{self.vehicles:,}")]
        if self.stable:
            rows += [
                ("Mean wait", f"{self.mean_wait_s:.1f} ± {self.mean_wait_error_s:.1f} s"),
                ("Nine in ten within", f"{self.p90_wait_s:.0f} s"),
                ("Worst station", f"{self.worst_station_wait_s:.0f} s"),
            ]
        return summary_html("Simulation", rows, self.notes)

    def _station_notes(self) -> list[Note]:
        """Name the stations whose mean wait is above the target's time, if that holds at each station."""
        service = self._given.service
        names = self._given.stations.name
        above = f"The mean wait is above {service.target_wait_s:g} s at"
        if len(over := self._measures.stations_over(service)):
            text = f"{above} {listing(names.iloc[over])}."
            if self._searched:
                text += " No fleet that was tried mends that, so this is the least that meets the rest of the target."
            return [NoteCode.TARGET_MISSED.warning(text)]
        unsure = self._measures.station_wait_s > service.target_wait_s
        if service.at_each_station and unsure.any():
            text = f"{above} {listing(names[unsure])}, but so few parties were simulated there that it may be chance."
            return [NoteCode.FEW_PARTIES.info(text)]
        return []

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        measures = self._measures
        model = self._measures.experiment.model
        parties = measures.parties
        target = self._given.service.target_wait_s
        whole_s = parties["done"] - parties["appears"]
        times = {
            "mean_wait": measures.mean(measures.waits),
            **{f"p{percent}_wait": measures.wait_percentile(percent / 100) for percent in (50, 90, 95, 99)},
            "worst_station_wait": measures.worst_station_wait,
            "share_within_target": measures.mean((measures.waits <= target).astype(float)),
            "mean_berth_wait": measures.mean(parties["done"] - parties["arrives"] - model.alighting_s),
            "mean_station_to_station": measures.mean(whole_s),
            "mean_door_to_door": measures.mean(whole_s + mean_walk_s(self._given)),
        }
        if not self.stable:
            times = dict.fromkeys(times, Estimate(math.nan, math.nan))
        length = workings(self.flows).setup.arcs.values("length_m")
        occupied, empty = (measures.by_run("tracks", name) @ length for name in ("occupied", "empty"))
        # The first party of a vehicle lists the others, and the last lists nobody.
        departures = measures.mean(np.where(np.isnan(parties["boards"]), np.nan, parties["next"] == NOBODY))
        riders = self._given.demand.riders_per_vehicle / max(departures.value, 1e-9)
        counts = np.maximum([len(each.parties) for each in measures.outcomes], 1)
        return times | {
            "mean_ride": measures.mean(parties["arrives"] - parties["leaves"]),
            "mean_merge_delay": estimate(
                measures.by_run("tracks", "occupied_delay_s").sum(axis=1) / counts / max(departures.value, 1e-9)
            ),
            "empty_share": estimate(empty / np.maximum(occupied + empty, 1e-9)),
            "occupancy": Estimate(riders, riders * departures.error / max(departures.value, 1e-9)),
        }

    def _point(self, measures: Measures) -> dict[str, Any]:
        known = 1.0 if measures.stable else math.nan
        mean = measures.mean(measures.waits)
        high = measures.wait_percentile(self._given.service.target_share)
        figures = {
            "mean_wait_s": mean.value,
            "mean_wait_error_s": mean.error,
            "target_share_wait_s": high.value,
            "target_share_wait_error_s": high.error,
            "worst_station_wait_s": measures.worst_station_wait.value,
            "worst_station_wait_error_s": measures.worst_station_wait.error,
        }
        return {
            "vehicles": measures.fleet,
            "stable": measures.stable,
            **{name: known * value for name, value in figures.items()},
        }

    def _waits_by(self, key: Ints) -> pd.DataFrame:
        table = pd.DataFrame({"key": key, "group": self._measures.group, "wait": self._measures.waits})
        if not self.stable:
            table["wait"] = math.nan  # the end of the run cuts them short
        waits = table.groupby("key").wait
        means = table.groupby(["key", "group"]).wait.mean().groupby("key")
        return pd.DataFrame(
            {
                "parties": waits.size(),
                "mean_wait_s": waits.mean(),
                "mean_wait_error_s": stdtrit(means.size() - 1, 0.975) * means.sem(),
                "p90_wait_s": waits.quantile(0.9),
            }
        )
