"""The result of finding riders."""

from typing import Any

import numpy as np
import pandas as pd

from podway._assignment import Assignment
from podway._base import Note, NoteCode, summary_html
from podway._demand.choice import Choice
from podway._demand.market import Market, ends_of
from podway._demand.spans import counts_factor, counts_table, span_profile
from podway._model import MODES, Journeys, Provenance, Scenario, entered_percent, shares_source, todays_shares

_PERIOD_HOURS = {"morning": "8 to 9", "off-peak": "10 to 15", "evening": "the busiest of 15 to 19", "night": "19 to 7"}
_PLAUSIBLE_COUNTS_FACTORS = (0.5, 2.0)
_ROUNDING_PERCENT = 1.5  # by which a survey's four rounded shares may miss 100


def journeys_source(scenario: Scenario) -> Provenance:
    """Return where a scenario's journeys come from."""
    journeys = scenario.journeys
    places = scenario.places
    if isinstance(journeys, Journeys):
        return journeys.source
    made_up = places is None or places.residents_source.label == "synthetic"
    return Provenance(label="synthetic" if made_up else "estimated", text="generated from the places, for a weekday")


def why_nobody_rides(scenario: Scenario) -> str:
    """Return the cause of a scenario's having no riders, as the end of a sentence."""
    choice = scenario.choice
    places = scenario.places
    if choice.riders_per_hour == 0:
        return "the total is fixed at 0 riders an hour. Give more (--trips), or leave it to the forecast."
    if scenario.demand.scale == 0:
        return "the factor on all trips is 0."
    has_people = places is None or places.table[["residents", "jobs"]].to_numpy().any()
    if not has_people and not isinstance(scenario.journeys, Journeys):
        return "the places have no residents and no jobs."
    if choice.fare > choice.transit_fare:
        return (
            f"no journey gains enough to pay a fare of {choice.fare:g}, against transit's {choice.transit_fare:g}. "
            "Check the fares."
        )
    return "the stations and their guideway serve no journey better than it is served today."


def sources_of(scenario: Scenario) -> dict[str, Provenance]:
    """Return what riders rest on, by the name of each part."""
    sources = {}
    if scenario.places is not None:
        sources = {"Residents": scenario.places.residents_source, "Jobs": scenario.places.jobs_source}
    if scenario.journeys is not None:
        sources["Journeys"] = journeys_source(scenario)
    choice = scenario.choice
    bus = f"a bus at {choice.transit_speed_kph:g} km/h after a wait of {choice.transit_wait_s / 60:g} min"
    without = Provenance(label="assumed", text=f"{bus}, and any tram, metro and rail lines on the map")
    sources["Transit"] = scenario.transit.source if scenario.transit else without
    if scenario.counts is not None:
        sources["Counts"] = scenario.counts.source
    sources["Mode shares"] = shares_source(choice)
    return sources


