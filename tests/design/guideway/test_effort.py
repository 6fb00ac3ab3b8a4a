"""With an effort, one scenario and seed give one result, whatever the threads and the machine's speed."""

import itertools

import pytest

import podway
from podway._solving.run import EFFORTS


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", 0.4)


def outcome(layouts):
    return [(each.corridors.guideway.tolist(), each.stations, each.objective, each.lower_bound) for each in layouts]


SEARCHES = {
    "layout": lambda scenario, **more: [podway.layout(scenario, **more)],
    "frontier": lambda scenario, **more: podway.frontier(scenario, points=3, **more),
    "budgets": lambda scenario, **more: podway.frontier(scenario, points=2, choose_stations=True, **more),
    "stages": lambda scenario, **more: podway.stages(scenario, [40e6, 80e6], **more),
}


@pytest.mark.parametrize("search", SEARCHES)
def test_one_thread_on_a_slow_machine_finds_what_two_find(sample, search, monkeypatch):
    on_two = SEARCHES[search](sample, effort="quick", threads=2)
    ticks = itertools.count(step=100)
    monkeypatch.setattr("podway._solving.run.Clock.real_seconds", property(lambda _: next(ticks)))
    assert outcome(SEARCHES[search](sample, effort="quick", threads=1)) == outcome(on_two)
    assert {each.scenario.record.effort for each in on_two} == {"quick"}


@pytest.mark.parametrize("search", SEARCHES)
def test_an_effort_and_a_time_limit_exclude_each_other(sample, search):
    with pytest.raises(podway.InputError, match="not both"):
        SEARCHES[search](sample, effort="quick", time_limit=1)
