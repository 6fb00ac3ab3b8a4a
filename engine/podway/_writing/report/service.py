"""The report's section on service: simulated figures, charts, and a short playback."""

from podway._analysis import service_indicators
from podway._drawing import line_chart, service_view
from podway._simulation import Simulation
from podway._writing.report import html

_PLAYBACK_S = 180.0


def service_section(result: Simulation) -> str:
    service = result.flows.scenario.service
    settings = result.summary()
    finding = (
        f"The target, {100 * service.target_share:g}% of waits within {service.target_wait_s:g} s, is "
        f"{'met' if result.meets_target else 'not met'} with {result.vehicles:,} vehicles in service."
    )
    sentences = [
        f"The trips alone would keep {result.static_fleet:,.0f} vehicles busy, if they came evenly and nobody shared.",
        f"The figures are from {result.requests:,} parties who arrive at random, in {settings['runs']} simulated runs "
        f"of {settings['hours']:g} h. The true value lies within the ± with a confidence of 95%.",
    ]
    if settings["policy"] == "nearest":
        sentences.append("Empty vehicles move only once they are called.")
    if result.stable and not settings["ideal"]:
        sentences.append(f"The costs are for this fleet plus {service.spare_share:.0%} spares.")
    return html.section(
        "Service",
        finding,
        html.paragraph(*sentences),
        html.notes(note for note in result.notes if note not in result.flows.notes),
        html.figures(service_indicators(result)),
        html.drawn("service-map", service_view(result, _PLAYBACK_S)),
        html.panels(_charts(result)),
    )


def _charts(result: Simulation) -> dict[str, str]:
    charts = {}
    curve = result.curve.dropna(subset="mean_wait_s")
    periods = result.over_time
    if len(curve) > 1:
        charts["Wait against fleet"] = line_chart(
            curve.vehicles.to_numpy(), curve.mean_wait_s.to_numpy(), "Vehicles in service", "Mean wait (s)"
        )
    if result.stable and len(periods) > 1:
        charts["Wait over time"] = line_chart(
            periods.minute.to_numpy(), periods.mean_wait_s.to_numpy(), "Minute", "Mean wait (s)"
        )
    return charts
