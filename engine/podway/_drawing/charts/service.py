"""Charts of simulated waits."""

from podway._drawing.charts.chart import Axis, Chart, Points, Threshold
from podway._drawing.view import GREY, ORANGE, PLUM
from podway._simulation import Simulation


def fleet_chart(result: Simulation) -> Chart:
    """Return the waits with each fleet that was tried, against the target and the minimum fleet."""
    curve = result.curve
    service = result.flows.scenario.service
    within = f"{100 * service.target_share:g}% within"
    series = [
        Points(curve.vehicles, curve.target_share_wait_s, within, ORANGE, errors=curve.target_share_wait_error_s),
        Points(curve.vehicles, curve.mean_wait_s, "Mean", errors=curve.mean_wait_error_s),
        Points(curve.vehicles, curve.worst_station_wait_s, "Worst station's mean", GREY),
    ]
    if len(unstable := curve.vehicles[~curve.stable]):
        series.append(Points(unstable, 0 * unstable, "Queues keep growing", PLUM, joined=False, symbols="x"))
    fleets = [Threshold(result.static_fleet, "minimum fleet"), Threshold(result.vehicles, f"{result.vehicles:,}")]
    wait = Axis("Wait (s)", from_zero=True, thresholds=[Threshold(service.target_wait_s, "target")])
    return Chart(Axis("Vehicles in service", thresholds=fleets), wait, series)


def waits_chart(result: Simulation) -> Chart:
    """Return the waits over the simulated time."""
    periods = result.over_time
    series = [
        Points(periods.minute, periods.p90_wait_s, "90% within", ORANGE),
        Points(periods.minute, periods.mean_wait_s, "Mean", errors=periods.mean_wait_error_s),
    ]
    return Chart(Axis("Minute in which a party appears"), Axis("Wait (s)", from_zero=True), series)
