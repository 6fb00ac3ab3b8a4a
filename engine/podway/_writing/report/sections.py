"""The figures, tables and charts of each section of the report. An empty section is left out."""

from typing import Any

from podway._analysis import assumptions, headline, route_km, service_indicators, street_fit, worst_stretches
from podway._appraisal import Bus
from podway._assignment import Assignment
from podway._base import NoteCode, Severity
from podway._drawing import bus_view, fleet_chart, flow_view, load_chart, service_view
from podway._model import Scenario, demand_label, is_all_corridors, is_prt, target_text, trips_are_riders
from podway._simulation import Simulation
from podway._writing.appraisal import bus_lines_table
from podway._writing.report.findings import Findings
from podway._writing.report.money import (
    alternatives_section,
    costs_section,
    design_section,
    real_systems_section,
    verdict_section,
)
from podway._writing.report.parts import Section, map_data
from podway._writing.report.riders import riders_section, today_section

_WORST_STRETCHES = 5
_PLAYBACK_S = 180.0
# The simulation's other figures are other ways to count the same times and vehicles.
_SERVICE_FIGURES = ("Mean wait", "Nine in ten within", "Worst station", "Mean ride", "Empty running")


def sections_of(found: Findings) -> dict[str, Any]:
    """Return each section under the name that the templates know it by."""
    scenario = found.scenario
    riders = found.riders if found.riders and found.riders.riders_per_hour else None
    return {
        "front": _front(found),
        "today": today_section(riders) if riders and "unknown" not in riders.riders_from else {},
        "riders": riders_section(riders, scenario) if riders else {},
        "network": _network(scenario) if is_prt(scenario) else {},
        "stations": _stations(found),
        "loads": _loads(found.flows),
        "service": _service(found.simulation) if found.simulation else {},
        "costs": costs_section(found) if is_prt(scenario) else {},
        "verdict": verdict_section(found.appraisal, found.riders) if found.appraisal else {},
        "bus": _bus(found.appraisal.bus, scenario) if found.appraisal and found.appraisal.bus else {},
        "alternatives": alternatives_section(found) if found.alternatives else {},
        "real": real_systems_section(found) if is_prt(scenario) else {},
        "design": design_section(found),
        "assumptions": assumptions(found.priced_flows).to_numpy().tolist(),
    }


def _front(found: Findings) -> Section:
    flows = found.flows
    view = flow_view(flows)
    view.highlight(flows.bottlenecks)
    warnings = [*found.warnings, *(note for note in flows.notes if note.severity is Severity.ERROR)]
    missing = [note for note in flows.scenario.notes if note.code is NoteCode.MAP_INCOMPLETE]
    section: Section = {"map": map_data("map", view), "warnings": [*missing, *warnings]}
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


def _network(scenario: Scenario) -> Section:
    links = scenario.network.links
    built = links[links.built & (links.tracks > 0)]
    fit = street_fit(scenario)
    streets = fit.stretches.groupby(fit.stretches.name.replace("", "Unnamed"), sort=False)
    tight = streets.agg({"width_m": "min", "length_m": "sum"}).head(_WORST_STRETCHES)
    return {
        "two_way_share": built.length_m[built.two_way].sum() / (built.length_m.sum() or 1),
        "fit_notes": fit.notes,
        "tight": [(name, f"{row.width_m:.1f} m", f"{row.length_m:,.0f} m") for name, row in tight.iterrows()],
        "cramped": fit.stations.name.tolist(),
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
        "load_chart": None if is_prt(flows.scenario) else load_chart(flows),
    }


def _service(result: Simulation) -> Section:
    settings = result.flows.scenario.service
    return {
        "settings": settings,
        "target": target_text(settings),
        "summary": result.summary(),
        "notes": [note for note in result.notes if note not in result.flows.notes],
        "figures": [each for each in service_indicators(result) if each.label in _SERVICE_FIGURES],
        "map": map_data("service-map", service_view(result, _PLAYBACK_S)),
        "fleet_chart": fleet_chart(result) if result.curve.mean_wait_s.count() > 1 else None,
    }


def _bus(bus: Bus, scenario: Scenario) -> Section:
    lines = bus_lines_table(bus, scenario)
    return {
        "map": map_data("bus-map", bus_view(scenario, bus)),
        "lines": [
            (f"{row.line}: {row.stops}", f"{row.km:.1f} km", f"{row.headway_minutes:.2g} min")
            for row in lines.itertuples()
        ],
    }
