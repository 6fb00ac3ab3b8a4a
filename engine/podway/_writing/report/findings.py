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
    """Flows, and whichever other results there are. `warnings` lead the report, as when one is missing."""

    flows: Assignment
    appraisal: Appraisal | None = None
    riders: Riders | None = None
    simulation: Simulation | None = None
    alternatives: Sequence[tuple[str, Variant]] = ()
    warnings: Sequence[str] = ()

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
    """Work out what goes with some flows. Without a simulation, any adopted one is repeated."""
    scenario = flows.scenario
    warnings = []
    if not is_prt(scenario):
        return Findings(flows, alternatives=alternatives)
    found = appraisal = None
    try:
        found = riders(scenario, start=flows) if trips_are_riders(scenario) else None
        appraisal = appraisal_of(flows, found)
    except InputError as error:  # which need not cost the rest of the report
        warnings.append(f"There is no verdict. {error}")
    service = scenario.service
    if simulation is None and service.simulated and service.fleet_factor is not None:
        try:
            simulation = replay(flows)
        except InputError as error:
            warnings.append(f"The adopted fleet could not be simulated. {error}")
        else:
            adopted_s = scenario.record.mean_wait_s
            if adopted_s is not None and f"{adopted_s:.0f}" != f"{simulation.mean_wait_s:.0f}":
                warnings.append(
                    f"The fleet was adopted with a mean wait of {adopted_s:,.0f} s, and the riders or the network have "
                    "changed since. The waits here repeat that simulation for them as they now are, with the fleet "
                    "in proportion."
                )
    return Findings(flows, appraisal, found, simulation, alternatives, warnings)
