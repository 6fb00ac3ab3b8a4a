"""The figures, tables and charts of each section of the report. An empty section is left out."""

from typing import Any

from podway._analysis import (
    assumptions,
    headline,
    route_km,
    service_indicators,
    worst_stretches,
)
from podway._appraisal import Bus
from podway._assignment import Assignment
from podway._base import NoteCode, Severity
from podway._demand import Riders
from podway._drawing import (
    View,
    bus_view,
    cost_curve_chart,
    counts_chart,
    fleet_chart,
    flow_view,
    load_chart,
    service_view,
    waits_chart,
)
from podway._model import (
    Scenario,
    demand_label,
    is_all_corridors,
    is_prt,
    riders_are_stale,
    target_text,
    trips_are_riders,
)
from podway._simulation import Simulation
from podway._writing.appraisal import bus_lines_table
from podway._writing.report.findings import Findings
from podway._writing.report.money import Section, alternatives_section, costs_section, design_section, verdict_section

_WORST_STRETCHES = 6
_PLAYBACK_S = 180.0


def sections_of(found: Findings) -> dict[str, Any]:
    """Return each section under the name that the templates know it by."""
    return {
        "front": _front(found),
        "riders": _riders(found.riders, found.scenario) if found.riders else {},
        "stations": _stations(found),
        "loads": _loads(found.flows),
        "service": _service(found.simulation) if found.simulation else {},
        "costs": costs_section(found) if is_prt(found.scenario) else {},
        "verdict": verdict_section(found.appraisal, found.riders) if found.appraisal else {},
        "bus": _bus(found.appraisal.bus, found.scenario) if found.appraisal and found.appraisal.bus else {},
        "design": design_section(found),
        "alternatives": alternatives_section(found) if found.alternatives else {},
        "assumptions": assumptions(found.priced_flows).to_numpy().tolist(),
    }


def _map(name: str, view: View) -> dict[str, Any]:
    """Return a map without tiles. Its name keeps its view apart from the others'."""
    return {**view.data, "frame": name, "tiles": False, "stamp": 1}


def _front(found: Findings) -> Section:
    flows = found.flows
    view = flow_view(flows)
    view.highlight(flows.bottlenecks)
    warnings = [*found.warnings, *(note for note in flows.notes if note.severity is Severity.ERROR)]
    missing = [note for note in flows.scenario.notes if note.code is NoteCode.MAP_INCOMPLETE]
    section: Section = {"map": _map("map", view), "warnings": [*missing, *warnings]}
    if not is_prt(flows.scenario):
        return section | {"links": flows.scenario.network.links.built.sum(), "figures": headline(flows)}
    source = _demand_source(found)
    return section | {
        "route_km": route_km(flows),
        "all_corridors": is_all_corridors(flows.scenario),
        "trips": found.priced_flows.trips_carried,
        "demand_source": source,
        "demand_label": "assumed" if source in ("supplied", "set total") else demand_label(flows.scenario),
    }


def _demand_source(found: Findings) -> str:
    scenario = found.scenario
    if demand_label(scenario) == "supplied":
        return "supplied"
    if not trips_are_riders(scenario):
        return "generated"
    if scenario.choice.riders_per_hour is not None:
        return "set total"
    if demand_label(scenario) == "synthetic":
        return "synthetic places"
    if found.riders is not None and "unknown" in found.riders.riders_from:
        return "catchment"
    return "mode choice"


def _riders(result: Riders, scenario: Scenario) -> Section:
    if not result.riders_per_hour:
        return {}
    modes = [] if "unknown" in result.riders_from else sorted(result.riders_from.items(), key=lambda item: -item[1])
    counts = result.counts
    notes = [note for note in result.scenario.notes if note.code is NoteCode.RIDERS_CORRECTED]
    return {
        "day": result.riders_per_day,
        "year": result.riders_per_year,
        "hour": result.riders_per_hour,
        "minutes_gained": result.minutes_gained_per_rider,
        "periods": [(row.period.capitalize(), row.hours, row.riders_per_hour) for row in result.periods.itertuples()],
        "counts_chart": None if counts is None or counts.empty else counts_chart(counts, result.counts_factor),
        "notes": notes + [note for note in result.notes if note not in result.flows.notes],
        "stored_trips": scenario.demand.total if riders_are_stale(scenario) else None,
        "share": result.riders_per_hour / result.journeys_per_hour,
        "journeys": result.journeys_per_hour,
        "within_walk": result.within_walk["journey_ends"],
        "modes_today": {mode: count / result.riders_per_hour for mode, count in modes},
    }


def _stations(found: Findings) -> Section:
    stations = found.flows.stations
    if not len(stations):
        return {}
    columns = {
        "Station": stations.name,
        "Boarding an hour": stations.boardings,
        "Alighting an hour": stations.alightings,
    }
    if is_prt(found.scenario):
        columns["Berths"] = stations.berths
    if found.simulation is not None and found.simulation.stable:
        waits = found.simulation.stations.mean_wait_s
        columns["Mean wait (s)"] = waits.astype(object).where(waits.notna(), "\N{EN DASH}")
    rows = list(zip(*columns.values(), strict=True))
    if is_prt(found.scenario):
        rows.sort(key=lambda row: -row[1] - row[2])
    busiest = stations.name[(stations.boardings + stations.alightings).idxmax()]
    return {"busiest": busiest, "head": list(columns), "rows": rows}


def _loads(flows: Assignment) -> Section:
    worst = worst_stretches(flows, _WORST_STRETCHES)
    if worst.empty:
        return {}
    return {
        "fullest": worst.iloc[0].to_dict(),
        "rows": [(row.place, row.flow, f"{row.load:.0%}") for row in worst.itertuples()],
        "load_chart": load_chart(flows),
        "cost_chart": cost_curve_chart(flows.scenario) if is_prt(flows.scenario) else None,
    }


def _service(result: Simulation) -> Section:
    settings = result.flows.scenario.service
    return {
        "settings": settings,
        "target": target_text(settings),
        "summary": result.summary(),
        "notes": [note for note in result.notes if note not in result.flows.notes],
        "figures": service_indicators(result),
        "map": _map("service-map", service_view(result, _PLAYBACK_S)),
        "fleet_chart": fleet_chart(result) if result.curve.mean_wait_s.count() > 1 else None,
        "waits_chart": waits_chart(result) if result.stable and len(result.over_time) > 1 else None,
    }


def _bus(bus: Bus, scenario: Scenario) -> Section:
    lines = bus_lines_table(bus, scenario)
    return {
        "map": _map("bus-map", bus_view(scenario, bus)),
        "lines": [
            (f"{row.line}: {row.stops}", f"{row.km:.1f} km", f"{row.headway_minutes:.2g} min")
            for row in lines.itertuples()
        ],
    }
