"""What is out of date after each kind of change, and which step then comes next."""

import pytest

import podway
from podway._model import Standing
from podway_app._state.first_study import first_study
from podway_app._steps import next_step, standings
from tests.cases import random_scenario

CITY, PROPOSAL, *_ = first_study()


def first_built(scenario):
    return scenario.network.links.query("built").link_id.iloc[0]


CHANGES = {
    "name": (lambda old: old.replace(name="Other"), []),
    "contingency": (lambda old: old.replace(horizon=old.horizon.replace(contingency=0.2)), ["design"]),
    "bus": (lambda old: old.replace(horizon=old.horizon.replace(bus_per_km=5)), []),
    "guide": (lambda old: podway.with_guide(old, "uk"), ["design"]),
    "price": (lambda old: old.replace(economics=old.economics.replace(station=1e6)), ["design"]),
    "target": (lambda old: old.replace(service=old.service.replace(target_wait_s=30)), ["service"]),
    "link": (lambda old: podway.change_link(old, first_built(old), speed_kph=30), ["service"]),
    "fare": (lambda old: old.replace(choice=old.choice.replace(fare=3)), ["design", "service"]),
    "vehicle": (lambda old: old.replace(vehicle=podway.Vehicle()), ["design", "service"]),
}


@pytest.mark.parametrize("what", CHANGES)
def test_a_change_outdates_just_the_steps_that_it_bears_on(what, tmp_path):
    change, outdated = CHANGES[what]
    podway.save(podway.riders(change(PROPOSAL)).scenario, tmp_path / "a.podway")
    found = standings(podway.load(tmp_path / "a.podway"))
    late = [name for name, standing in found.items() if standing is Standing.OUT_OF_DATE]
    assert late == outdated + ["verdict", "report"] * bool(outdated)
    assert next_step(found, "flows").page == (outdated[0] if outdated else "service")


def test_a_new_city_is_designed_next_and_roads_skip_service_and_verdict():
    assert next_step(standings(CITY), "demand").action == "Design the network"
    assert next_step(standings(random_scenario(1, cost="bpr")), "flows").page == "report"