class Riders:
    """Who would ride. Returned by `riders`. Every figure is an estimate at best: see `sources`.

    Figures are for the scenario's hour, unless their name says otherwise.

    Attributes
    ----------
    scenario, flows
        The scenario with the riders as its trips, and their flows.
    journeys_per_hour
        Journeys by any mode that start or end within the area.
    riders_per_hour, riders_per_day, riders_per_year
        Those by PRT. The day is a weekday.
    riders_from
        Riders by the mode that they use today. It is ``unknown`` where all ride.
    shares_today
        Each mode's share today, of the journeys that stay within the area.
    hours_gained, car_km_saved
        What travellers gain after the fare, in weighted hours (the change in the logsum); and their km by car saved.
    minutes_gained_per_rider
        That gain over a day's riders. None where all ride, or nobody does.
    counts_factor
        Counted over modelled boardings of today's transit, by which all journeys are scaled. None without counts.
    """

    def __init__(
        self, flows: Assignment, market: Market, choice: Choice, walk_m: np.ndarray, disagreement: float
    ) -> None:
        self.scenario: Scenario = flows.scenario
        self.flows = flows
        choice = choice.scaled(self.scenario.demand.scale)
        profile = span_profile(self.scenario, market) * self.scenario.demand.scale
        sample = market.sample
        hour = choice.totals.hour
        day = choice.totals.day
        self.journeys_per_hour = float(sample.total @ profile.hour)
        self.riders_per_hour = float(hour.riders)
        self.riders_per_day = float(day.riders)
        self.riders_per_year = float(choice.totals.year.riders)
        self.riders_from: dict[str, float] = hour[list(MODES)].to_dict()
        if market.all_ride:
            self.riders_from = {"unknown": self.riders_per_hour}
        by_mode = (sample.volume.sum(axis=1) * ~market.is_leg) @ market.shares
        self.shares_today = dict(zip(MODES, (by_mode / (by_mode.sum() or 1)).tolist(), strict=True))
        self.hours_gained = float(hour.gain) / 60
        self.car_km_saved = float(hour.car_km)
        self.minutes_gained_per_rider = float(day.gain / day.riders) if day.riders and not market.all_ride else None
        self.counts_factor = counts_factor(self.scenario, market)
        self._counts = counts_table(self.scenario, market)
        self._totals = choice.totals
        self._places = ends_of(self.scenario).assign(
            name="",
            journeys=sample.by_place @ profile.hour.to_numpy(),
            riders=choice.by_place,
            minutes_gained=choice.gain_by_place,
            walk_m=walk_m.min(axis=1, initial=np.inf).astype(float),
        )
        self._across_edge = float(sample.across_edge @ profile.hour)
        self._disagreement = disagreement

    @property
    def places(self) -> pd.DataFrame:
        """One row for each point at which journeys start or end, with the ``journeys`` and ``riders`` that do.

        ``minutes_gained`` are the weighted ones of those journeys together. ``walk_m`` is to the nearest station, and
        infinite beyond a walk.
        """
        return self._places.copy(deep=False)

    @property
    def periods(self) -> pd.DataFrame:
        """One row a ``period`` of a weekday, with its ``hours`` and ``riders_per_hour``. Empty for own journeys."""
        riders = self._totals.loc["riders"]
        rows = [(period, hours, riders[period]) for period, hours in _PERIOD_HOURS.items() if period in riders]
        return pd.DataFrame(rows, columns=["period", "hours", "riders_per_hour"])

    @property
    def counts(self) -> pd.DataFrame | None:
        """One row a counted stop: today's boardings a weekday, ``counted``, and ``modelled`` before any scaling."""
        return None if self._counts is None else self._counts.copy(deep=False)

    @property
    def stations(self) -> pd.DataFrame:
        """One row a station: riders who board and alight, and the residents and jobs whose nearest station it is."""
        stations = self.scenario.stations
        trips = self.scenario.demand.trips
        table = stations[["station_id", "name"]]
        for column, end in (("boardings", "origin"), ("alightings", "destination")):
            table[column] = (
                table.station_id.map(trips.groupby(end).trips.sum()).fillna(0.0) * self.scenario.demand.scale
            )
        return table if self.scenario.places is None else table.assign(residents=stations.residents, jobs=stations.jobs)

    @property
    def within_walk(self) -> dict[str, float]:
        """The share of the ``journey_ends``, and of any ``residents`` and ``jobs``, within a walk of a station."""
        ends = self._places
        places = self.scenario.places
        stations = self.scenario.stations
        shares = {"journey_ends": float(ends.journeys[np.isfinite(ends.walk_m)].sum() / (ends.journeys.sum() or 1))}
        for name in ("residents", "jobs"):
            if places is not None and (total := places.table[name].sum()):
                shares[name] = min(float(stations[name].sum() / total), 1.0)
        return shares

    @property
    def sources(self) -> dict[str, str]:
        """What the figures rest on, each labelled observed, estimated, assumed or synthetic."""
        return {name: str(source) for name, source in sources_of(self.scenario).items()}

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        notes = []
        choice = self.scenario.choice
        if "unknown" in self.riders_from:
            text = "Every journey rides that has a station within a walk of each end, and not the same one."
            notes.append(NoteCode.ALL_RIDE.warning(text))
        elif abs(entered_percent(choice) - 100) > _ROUNDING_PERCENT:
            used = ", ".join(f"{mode} {share:.0%}" for mode, share in zip(MODES, todays_shares(choice), strict=True))
            text = f"Today's shares add up to {entered_percent(choice):.0f}%, not 100%. They count as {used}."
            notes.append(NoteCode.SHARES_DO_NOT_ADD_UP.warning(text))
        if choice.riders_per_hour is not None:
            text = f"The total is fixed at {choice.riders_per_hour:,.0f} riders an hour, and is no forecast."
            notes.append(NoteCode.RIDERS_FIXED.warning(text))
        elif "unknown" not in self.riders_from:
            notes.append(NoteCode.FORECAST_ACCURACY.detail("A forecast of riders is good to a factor of 2 or 3."))
        if self._counts is not None:
            notes.append(self._counts_note(self._counts))
        if not self.riders_per_hour:
            notes.append(NoteCode.NO_RIDERS.warning(f"Nobody rides: {why_nobody_rides(self.scenario)}"))
        if self._disagreement:
            text = f"Riders and congested ride times still disagree by {self._disagreement:.1%} of the riders."
            notes.append(NoteCode.RIDERS_NOT_CONVERGED.warning(text))
        return notes + self.flows.notes

    def _counts_note(self, counts: pd.DataFrame) -> Note:
        if self.counts_factor is None:
            text = "The counts are not used: none is at a stop within the study area at which the model has boardings."
            return NoteCode.COUNTS_FACTOR.warning(text)
        text = (
            f"All journeys are scaled by {self.counts_factor:.2f}: {counts.counted.sum():,.0f} boardings a day were "
            f"counted at {len(counts):,} of today's stops, where the model has {counts.modelled.sum():,.0f}."
        )
        low, high = _PLAUSIBLE_COUNTS_FACTORS
        if low <= self.counts_factor <= high:
            return NoteCode.COUNTS_FACTOR.info(text)
        return NoteCode.COUNTS_FACTOR.warning(
            f"{text} That is far from 1. Check the residents, jobs and shares, and that the counts are a weekday's. "
            "Counts at a hub include people who only pass through."
        )

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        names = ["journeys_per_hour", "riders_per_hour", "riders_from", "shares_today", "hours_gained", "car_km_saved"]
        names += ["riders_per_day", "riders_per_year", "minutes_gained_per_rider", "counts_factor"]
        return {
            "status": self.flows.status,
            **{name: getattr(self, name) for name in names},
            "transfers_per_hour": self._across_edge,
            "periods": self.periods.to_dict("records"),
            "fare": self.scenario.choice.fare,
            "within_walk": self.within_walk,
            "carried_share": self.flows.carried_share,
            "sources": self.sources,
            "synthetic_demand": self.scenario.demand.synthetic,
            "notes": [*self.scenario.notes, *self.notes],
        }

    def __repr__(self) -> str:
        return f"<Riders: {self.riders_per_hour:,.0f} of {self.journeys_per_hour:,.0f} journeys an hour>"

    def _repr_html_(self) -> str:
        rows = [("Journeys an hour", self.journeys_per_hour), ("Riders an hour", self.riders_per_hour)]
        rows.append(("Riders a weekday", self.riders_per_day))
        rows += [(f"From {mode}", count) for mode, count in self.riders_from.items()]
        return summary_html("Riders", [(label, f"{value:,.0f}") for label, value in rows], self.notes)


def totals_of(result: Riders) -> pd.DataFrame:
    """Return the `Choice.totals` behind a result."""
    return result._totals  # noqa: SLF001
