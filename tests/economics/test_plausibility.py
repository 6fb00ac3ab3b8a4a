import pytest

import podway
from podway._base import NoteCode, Severity
from podway._economics import GUIDES, implausible_values, in_currency_of
from tests.towns import grid_town


def changed(scenario, part, **values):
    return scenario.replace(**{part: getattr(scenario, part).replace(**values)})


@pytest.mark.parametrize(
    ("part", "values", "said"),
    [
        ("economics", {"two_way_per_km": 8}, "8.00 EUR is far below the usual 8.00 M EUR"),
        ("economics", {"value_of_time": 8000}, "8,000 EUR is far above"),
        ("economics", {"discount_rate": 0.5}, "Discount rate: 0.5 means 50%"),
        ("choice", {"fare": 250}, "Fare: 250 EUR"),
        ("horizon", {"contingency": 10}, "For 10%, give 0.1"),
        ("building", {"switch": 5}, "Switch"),
        ("record", {"investment": 200}, "write 200M"),
    ],
)
def test_a_slip_gets_one_warning(part, values, said):
    (note,) = implausible_values(changed(grid_town(1), part, **values))
    assert (note.code, note.severity, said in note) == (NoteCode.IMPLAUSIBLE_VALUE, Severity.WARNING, True)


@pytest.mark.parametrize("country", ["de", "us", "jp", "vn"])
@pytest.mark.parametrize("guide", GUIDES)
def test_defaults_and_guides_get_none(country, guide):
    assert implausible_values(podway.with_guide(in_currency_of(country, grid_town(1)), guide)) == []


def test_amounts_are_judged_in_their_currency():
    dear = changed(grid_town(1), "choice", fare=250)
    assert implausible_values(changed(in_currency_of("jp", grid_town(1)), "choice", fare=250)) == []
    assert implausible_values(changed(dear, "economics", currency="shells")) == []
    assert len(implausible_values(in_currency_of("jp", grid_town(1)), investment=5e6)) == 1


def test_every_priced_result_has_the_warning_once():
    town = changed(podway.riders(grid_town(1)).scenario, "economics", value_of_time=8000)
    (note,) = implausible_values(town)
    study = podway.study(town, time_limit=0.2, alternatives=False)
    for result in (podway.costs(podway.assign(town)), podway.layout(town, time_limit=0.2), study.appraisal, study):
        assert result.notes.count(note) == 1
    assert "8,000 EUR is far above" in study.report()
