"""Charts of an assignment: link costs, loads, convergence and detours."""

import numpy as np
import pandas as pd

from podway._analysis import cost_curve
from podway._assignment import Assignment
from podway._drawing.charts.chart import Axis, Bars, Chart, Points, Threshold
from podway._drawing.view import ORANGE
from podway._model import Scenario, is_prt


def cost_curve_chart(scenario: Scenario) -> Chart:
    """Return travel time against flow on a typical link."""
    curve = cost_curve(scenario)
    flows = {"line speed up to": curve.free_flow_limit, "capacity": curve.capacity}
    thresholds = [Threshold(flow, f"{label} {flow:,.0f}") for label, flow in flows.items() if flow]
    line = Points(curve.flow, curve.seconds, symbols=None)
    return Chart(Axis("Vehicles an hour", thresholds=thresholds), Axis(curve.title, from_zero=True), [line])


def load_chart(result: Assignment) -> Chart:
    """Return the load along all track, the fullest first."""
    links = result.links.sort_values("load", ascending=False)
    km = np.append(0, (links.length_m * links.tracks).cumsum() / 1000)
    line = Points(km, 100 * np.append(links.load[:1], links.load), symbols=None)
    return Chart(Axis("Kilometres of track"), Axis("% of capacity", from_zero=True), [line])


def convergence_chart(convergence: pd.DataFrame, y_title: str) -> Chart:
    """Return the best answer and its bound, iteration by iteration."""
    steps = convergence.replace([np.inf, -np.inf], np.nan)
    if len(steps):  # an earlier stage may have solved another problem
        other = steps.iteration[steps.stage != steps.stage.iloc[-1]]
        steps = steps[steps.iteration > (other.max() if len(other) else 0)]
    best = Points(steps.iteration, steps.objective, "Best found")
    bound = Points(steps.iteration, steps.lower_bound, "Proven bound", ORANGE)
    return Chart(Axis("Iteration"), Axis(y_title), [best, bound])


def detour_spread_chart(spread: pd.DataFrame) -> Chart:
    """Return the share of trips in each class of detour."""
    ends = [f"{100 * (end - 1):.0f}" for end in spread.up_to.iloc[:-1]]
    classes = ["none", *(f"{ends[at - 1]} to {ends[at]}" for at in range(1, len(ends))), f"over {ends[-1]}"]
    bars = Bars(range(len(classes)), 100 * spread.share, labels=[f"{100 * share:.1f}" for share in spread.share])
    return Chart(Axis("Detour (% over the best route's time)", categories=classes), Axis("Trips (%)"), [bars])


def detour_limit_chart(curve: pd.DataFrame, fits: pd.Series, result: Assignment) -> Chart:
    """Return what each limit on detours costs, of those at which the trips still fit."""
    column = "fleet" if is_prt(result.scenario) else "total_travel_time"
    unlimited = getattr(result, column)
    # The axis spans some percent at least, so that differences within the solver's gap look as flat as they are.
    values = [unlimited, *curve[column][fits]]
    cost = Axis(
        "Moving vehicles" if is_prt(result.scenario) else "Total travel time",
        span=(0.99 * min(values), 1.01 * max(values)),
        thresholds=[Threshold(unlimited, "no limit")],
    )
    limit = Axis("Limit (times the best route's time)", span=(0.98, curve.max_detour.max() + 0.02))
    return Chart(limit, cost, [Points(curve.max_detour, curve[column].where(fits))])
