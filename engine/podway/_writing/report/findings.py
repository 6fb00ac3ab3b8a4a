"""All that a report tells of."""

from collections.abc import Sequence
from dataclasses import dataclass

from podway._appraisal import Appraisal, Variant, appraisal_of
from podway._assignment import Assignment
from podway._base import InputError
from podway._demand import Riders, riders
from podway._model import Scenario, is_prt, trips_are_riders
from podway._simulation import Simulation, replay


@dataclass(frozen=True)
class Findings:
    """Flows, and whichever other results there are. `faults` say why one is missing that should be there."""

    flows: Assignment
    appraisal: Appraisal | None = None
    riders: Riders | None = None
    simulation: Simulation | None = None
    alternatives: Sequence[tuple[str, Variant]] = ()
    faults: Sequence[str] = ()

    @property
    def scenario(self) -> Scenario:
        return self.flows.scenario

    @property
    def priced_flows(self) -> Assignment:
        """The flows that the money is for: those of the appraisal, which may have worked out the riders afresh."""
        return self.appraisal.flows if self.appraisal else self.flows


def findings_of(
    flows: Assignment, simulation: Simulation | None = None, alternatives: Sequence[tuple[str, Variant]] = ()
) -> Findings:
    """Work out what goes with some flows. Without a simulation, any adopted fleet is simulated afresh."""
    scenario = flows.scenario
    faults = []
    if not is_prt(scenario):
        return Findings(flows, alternatives=alternatives)
    found = appraisal = None
    try:
        found = riders(scenario, start=flows) if trips_are_riders(scenario) else None
        appraisal = appraisal_of(flows, found)
    except InputError as error:  # which need not cost the rest of the report
        faults.append(f"There is no verdict. {error}")
    service = scenario.service
    if simulation is None and service.simulated and service.fleet_factor is not None:
        try:
            simulation = replay(flows)
        except InputError as error:
            faults.append(f"The adopted fleet could not be simulated. {error}")
    return Findings(flows, appraisal, found, simulation, alternatives, faults)
