"""The sections of the report that tell of people: how they travel today, and who would ride."""

import pandas as pd

from podway._analysis import BY_PRT, TODAY, JourneyComparison, place_name, typical_journeys
from podway._base import NoteCode
from podway._demand import Riders, sources_of
from podway._drawing import MODE_LABELS, counts_chart, demand_view
from podway._model import Scenario, Transit, riders_are_stale
from podway._writing.report.parts import Section, map_data

_NOT_A_VEHICLE = ("walk", "wait", "stairs")


def today_section(result: Riders) -> Section:
    scenario = result.scenario
    counts = result.counts
    return {
        "sources": sources_of(scenario),
        "stops": _stops_by_kind(scenario.transit) if scenario.transit else [],
        "shares": result.shares_today,
        "counts_chart": None if counts is None or counts.empty else counts_chart(counts, result.counts_factor),
        "notes": [note for note in result.notes if note.code is NoteCode.COUNTS_FACTOR],
    }


def riders_section(result: Riders, stored: Scenario) -> Section:
    """`stored` is the scenario of the report's flows, whose trips may be older than these riders."""
    choose_a_mode = "unknown" not in result.riders_from
    modes = sorted(result.riders_from.items(), key=lambda item: -item[1]) if choose_a_mode else []
    told_elsewhere = (NoteCode.COUNTS_FACTOR, NoteCode.FORECAST_ACCURACY)
    notes = [note for note in result.scenario.notes if note.code is NoteCode.RIDERS_CORRECTED]
    notes += [note for note in result.notes if note not in result.flows.notes and note.code not in told_elsewhere]
    has_gains = result.minutes_gained_per_rider is not None
    return {
        "day": result.riders_per_day,
        "year": result.riders_per_year,
        "hour": result.riders_per_hour,
        "minutes_gained": result.minutes_gained_per_rider,
        "periods": [(row.period.capitalize(), row.hours, row.riders_per_hour) for row in result.periods.itertuples()],
        "notes": notes,
        "stored_trips": stored.demand.total if riders_are_stale(stored) else None,
        "share": result.riders_per_hour / result.journeys_per_hour,
        "journeys": result.journeys_per_hour,
        "within_walk": result.within_walk["journey_ends"],
        "modes_today": {mode: count / result.riders_per_hour for mode, count in modes},
        "typical": [_journey_row(each) for each in typical_journeys(result)] if has_gains else [],
        "map": map_data("gains-map", demand_view(result, "Gains")) if has_gains else None,
    }


def _stops_by_kind(transit: Transit) -> list[tuple[str, int, str]]:
    """Return each kind of transit with its stops, and the stop with the most departures."""
    rows = []
    for kind, stops in transit.stops.groupby("kind"):
        busiest = stops.loc[stops.departures.idxmax()]
        rows.append((MODE_LABELS[kind], len(stops), f"{busiest['name']}: {busiest.departures:,.0f}"))
    return rows


def _journey_row(journey: JourneyComparison) -> list[str]:
    start, end = (place_name(journey.scenario, point) for point in (journey.origin, journey.destination))
    row = [f"{start} to {end}"]
    for way in (TODAY, BY_PRT):
        total = journey.totals.loc[way]
        row += [_vehicles(journey.legs[journey.legs.way == way]), f"{total.minutes:.0f}", f"{total.fare:,.2f}"]
    return row


def _vehicles(legs: pd.DataFrame) -> str:
    return ", ".join(MODE_LABELS[mode] for mode in legs["mode"] if mode not in _NOT_A_VEHICLE) or MODE_LABELS["walk"]
