"""The way through a study: where each step stands, and which comes next."""

from typing import NamedTuple

from podway import Scenario
from podway._model import Standing, design_standing, is_prt, riders_are_stale, service_standing

STEPS = ("city", "demand", "design", "flows", "service", "verdict", "report")


class Advice(NamedTuple):
    """A page to turn to, what to do there, and why."""

    page: str
    action: str
    reason: str = ""


_WHEN_OPEN = {
    "demand": Advice("demand", "Add demand", "Nobody travels yet."),
    "design": Advice("design", "Design the network", "Until then, every corridor counts as built."),
    "service": Advice("service", "Find the fleet", "No simulated fleet is adopted yet."),
}
_WHEN_OUT_OF_DATE = {
    "demand": Advice("demand", "Find the riders again", "The riders are from before the last change."),
    "design": Advice("design", "Design again", "Demand, prices or the vehicle have changed since the design."),
    "flows": Advice("flows", "Solve the flows", "The flows are from before the last change."),
    "service": Advice("service", "Simulate again", "The waits are from before the last change."),
}
_ONWARD = {
    "demand": Advice("demand", "See who would ride"),
    "design": Advice("design", "See the network"),
    "flows": Advice("flows", "See the flows"),
    "service": Advice("service", "See the waits"),
    "verdict": Advice("verdict", "Read the verdict"),
    "report": Advice("report", "Get the report"),
}
_AT_THE_END = Advice("city", "Study another city or investment")


def standings(scenario: Scenario, *, flows_are_stale: bool = False) -> dict[str, Standing]:
    """Return where each step stands, in their order. Roads have no service and no verdict."""
    demand = Standing.DONE if scenario.demand.total else Standing.OPEN
    found = {
        "city": Standing.DONE,
        "demand": Standing.OUT_OF_DATE if riders_are_stale(scenario) else demand,
        "design": design_standing(scenario),
    }
    found["flows"] = Standing.OUT_OF_DATE if flows_are_stale else _after(found["demand"], found["design"], live=True)
    if is_prt(scenario):
        found["service"] = service_standing(scenario)
        found["verdict"] = _after(*found.values())
    return found | {"report": _after(*found.values())}


def _after(*earlier: Standing, live: bool = False) -> Standing:
    """Return the standing of a step that follows from others by itself. A `live` one is never out of date."""
    if Standing.OPEN in earlier:
        return Standing.OPEN
    return Standing.OUT_OF_DATE if Standing.OUT_OF_DATE in earlier and not live else Standing.DONE


def out_of_date(found: dict[str, Standing]) -> list[Advice]:
    return [advice for name, advice in _WHEN_OUT_OF_DATE.items() if found.get(name) is Standing.OUT_OF_DATE]


def next_step(found: dict[str, Standing], page: str) -> Advice:
    """Return the first step that is still to take or to take again, or else the one after this page."""
    for name, standing in found.items():
        advice = {Standing.OPEN: _WHEN_OPEN, Standing.OUT_OF_DATE: _WHEN_OUT_OF_DATE}.get(standing, {}).get(name)
        if advice is not None:
            return advice
    if page not in STEPS:
        return _ONWARD["report"]
    later = [name for name in STEPS[STEPS.index(page) + 1 :] if name in found]
    return _ONWARD[later[0]] if later else _AT_THE_END
