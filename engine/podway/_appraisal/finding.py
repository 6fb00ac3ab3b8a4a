"""The finding: what PRT adds beyond the better of doing nothing and a bus, and how sure that is."""

from podway._assignment import Assignment
from podway._model import Standing, is_edited, service_standing

FINDINGS = {
    "promising": "Promising",
    "too_close": "Too close to call",
    "unlikely": "Unlikely to pay",
    "bus_is_better": "A bus does better",
}
_PROMISING_CHANCE = 0.75  # that PRT is the best of the three; with less than one minus this, it is unlikely


def finding_of(flows: Assignment, chance_best: float, value: float, bus_value: float) -> tuple[str, str | None]:
    """Return one of `FINDINGS` and, if the figures alone would say more than that, why they cannot be relied on."""
    scenario = flows.scenario
    record = scenario.record
    if record.cut_short and not is_edited(scenario):
        return "too_close", "the search for a network was cut short"
    if chance_best < _PROMISING_CHANCE:
        if bus_value > max(value, 0.0):
            return "bus_is_better", None
        return "unlikely" if chance_best < 1 - _PROMISING_CHANCE else "too_close", None
    if scenario.demand.synthetic:
        return "too_close", "the demand is synthetic"
    if flows.status == "over_capacity":
        return "too_close", "the guideway does not carry all trips"
    if record.stable is False and service_standing(scenario) is Standing.DONE:
        return "too_close", "the simulated fleet does not keep up with the riders"
    return "promising", None
