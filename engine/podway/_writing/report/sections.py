"""The figures, tables and charts of each section of the report. An empty section is left out."""

from typing import Any

from podway._analysis import (
    assumptions,
    cost_indicators,
    fleet_in_service,
    headline,
    indicators,
    route_km,
    service_indicators,
    worst_stretches,
)
from podway._appraisal import Appraisal, appraisal_indicators, variants_table
from podway._assignment import Assignment
from podway._base import NoteCode, Severity, money
from podway._demand import Riders
from podway._drawing import (
    View,
    cost_curve_chart,
    counts_chart,
    fleet_chart,
    flow_view,
    load_chart,
    sensitivity_chart,
    service_view,
    waits_chart,
    years_chart,
)
from podway._economics import costs, prices_are_default
from podway._model import (
    HORIZON_LABELS,
    Scenario,
    Standing,
    demand_label,
    design_standing,
    is_all_corridors,
    is_edited,
    is_prt,
    riders_are_stale,
    trips_are_riders,
)
from podway._simulation import Simulation
from podway._writing.report.findings import Findings

Section = dict[str, Any]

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
        "costs": _costs(found.flows) if is_prt(found.scenario) else {},
        "verdict": _verdict(found.appraisal) if found.appraisal else {},
        "design": _design(found.scenario),
        "alternatives": _alternatives(found) if found.alternatives else {},
        "assumptions": _assumptions(found),
    }


def _map(name: str, view: View) -> dict[str, Any]:
    """Return a map without tiles. Its name keeps its view apart from the others'."""
    return {**view.data, "frame": name, "tiles": False, "stamp": 1}


def _front(found: Findings) -> Section:
    flows = found.flows
    view = flow_view(flows)
    view.highlight(flows.bottlenecks)
    warnings = [*found.faults, *(note for note in flows.notes if note.severity is Severity.ERROR)]
    section: Section = {"map": _map("map", view), "warnings": warnings}
    if not is_prt(flows.scenario):
        return section | {"links": flows.scenario.network.links.built.sum(), "figures": headline(flows)}
    source = _demand_source(found)
    return section | {
        "route_km": route_km(flows),
        "fleet": fleet_in_service(flows),
        "all_corridors": is_all_corridors(flows.scenario),
        "trips": flows.trips_carried,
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
        "figures": indicators(flows)[1:7] if is_prt(flows.scenario) else [],
        "rows": [(row.place, row.flow, f"{row.load:.0%}") for row in worst.itertuples()],
        "load_chart": load_chart(flows),
        "cost_chart": cost_curve_chart(flows.scenario) if is_prt(flows.scenario) else None,
    }


def _service(result: Simulation) -> Section:
    settings = result.flows.scenario.service
    return {
        "settings": settings,
        "target_percent": 100 * settings.target_share,
        "summary": result.summary(),
        "notes": [note for note in result.notes if note not in result.flows.notes],
        "figures": service_indicators(result),
        "map": _map("service-map", service_view(result, _PLAYBACK_S)),
        "fleet_chart": fleet_chart(result) if result.curve.mean_wait_s.count() > 1 else None,
        "waits_chart": waits_chart(result) if result.stable and len(result.over_time) > 1 else None,
    }


def _costs(flows: Assignment) -> Section:
    priced = costs(flows)
    budget = flows.scenario.record.budget
    items = priced.table[~priced.table["item"].isin(["Riders' time", "Empties' time"])]
    largest = items.loc[items.capital.idxmax()]
    rows = [
        [row.item, *(money(value, priced.currency) if value else "" for value in (row.capital, row.a_year))]
        for row in items.itertuples()
    ]
    return {
        "capital": priced.capital,
        "within_budget": budget is None or priced.capital <= budget,
        "default_prices": prices_are_default(flows.scenario),
        "largest": largest["item"],
        "largest_share": largest.capital / (priced.capital or 1),
        "per_trip": priced.per_trip,
        "rows": [*rows, ["In all", *(each.text for each in cost_indicators(priced)[:2])]],
    }


def _verdict(result: Appraisal) -> Section:
    table = result.sensitivity.set_index("assumption")
    changes = (table.turns_at / table.value - 1).dropna()  # at which the net present value is zero
    named = {"Trips": "riders", "Construction prices": "construction prices"}
    return {
        "figures": appraisal_indicators(result),
        "years_chart": years_chart(result),
        "sensitivity_chart": sensitivity_chart(result),
        "present_values": [
            (row.item, money(row.present_value if row.side == "benefit" else -row.present_value, result.currency))
            for row in result.items.itertuples()
        ],
        "switching_values": [(name, turn or "Never") for name, turn in table.turn.items()],
        "switching_changes": {words: changes[name] for name, words in named.items() if name in changes},
        "notes": [note for note in result.notes if note not in result.flows.notes],
    }


def _design(scenario: Scenario) -> Section:
    if scenario.record.design_gap is None:
        return {}
    return {
        "gap": scenario.record.design_gap,
        "edited": is_edited(scenario),
        "out_of_date": design_standing(scenario) is Standing.OUT_OF_DATE,
    }


def _alternatives(found: Findings) -> Section:
    """`best` has the highest net present value, if the money can be compared. `better` names it, if an alternative."""
    proposal = found.appraisal
    variants = [("The proposal", proposal or found.flows), *found.alternatives]
    table = variants_table(variants)
    section: Section = {"head": list(table.columns), "rows": table.to_numpy().tolist(), "best": None, "better": None}
    appraised = [(name, each) for name, each in variants if isinstance(each, Appraisal)]
    if proposal is None or len(appraised) < 2 or len({each.currency for _, each in appraised}) > 1:
        return section
    name, best = max(appraised, key=lambda variant: variant[1].net_present_value)
    gain = best.net_present_value - proposal.net_present_value
    return section | {"best": best, "better": None if best is proposal else name, "gain": gain}


def _assumptions(found: Findings) -> list[list[str]]:
    rows = assumptions(found.flows).to_numpy().tolist()
    if found.appraisal is not None:
        unused = "trip_worth" if found.appraisal.car_km_saved is not None else ""
        rows += [
            [label, f"{getattr(found.scenario.horizon, name):,.10g}", "Assumed"]
            for name, label in HORIZON_LABELS.items()
            if name != unused
        ]
    return rows
