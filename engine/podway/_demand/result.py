"""The result of finding riders."""

from typing import Any

import numpy as np
import pandas as pd

from podway._assignment import Assignment
from podway._base import Floats, Note, NoteCode, summary_html
from podway._demand.choosing import Choice
from podway._demand.market import Market
from podway._model import MODES, Journeys, ModeChoice, Provenance, Scenario, todays_shares


def journeys_source(scenario: Scenario) -> Provenance:
    """Return where a scenario's journeys come from."""
    journeys = scenario.journeys
    places = scenario.places
    if isinstance(journeys, Journeys):
        return journeys.source
    made_up = places is None or places.residents_source.label == "synthetic"
    period = journeys.period if journeys else "morning"
    return Provenance(
        label="synthetic" if made_up else "estimated", text=f"generated from the places, for one {period} hour"
    )


def sources_of(scenario: Scenario) -> dict[str, Provenance]:
    """Return what riders rest on, by the name of each part."""
    sources = {}
    if scenario.places is not None:
        sources = {"Residents": scenario.places.residents_source, "Jobs": scenario.places.jobs_source}
    if scenario.journeys is not None:
        sources["Journeys"] = journeys_source(scenario)
    choice = scenario.choice
    without = Provenance(
        label="assumed", text=f"{choice.transit_speed_kph:g} km/h after a wait of {choice.transit_wait_s / 60:g} min"
    )
    sources["Transit"] = scenario.transit.source if scenario.transit else without
    is_default = np.allclose(todays_shares(choice), todays_shares(ModeChoice()))
    sources["Mode shares"] = Provenance(
        label="assumed", text="Podway's defaults" if is_default else "set for this study"
    )
    return sources


class Riders:
    """Who would ride, in one hour. Returned by `riders`. Every figure is an estimate at best: see `sources`.

    Attributes
    ----------
    scenario, flows
        The scenario with the riders as its trips, and their flows.
    journeys_per_hour, riders_per_hour
        Journeys by any mode within the area, legs to and from rail stops included; and those by PRT.
    riders_from
        Riders by the mode that they use today. It is ``unknown`` where all ride.
    shares_today
        Each mode's share without PRT, as fitted.
    hours_gained, car_km_saved
        What travellers gain after the fare, in hours of riding (the change in the logsum); and driving saved.
    """

    def __init__(self, flows: Assignment, market: Market, choice: Choice, walk_m: Floats, disagreement: float) -> None:
        self.scenario: Scenario = flows.scenario
        self.flows = flows
        scale = self.scenario.demand.scale
        choice = choice.scaled(scale)
        self.journeys_per_hour = market.journeys * scale
        self.riders_per_hour = float(choice.trips.sum())
        self.riders_from = (
            {"unknown": self.riders_per_hour}
            if market.all_ride
            else dict(zip(MODES, choice.by_mode.tolist(), strict=True))
        )
        self.shares_today = dict(zip(MODES, market.shares.tolist(), strict=True))
        self.hours_gained = float(choice.benefit_minutes.sum()) / 60
        self.car_km_saved = float(choice.car_km.sum())
        self._places = market.ends.assign(journeys=market.ends.journeys * scale, riders=choice.by_end, walk_m=walk_m)
        self._transfers = market.transfers * scale
        self._disagreement = disagreement

    @property
    def places(self) -> pd.DataFrame:
        """One row for each point at which journeys start or end, with the ``journeys`` and ``riders`` that do.

        ``walk_m`` is to the nearest station, and infinite beyond a walk. A rail stop has its ``name``.
        """
        return self._places.copy(deep=False)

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
            notes.append(
                NoteCode.ALL_RIDE.warning(
                    "Every journey rides that has a station within a walk of each end, and not the same one."
                )
            )
        elif not np.allclose(list(self.shares_today.values()), todays_shares(choice), atol=0.005):
            notes.append(
                NoteCode.SHARES_NOT_MET.warning(
                    "Today's shares cannot be met: too many journeys have no way on foot or by bicycle."
                )
            )
        if choice.riders_per_hour is not None:
            notes.append(
                NoteCode.RIDERS_FIXED.warning(
                    f"The total is fixed at {choice.riders_per_hour:,.0f} riders an hour, and is no forecast."
                )
            )
        if not self.riders_per_hour:
            notes.append(
                NoteCode.NO_RIDERS.warning(
                    "Nobody rides: no journey has a station within a walk of both ends, with guideway between."
                )
            )
        if self._disagreement:
            notes.append(
                NoteCode.RIDERS_NOT_CONVERGED.warning(
                    f"Riders and congested ride times still disagree by {self._disagreement:.1%} of the riders."
                )
            )
        return notes + self.flows.notes

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        names = ["journeys_per_hour", "riders_per_hour", "riders_from", "shares_today", "hours_gained", "car_km_saved"]
        return {
            "status": self.flows.status,
            **{name: getattr(self, name) for name in names},
            "transfers_per_hour": self._transfers,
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
        rows += [(f"From {mode}", count) for mode, count in self.riders_from.items()]
        return summary_html("Riders", [(label, f"{value:,.0f}") for label, value in rows], self.notes)
