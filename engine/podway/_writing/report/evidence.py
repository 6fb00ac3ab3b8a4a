"""The report's evidence on riders, flows, costs and the design."""

import numpy as np

from podway._analysis import cost_curve, cost_indicators, indicators, worst_stretches
from podway._assignment import Assignment
from podway._base import money
from podway._drawing import line_chart
from podway._economics import costs
from podway._model import Scenario, Standing, design_standing, is_edited, is_prt
from podway._writing.report import html
from podway._writing.report.findings import Findings

_TODAY = {"walk": "walk", "cycle": "cycle", "car": "drive", "transit": "take transit"}
_WORST_STRETCHES = 6


def riders_section(found: Findings) -> str:
    """Return who would ride, where that is known, and the stations."""
    result = found.riders
    stations = found.flows.stations
    if not len(stations):
        return ""
    ends = stations.boardings + stations.alightings
    busiest = f"The busiest station is {stations.name[ends.idxmax()]}."
    if result is None or not result.riders_per_hour:
        return html.section("Stations", busiest, _stations(found))
    share = result.riders_per_hour / result.journeys_per_hour
    finding = f"PRT would carry {share:.1%} of the area's {result.journeys_per_hour:,.0f} journeys an hour. {busiest}"
    sentences = [
        f"Of all starts and ends of journeys, {result.within_walk['journey_ends']:.0%} are within a walk of a station."
    ]
    if "unknown" not in result.riders_from:
        by_mode = sorted(result.riders_from.items(), key=lambda item: -item[1])
        today = ", ".join(f"{count / result.riders_per_hour:.0%} {_TODAY[mode]}" for mode, count in by_mode)
        sentences.append(f"Today these riders travel otherwise: {today}.")
    return html.section("Riders", finding, html.paragraph(*sentences), _stations(found))


def _stations(found: Findings) -> str:
    scenario = found.scenario
    stations = found.flows.stations
    columns = {
        "Station": stations.name,
        "Boarding an hour": stations.boardings,
        "Alighting an hour": stations.alightings,
    }
    if not is_prt(scenario):
        return html.table(list(columns), zip(*columns.values(), strict=True))
    columns["Berths"] = stations.berths
    if found.simulation is not None and found.simulation.stable:
        waits = found.simulation.stations.mean_wait_s
        columns["Mean wait (s)"] = waits.astype(object).where(waits.notna(), "\N{EN DASH}")
    rows = sorted(zip(*columns.values(), strict=True), key=lambda row: -row[1] - row[2])
    return html.table(list(columns), rows) + html.paragraph("A berth is a place for one vehicle to stop.", kind="small")


def flows_section(flows: Assignment) -> str:
    worst = worst_stretches(flows, _WORST_STRETCHES)
    if worst.empty:
        return html.section("Flows", "No link carries any traffic.", html.notes(flows.notes))
    finding = f"The fullest stretch runs at {worst.load.iloc[0]:.0%} of its capacity: {worst.place[0]}."
    if is_prt(flows.scenario) and flows.congested_km:
        finding += f" On {flows.congested_km:,.2f} km of track, vehicles have to slow down."
    elif is_prt(flows.scenario):
        finding += " Traffic slows no vehicle down."
    rows = zip(worst.place, worst.flow, worst.load.map("{:.0%}".format), strict=True)
    return html.section(
        "Flows",
        finding,
        html.figures(indicators(flows)[1:7] if is_prt(flows.scenario) else []),
        html.table(["The most loaded stretches", "Vehicles an hour, each way", "Of capacity"], rows),
        html.panels(_charts(flows)),
        html.notes(flows.notes),
    )


def _charts(flows: Assignment) -> dict[str, str]:
    links = flows.links.sort_values("load", ascending=False)
    km = np.append(0, (links.length_m * links.tracks).cumsum() / 1000)
    loads = 100 * np.append(links.load[:1], links.load)
    charts = {"How full the network is": line_chart(km, loads, "Kilometres of track", "% of capacity")}
    if is_prt(flows.scenario):
        curve = cost_curve(flows.scenario)
        charts["How a track slows as it fills"] = line_chart(
            curve.flow, curve.seconds, "Vehicles an hour", "Seconds for 1 km"
        )
    return charts


def costs_section(flows: Assignment) -> str:
    priced = costs(flows)
    items = priced.table[~priced.table["item"].str.endswith("time")]
    dearest = items.loc[items.capital.idxmax()]
    finding = (
        f"{dearest['item']} is the largest item, at {dearest.capital / (priced.capital or 1):.0%} of the capital. "
        f"With the capital spread over its lifetime, a trip costs {money(priced.per_trip, priced.currency)}."
    )
    rows = [
        [row.item, *(money(value, priced.currency) if value else "" for value in (row.capital, row.a_year))]
        for row in items.itertuples()
    ]
    rows.append(["In all", *(each.text for each in cost_indicators(priced)[:2])])
    beyond = "The verdict adds a depot, contingency, upkeep and a control room to these."
    return html.section(
        "Costs", finding, html.table(["Item", "Capital", "A year"], rows), html.paragraph(beyond, kind="small")
    )


def design_section(scenario: Scenario) -> str:
    """Return how near the network is to the best one, if Podway designed it."""
    gap = scenario.record.design_gap
    if gap is None:
        return ""
    if is_edited(scenario):
        finding = "Podway designed this network, and the planner has changed it since."
    elif design_standing(scenario) is Standing.OUT_OF_DATE:
        finding = (
            "Demand, prices or the vehicle have changed since this network was designed. Another may now be better."
        )
    else:
        finding = f"The search that chose this network proved that no other is more than {gap:.1%} better."
    scope = (
        "Where stations are chosen, that is a share of the yearly benefits, and holds for this network's riders and "
        "those that each station left out would add. It says how good the search was, not how sure the forecast is."
    )
    return html.section("The design", finding, html.paragraph(scope) if finding.startswith("The search") else "")
