"""The entry point of appraisal."""

from podway._appraisal.result import Appraisal
from podway._assignment import Assignment
from podway._base import InputError, NoteCode
from podway._demand import Riders, in_busiest_hour
from podway._economics import solved, with_guide
from podway._model import Scenario, is_prt, riders_are_stale, trips_are_riders


def appraise(
    scenario: Scenario, *, guide: str | None = None, threads: int | None = None, start: Assignment | None = None
) -> Appraisal:
    """Weigh a PRT network's benefits against its costs, and against a bus, by the scenario's `economics` and `horizon`.

    Where the trips are riders who choose a mode, the benefits follow from that choice. Other trips are each worth
    ``Horizon.trip_worth``. Only trips that are carried count.

    Parameters
    ----------
    guide
        As for `with_guide`, in place of the scenario's own.
    threads, start
        As for `assign`.
    """
    if not is_prt(scenario):
        raise InputError(f"An appraisal is for PRT, but the scenario's cost is '{scenario.cost}'.")
    if guide is not None:
        scenario = with_guide(scenario, guide)
    notes = []
    if trips_are_riders(scenario) and riders_are_stale(scenario):
        notes.append(NoteCode.RIDERS_UPDATED.info("The riders were worked out again, as the scenario has changed."))
    return Appraisal(*solved(scenario, threads, start), notes)


def appraisal_of(flows: Assignment, known: Riders | None = None) -> Appraisal:
    """Appraise a scenario that is solved already, and whose riders may be known too."""
    if not trips_are_riders(flows.scenario):
        return Appraisal(flows, None, [])
    if known is None or in_busiest_hour(flows.scenario) is not flows.scenario:
        return appraise(flows.scenario, start=flows)
    return Appraisal(known.flows, known, [])
