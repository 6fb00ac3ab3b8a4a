"""The entry point of appraisal."""

from podway._appraisal.result import Appraisal
from podway._assignment import Assignment, assign
from podway._base import InputError, Note, NoteCode
from podway._demand import Riders, riders
from podway._model import Scenario, is_prt, riders_are_stale, trips_are_riders


def appraise(scenario: Scenario, *, threads: int | None = None, start: Assignment | None = None) -> Appraisal:
    """Weigh a PRT network's benefits against its costs, year by year, by the scenario's `economics` and `horizon`.

    Where the trips are riders who choose a mode, the benefits follow from that choice. Other trips are each worth
    ``Horizon.trip_worth``. Only trips that are carried count.

    Parameters
    ----------
    threads, start
        As for `assign`.
    """
    if not is_prt(scenario):
        raise InputError(f"An appraisal is for PRT, but the scenario's cost is '{scenario.cost}'.")
    if not trips_are_riders(scenario):
        return appraisal_of(assign(scenario, threads=threads, start=start))
    updated = NoteCode.RIDERS_UPDATED.info("The riders were worked out again, as the scenario has changed.")
    notes = [updated] if riders_are_stale(scenario) else []
    return _of_riders(riders(scenario, threads=threads, start=start), notes)


def appraisal_of(flows: Assignment, known: Riders | None = None) -> Appraisal:
    """Appraise a scenario that is solved already, and whose riders may be known too."""
    if not trips_are_riders(flows.scenario):
        return Appraisal(flows, None, [])
    return appraise(flows.scenario, start=flows) if known is None else _of_riders(known, [])


def _of_riders(found: Riders, notes: list[Note]) -> Appraisal:
    all_ride = "unknown" in found.riders_from
    return Appraisal(found.flows, None if all_ride else found, notes)
