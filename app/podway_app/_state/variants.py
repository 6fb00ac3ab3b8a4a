"""Other saved scenarios, to set beside the open one."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import podway
from podway import PodwayError, Scenario
from podway._appraisal import Variant, appraisal_of
from podway._model import is_edited, is_prt, trips_are_riders

_MOST_SIZES = 6  # each has its riders worked out


def solved(scenarios: Sequence[Scenario], stop: Callable[[], bool], **_: Any) -> list[tuple[str, Variant]]:
    """Return each scenario's name with its verdict or, where it can have none, its flows."""
    found = []
    for scenario in scenarios:
        flows = podway.assign(scenario, stop=stop)
        if stop():
            raise PodwayError("Cancelled before all variants were solved.")
        found.append((scenario.name, _judged(flows) if is_prt(scenario) else flows))
    return found


def _judged(flows: podway.Assignment) -> Variant:
    try:
        return appraisal_of(flows)
    except podway.InputError:  # its riders cannot be found again
        return flows


def other_sizes(scenario: Scenario, relatives: Iterable[Scenario]) -> list[Scenario]:
    """Return the first few other networks that were designed, and have not been edited since.

    One without a simulated fleet looks cheaper than it is, so all have one or none has.
    """
    if not scenario.record.designed_for:
        return []
    seen = set() if is_edited(scenario) else {scenario.record.designed_as}
    found = []
    for other in relatives:
        record = other.record
        is_alike = (other.service.simulated, trips_are_riders(other)) == (
            scenario.service.simulated,
            trips_are_riders(scenario),
        )
        if is_alike and record.designed_for and record.designed_as not in seen and not is_edited(other):
            seen.add(record.designed_as)
            found.append(other)
    return found[:_MOST_SIZES]


def on_terms_of(scenario: Scenario, other: Scenario) -> Scenario:
    """Return another network, with its own fleet and waits, but with a scenario's travellers, prices and vehicle."""
    demand = scenario.demand
    return scenario.replace(
        name=other.name,
        network=other.network,
        stations=other.stations,
        demand=other.demand.replace(scale=demand.scale, riders_per_vehicle=demand.riders_per_vehicle),
        cases=other.cases,
        choice=scenario.choice.replace(wait_s=other.choice.wait_s, lost_s=other.choice.lost_s),
        service=other.service.replace(spare_share=scenario.service.spare_share),
        record=other.record,
    )
