"""Journeys by any mode, and how travellers choose among the modes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from podway._base import MAX_STATIONS, Floats, InputError, Settings, require_at_most
from podway._model.columns import Column
from podway._model.parts import POINT_COLUMNS, Provenance, TableField

MODES = ("walk", "cycle", "car", "transit")
PERIODS = ("morning", "evening", "off-peak", "night")
_END_COLUMNS = {
    **POINT_COLUMNS,
    "zone": Column("count", least=0),
    "leaving": Column("number", 1.0, least=0),
    "arriving": Column("number", 1.0, least=0),
}
_FLOW_COLUMNS = {
    "origin": Column("count", least=0),
    "destination": Column("count", least=0),
    "journeys": Column("number", least=0),
}


class JourneyModel(Settings):
    """How to generate a weekday's journeys from a scenario's places. The defaults are from travel surveys.

    Parameters
    ----------
    period
        The hour that the trips and flows are for: the peak of the ``morning`` or the ``evening``, or a mean hour
        ``off-peak`` (10 to 15 o'clock) or at ``night`` (19 to 7).
    per_resident, per_job
        Journeys a day: of each resident, and from each workplace on errands.
    peak_share, off_peak_share
        The share of the region's journeys of a day that falls in one such hour.
    median_km
        Half of all journeys are shorter than this in a straight line. It sets how many stay within the area.
    surrounding_density
        Residents a km² around the study area, an assumption. More of them draw more journeys across its edge.
    """

    period: Literal["morning", "evening", "off-peak", "night"] = "morning"
    per_resident: float = Field(default=2.74, ge=0, le=20)
    per_job: float = Field(default=0.92, ge=0, le=20)
    peak_share: float = Field(default=0.114, ge=0, le=1)
    off_peak_share: float = Field(default=0.053, ge=0, le=1)
    median_km: float = Field(default=2.1, ge=0.2, le=50)
    surrounding_density: float = Field(default=3000.0, ge=10, le=1e5)


@dataclass(frozen=True, eq=False, repr=False)
class Journeys:
    """A planner's own journeys an hour, between zones. Immutable.

    Parameters
    ----------
    ends
        The points at which journeys start and end: ``x``, ``y``, the number of their ``zone``, and their weights
        among the zone's points for ``leaving`` and ``arriving``. A zone may be a single point.
    flows
        The numbers of an ``origin`` and a ``destination`` zone, and the ``journeys`` an hour.
    source
        Where they come from.
    all_ride
        Whether every journey rides that has a station within a walk of each end, with no choice of mode.
    """

    ends: TableField = TableField(_END_COLUMNS, "journey end")
    flows: TableField = TableField(_FLOW_COLUMNS, "journey")
    source: Provenance = Provenance(label="observed", text="supplied by the planner")
    all_ride: bool = False

    def __post_init__(self) -> None:
        ends = self.ends
        flows = self.flows
        require_at_most(len(ends), MAX_STATIONS, "ends of journeys", "The table")
        for column, weight in (("origin", "leaving"), ("destination", "arriving")):
            if not flows[column].isin(ends.zone[ends[weight] > 0]).all():
                raise InputError(f"Some journeys' {column} is a zone that has no point with a weight for {weight}.")

    def __repr__(self) -> str:
        return f"<Journeys: {self.flows.journeys.sum():,.0f} an hour between {len(self.ends):,} points>"


class ModeChoice(Settings):
    """How travellers choose. Every default is an assumption, to be replaced by local figures.

    Parameters
    ----------
    walk_share, cycle_share, car_share, transit_share
        Today's shares of the city's journeys, as a travel survey gives them. They count in proportion.
    fare, transit_fare
        For one ride on PRT and on transit.
    joint_ticket
        Whether transit's ticket is good on PRT too, so that every journey pays `transit_fare` once.
    value_of_time
        What an hour is worth to travellers as they weigh fares. Without it, the one in `Economics` serves.
    bonus_minutes
        By how many minutes of riding PRT is liked better than transit, other things being equal.
    walk_reach_m
        The longest walk to or from a station, along streets and paths.
    wait_s, lost_s
        The wait for a vehicle, and what a ride loses to acceleration, turns and merges. A `Simulation` sets both.
    stairs_s
        On stairs or in lifts, at both stations together. It counts as walking.
    transit_speed_kph, transit_wait_s
        For transit without a timetable. The speed is from stop to stop, with all detours and changes.
    riders_per_hour
        The riders in all, for a planner who knows them. The choice then only says where they travel.
    """

    walk_share: float = Field(default=0.35, ge=0, le=100)
    cycle_share: float = Field(default=0.18, ge=0, le=100)
    car_share: float = Field(default=0.30, ge=0, le=100)
    transit_share: float = Field(default=0.17, gt=0, le=100)
    fare: float = Field(default=2.0, ge=0, le=1e9)
    transit_fare: float = Field(default=2.0, ge=0, le=1e9)
    joint_ticket: bool = False
    value_of_time: float | None = Field(default=None, gt=0, le=1e12)
    bonus_minutes: float = Field(default=0.0, ge=-120, le=120)
    walk_reach_m: float = Field(default=800.0, ge=50, le=2000)
    wait_s: float = Field(default=60.0, ge=0, le=3600)
    lost_s: float = Field(default=0.0, ge=0, le=3600)
    stairs_s: float = Field(default=60.0, ge=0, le=3600)
    transit_speed_kph: float = Field(default=8.57, ge=1, le=200)
    transit_wait_s: float = Field(default=300.0, ge=0, le=7200)
    riders_per_hour: float | None = Field(default=None, ge=0, le=1e8)


def todays_shares(choice: ModeChoice) -> Floats:
    """Return the share of each of `MODES`."""
    shares = np.array([choice.walk_share, choice.cycle_share, choice.car_share, choice.transit_share])
    return shares / shares.sum()


def entered_percent(choice: ModeChoice) -> float:
    """Return what today's shares add up to, in per cent, whether they were entered as fractions or as percentages."""
    total = choice.walk_share + choice.cycle_share + choice.car_share + choice.transit_share
    return total if total > 10 else 100 * total


# Percentages in the order of `MODES`, and their survey.
_SURVEYS = {
    "berlin": ((30, 18, 26, 27), "Berlin's travel survey, SrV 2018"),
    "cologne": ((33, 25, 25, 17), "Cologne's travel survey, Mobilitätserhebung 2022"),
    "portland": ((9, 3, 84, 4), "Metro's household survey of the Portland region, 2011"),
}


def with_surveyed_shares(choice: ModeChoice, city: str) -> ModeChoice:
    """Return the settings with the shares of a city whose survey Podway has."""
    percent = _SURVEYS[city][0]
    return choice.replace(**{f"{mode}_share": share / 100 for mode, share in zip(MODES, percent, strict=True)})


def shares_source(choice: ModeChoice) -> Provenance:
    """Return where today's shares come from."""
    for city, (_, survey) in _SURVEYS.items():
        if np.allclose(todays_shares(choice), todays_shares(with_surveyed_shares(choice, city))):
            return Provenance(label="observed", text=survey)
    is_default = np.allclose(todays_shares(choice), todays_shares(ModeChoice()))
    return Provenance(label="assumed", text="Podway's defaults" if is_default else "set for this study")
