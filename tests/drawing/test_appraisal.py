from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._drawing import bus_view, chart_svg, range_chart, sensitivity_chart, sizes_chart
from podway._drawing.things import view_of
from podway_app._state.first_study import first_study


@pytest.fixture(scope="module")
def verdict():
    return podway.appraise(first_study()[1])


def sizes(values, best):
    table = pd.DataFrame({"investment": [5e7, 1e8, 2e8], "stations": [3, 6, 12], "net_present_value": values})
    return table.assign(is_proposal=table.index == 2, is_best=table.index == best)


def marks(chart):
    return {each.name: (*each.x, *each.y) for each in chart.series if each.name}


def test_each_bus_line_is_drawn_whole_and_over_the_guideway(verdict):
    data = bus_view(verdict.scenario, verdict.bus).data
    for line in verdict.bus.lines.itertuples():
        drawn = [each for each in data["lines"] if each.get("tip", [""])[0].startswith(f"Line {line.line},")]
        courses = [shapely.LineString(np.reshape(data["shapes"][each["shape"]], (-1, 2))) for each in drawn]
        assert shapely.length(courses).sum() == pytest.approx(line.geometry.length, rel=1e-3)
    widths = [each["width"] for each in data["lines"]]
    assert widths == sorted(widths, reverse=True)
    assert len(set(widths)) == len(verdict.bus.lines) + 1
    assert len(data["points"]) == len(verdict.scenario.stations)
    assert view_of(verdict).data == data


def test_an_appraisal_without_a_bus_shows_its_network(sample):
    assert view_of(podway.appraise(sample)).data == view_of(sample).data


def test_the_sizes_mark_the_proposal_and_the_best():
    assert marks(sizes_chart(sizes([1e6, 9e6, 4e6], 1), "EUR")) == {"Proposal": (200, 4), "Best size": (100, 9)}
    assert marks(sizes_chart(sizes([1e6, 2e6, 4e6], 2), "EUR")) == {"Proposal: best size": (200, 4)}
    assert marks(sizes_chart(sizes([-1e6, -2e6, -9e6], 1), "EUR"))["Most for its costs"] == (100, -2)


def test_the_range_is_shown_against_one(verdict):
    chart = range_chart(verdict)
    bar, median, forecast = chart.series
    assert [bar.base, *median.x, *bar.values] == verdict.ratio_range
    assert forecast.x == [verdict.benefit_cost_ratio]
    assert chart.x.span[0] < 1 < chart.x.span[1]
    assert "break-even" in chart_svg(chart)
    assert range_chart(SimpleNamespace(ratio_range=[0.5, 2.0, None], benefit_cost_ratio=3.0)) is None


def test_every_assumption_has_a_row_of_its_own(verdict):
    chart = sensitivity_chart(verdict)
    texts = ElementTree.fromstring(chart_svg(chart)).iter("text")
    heights = [float(each.get("y")) for each in texts if each.text in chart.y.categories]
    assert len(heights) == len(verdict.sensitivity)
    assert np.diff(heights).min() >= 16


def test_a_shorter_bar_to_the_same_side_is_not_hidden():
    table = pd.DataFrame({"assumption": ["Fare", "Trips"], "range": "", "npv_low": [9e6, 5e6], "npv_high": [7e6, 15e6]})
    chart = sensitivity_chart(SimpleNamespace(sensitivity=table, net_present_value=1e7, currency="EUR"))
    assert list(chart.series[-1].values) == [9, 10]
