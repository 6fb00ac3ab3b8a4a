"""What maps, charts and the report say of riders and counts."""

from pathlib import Path

import pandas as pd
import pytest

import podway
from podway._analysis import assumptions
from podway._drawing import counts_chart, demand_layers, demand_view
from podway._drawing.view import BLUE, ORANGE, PLUM
from podway._model import Counts
from podway._writing.report.document import report_html
from tests.feeds import every, feed
from tests.towns import grid_town

LABELS = ("Observed", "Estimated", "Assumed", "Synthetic")


@pytest.fixture(scope="module")
def counted():
    """Riders where A has five times the modelled boardings, C as many, and D a fifth."""
    scenario = podway.read_transit(grid_town(1), feed(every(5, {"A": 0, "C": 3, "D": 6})))
    stops = podway.riders(scenario.replace(counts=Counts(scenario.transit.stops.assign(boardings=1.0)))).counts
    table = stops.assign(boardings=stops.modelled * stops.name.map({"A": 5, "C": 1, "D": 0.2}))
    return podway.riders(scenario.replace(counts=Counts(table)))


def test_the_map_colours_stops_by_their_fit(counted):
    assert "Counts" in demand_layers(counted)
    assert "Counts" not in demand_layers(podway.riders(grid_town(1)))
    dots = demand_view(counted, "Counts").data["dots"]
    assert {dot["tip"][0][0]: dot["colour"] for dot in dots} == {"A": ORANGE, "C": BLUE, "D": PLUM}


def test_stops_that_differ_only_by_the_factor_lie_on_its_line():
    counts = pd.DataFrame({"name": ["A", ""], "kind": "bus", "counted": [100, 400], "modelled": [50, 200]})
    equal, scaled, stops = counts_chart(counts, 2.0).series
    assert (equal.x, equal.y, scaled.y, list(stops.y)) == ([0, 400], [0, 400], [0, 200], [50, 200])


def test_the_report_gives_the_day_the_year_the_gain_the_counts_and_the_accuracy(counted):
    page = " ".join(report_html(counted.flows).decode().split())
    assert f"{counted.riders_per_day:,.0f} riders a weekday, and {counted.riders_per_year:,.0f} a year" in page
    assert f"Each gains {counted.minutes_gained_per_rider:.1f} weighted minutes" in page
    assert f"Equal after scaling by {counted.counts_factor:.2f}" in page
    assert "can be out by a factor of 2 or 3" in page


def test_the_report_of_a_released_scenario_tells_its_trips_from_the_riders():
    stored = podway.load(Path(__file__).parents[1] / "formats" / "adlershof-study-version-2.podway")
    unsimulated = stored.replace(service=stored.service.replace(simulated=False))
    page = " ".join(report_html(podway.assign(unsimulated)).decode().split())
    assert "The riders model has been corrected" in page
    assert f"{stored.demand.total:,.0f} trips an hour that the scenario holds" in page


@pytest.mark.parametrize(
    ("part", "field"),
    [("choice", field) for field in podway.ModeChoice.model_fields]
    + [("journeys", field) for field in podway.JourneyModel.model_fields],
)
def test_every_setting_is_among_the_assumptions_with_a_label(counted, part, field):
    settings = getattr(counted.scenario, part)
    old = getattr(settings, field)
    new = {"period": "night", "joint_ticket": True}.get(field) or 1.5 * (old or 7)
    other = podway.riders(counted.scenario.replace(**{part: settings.replace(**{field: new})}))
    before, after = (set(assumptions(each.flows).itertuples(index=False)) for each in (counted, other))
    follow = ["Routes", "Demand", "Counts", "Peak hours a year"]  # from the riders, whatever changes them
    changed = [row for row in after - before if row.assumption not in follow]
    assert changed
    assert all(row.source.startswith(LABELS) for row in changed)
