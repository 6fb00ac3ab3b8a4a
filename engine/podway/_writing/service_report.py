"""The report's part on service: simulated figures, charts, and a short playback."""

import json
from html import escape

from podway._analysis import service_indicators
from podway._assignment import Assignment
from podway._base import InputError
from podway._drawing import line_chart, service_view
from podway._simulation import Simulation, simulate

_PLAYBACK_S = 180.0


def service_sections(flows: Assignment, simulation: Simulation | None) -> dict[str, str]:
    """Return the section by its title: on a simulation, or else on the scenario's adopted fleet, if it has one."""
    service = flows.scenario.service
    if simulation is not None:
        return {"Service": _section(simulation, "")}
    if not service.simulated or service.fleet_factor is None:
        return {}
    fleet = max(round(service.fleet_factor * (flows.fleet + flows.fleet_at_stations)), 1)
    try:
        again = simulate(flows.scenario, fleet=fleet)
    except InputError as error:
        return {"Service": f'<p class="note">The adopted fleet could not be simulated. {escape(str(error))}</p>'}
    return {"Service": _section(again, "This is the adopted fleet, simulated afresh under steady demand. ")}


def _section(result: Simulation, opening: str) -> str:
    service, settings = result.flows.scenario.service, result.summary()
    about = (
        f"{opening}The target, {100 * service.target_share:g}% of waits within {service.target_wait_s:g} s, is "
        f"{'met' if result.meets_target else 'not met'} with {result.vehicles:,} vehicles in service. The static floor "
        f"is {result.static_fleet:,.0f}. Figures are estimated, with 95% intervals, from {result.requests:,} parties "
        f"(runs: {settings['runs']} of {settings['hours']:g} h; empty vehicles: {settings['policy']})."
    )
    if result.stable and result.vehicles < result.static_fleet:
        about += " The floor is for steady demand with one party a vehicle: sharing, or less demand, takes fewer."
    if result.stable and not settings["ideal"]:
        about += f" The costs are for this fleet plus {service.spare_share:.0%} spares."
    view = service_view(result, _PLAYBACK_S).data
    # A frame of its own keeps this map's view apart from that of the flows.
    data = json.dumps({**view, "frame": "service", "tiles": False, "stamp": 1}).replace("<", "\\u003c")
    draw = f'drawMap(document.getElementById("service-map"), {data})'
    parts = [
        f"<p>{escape(about)}</p>",
        *(f'<p class="note">{escape(note)}</p>' for note in result.notes if note not in result.flows.notes),
        '<div class="figures">',
        *(
            f'<div title="{escape(each.meaning)}">{each.label}<b>{escape(each.text)}</b></div>'
            for each in service_indicators(result)
        ),
        '</div><div id="service-map" style="height: 600px"></div>',
        f'<div class="charts">{_charts(result)}</div>',
        f'<script>addEventListener("DOMContentLoaded", () => {draw});</script>',
    ]
    return "\n".join(parts)


def _charts(result: Simulation) -> str:
    charts = {}
    curve, periods = result.curve.dropna(subset="mean_wait_s"), result.over_time
    if len(curve) > 1:
        charts["Wait against fleet"] = line_chart(
            curve.vehicles.to_numpy(), curve.mean_wait_s.to_numpy(), "Vehicles in service", "Mean wait (s)"
        )
    if result.stable and len(periods) > 1:
        charts["Wait over time"] = line_chart(
            periods.minute.to_numpy(), periods.mean_wait_s.to_numpy(), "Minute", "Mean wait (s)"
        )
    return "".join(
        f'<figure style="max-width: 510px"><figcaption>{title}</figcaption>{svg}</figure>'
        for title, svg in charts.items()
    )
