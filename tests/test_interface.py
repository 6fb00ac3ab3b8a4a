"""What has been released stays: names, arguments, flags, pages and stored files."""

import dataclasses
import inspect
from pathlib import Path

import pytest
import typer.main

import podway
from podway._cli.main import cli
from podway._reading.scenario_file import FORMAT_VERSION
from podway_app._navigation import TITLES

HERE = Path(__file__).parent


def interface():
    """Yield a line for each thing that a program may rely on."""
    for name in podway.__all__:
        value = getattr(podway, name)
        yield name
        if inspect.isclass(value):
            fields = [each.name for each in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            own = [each for each in dir(value) if isinstance(inspect.getattr_static(value, each, None), property)]
            members = {*fields, *own, *getattr(value, "model_fields", ())}
            yield from (f"{name}.{each}" for each in members if not each.startswith(("_", "model_")))
        if inspect.isfunction(value) or name in ("Scenario", "Network", "Demand", "DemandCase"):
            for place, each in enumerate(inspect.signature(value).parameters.values()):
                yield f"{name}({each.name})" if each.kind == each.KEYWORD_ONLY else f"{name}({place}: {each.name})"
    for name, command in typer.main.get_command(cli).commands.items():
        yield from (f"podway {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))
    yield from (f"/{page}" for page in TITLES)


def test_nothing_released_is_gone_and_nothing_new_is_unlisted():
    assert set((HERE / "interface.txt").read_text().splitlines()) == set(interface())


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_each_format_version_opens_whole(version):
    scenario = podway.load(HERE / "formats" / "scenarios" / f"version-{version}.podway")
    links = scenario.network.links
    assert (scenario.name, scenario.credit, scenario.notes, scenario.cost) == (
        "Süd =1+1",
        "Made up",
        ("A note",),
        "prt-exact",
    )
    assert (scenario.vehicle.length_m, scenario.economics.currency, scenario.demand.model.profile) == (
        4,
        "CHF",
        "evening",
    )
    assert (scenario.demand.scale, scenario.demand.riders_per_vehicle, scenario.demand.total) == (2, 1.25, 1000)
    assert [(case.name, case.probability, case.trips.trips.sum()) for case in scenario.cases] == [
        ("low", 0.25, 100),
        ("high", 0.75, 900),
    ]
    assert (links.plan.tolist(), links.build_cost[1], len(links.geometry[0].coords)) == (
        ["locked", "candidate"],
        7.5,
        3,
    )
    assert scenario.stations.values.tolist() == [["007", "a", "West", 10, 1], ["B", "b", "Ost", 2, 30]]
    assert podway.assign(scenario).fleet == pytest.approx(2 * 800 / 40)


def test_version_2_keeps_the_city_and_version_1_has_none():
    old, new = (podway.load(HERE / "formats" / "scenarios" / f"version-{version}.podway") for version in (1, 2))
    assert [old.places, old.journeys, old.surroundings, old.transit] == [None] * 4
    assert (new.places.table.jobs.tolist(), new.journeys.flows.journeys[0], new.journeys.all_ride) == (
        [5, 70],
        12.5,
        True,
    )
    assert (new.transit.calls.seconds.tolist(), new.surroundings.features.kind.tolist()) == ([0, 90], ["water"])
    assert (new.choice.fare, new.locked_stations) == (3.5, ("007",))
    assert (old.record.budget, new.record.budget, new.record.mean_wait_s) == (None, 2e7, 12.5)


def test_version_3_keeps_a_notes_code_and_severity():
    (note,) = podway.load(HERE / "formats" / "scenarios" / "version-3.podway").notes
    assert (note.code, note.severity) == ("trips_source", "warning")


def test_version_3_keeps_counts_tickets_costs_and_requests_which_are_off_in_version_2():
    old, new = (podway.load(HERE / "formats" / "scenarios" / f"version-{version}.podway") for version in (2, 3))
    assert (old.counts, set(new.counts.table.boardings)) == (None, {120})
    for each, choice, horizon, record in (
        (old, (False, 0, None), (None, 0), (None, None, "proactive", None)),
        (new, (True, 45, 9), ("uk", 2e6), (3e7, "quick", "nearest", 3)),
    ):
        assert (each.choice.joint_ticket, each.choice.stairs_s, each.choice.value_of_time) == choice
        assert (each.horizon.guide, each.horizon.control_system) == horizon
        assert (each.record.investment, each.record.effort, each.record.policy, each.record.berths) == record
