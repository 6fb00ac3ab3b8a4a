import math
import re
from xml.etree import ElementTree

import pytest

from podway._drawing import Axis, Bars, Chart, Points, chart_svg
from podway._drawing.charts.chart import Threshold


def drawn(*series, x=None, y=None):
    return ElementTree.fromstring(chart_svg(Chart(x or Axis("x"), y or Axis("y"), series)))


def paths(svg, colour):
    return [path.get("d") for path in svg.iter("path") if path.get("stroke") == colour]


def numbers(steps):
    return [float(each) for each in re.findall(r"[\d.]+", steps)]


def test_a_scatter_plot_has_its_points_on_or_off_the_diagonal():
    diagonal = Points([0, 10], [0, 10], colour="grey", symbols=None)
    svg = drawn(diagonal, Points([5, 5], [5, 10], colour="red", joined=False))
    left, bottom, right, top = numbers(*paths(svg, "grey"))
    on, above = (numbers(steps)[:2] for steps in paths(svg, "red"))
    assert on == pytest.approx([(left + right) / 2, (bottom + top) / 2])
    assert above == pytest.approx([(left + right) / 2, top])


def test_horizontal_bars_run_from_their_base_with_the_first_on_top():
    bars = Bars([0, 1], [4, -5], colour="red", base=1, horizontal=True)
    first, second = map(numbers, paths(drawn(bars, y=Axis("", categories=["a", "b"])), "red"))
    assert first[0] == second[0]
    assert first[1] < second[1]
    assert second[2] - second[0] == pytest.approx(-2 * (first[2] - first[0]), abs=0.3)


def test_a_missing_value_leaves_a_gap():
    (line,) = paths(drawn(Points(range(5), [1, 2, math.nan, 2, 1], colour="red", symbols=None)), "red")
    assert re.findall("[A-Za-z]", line) == ["M", "L", "M", "L"]


@pytest.mark.parametrize("values", [[], [0], [math.nan], [3, 3]])
def test_a_chart_of_next_to_nothing_is_drawn(values):
    text = chart_svg(Chart(Axis("x"), Axis("y"), [Points(values, values, errors=values)]))
    assert "nan" not in text


def test_text_stays_text():
    text = "</text><script>&"
    axis = Axis(text, thresholds=[Threshold(0, text)], categories=[text])
    svg = drawn(Bars([0], [1], text, labels=[text]), x=axis)
    assert {element.tag for element in svg.iter()} == {"svg", "path", "text"}
    assert [element.text for element in svg.iter("text")].count(text) == 5
