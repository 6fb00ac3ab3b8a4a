"""Making a new city ready for a study."""

from dataclasses import replace

from podway._base import NoteCode
from podway._demand import riders, with_sited_stations
from podway._model import USUAL_BUILDING, Building, Economics, Provenance, Scenario, Vehicle, trips_are_riders

STUDY_VEHICLE = "in-service"
STUDY_SAMPLE = "adlershof"
# Berlin-Adlershof is a science park beside a railway station. Its operator counted 28,000 employees in 2022, and
# about 6,600 students the year before.
_CAMPUS_JOBS = 34_000
_CAMPUS_SHARES = {"walk_share": 0.1, "cycle_share": 0.15, "car_share": 0.3, "transit_share": 0.45}
_CAMPUS_RIDERS_PER_VEHICLE = 1.3  # commuters ride alone more often than the vendors' 1.5 has it
_CAMPUS_FARE = 1.0  # most riders hold a rail ticket already
_CAMPUS_HOURS = 1250  # five peak hours' worth of travel on each of 250 working days


def prepared(city: Scenario, *, vehicle: str = STUDY_VEHICLE, whole_sample: str | None = None) -> Scenario:
    """Return what `new` gave with a preset vehicle, and with riders as its trips, so that they follow the design.

    Without buildings, those riders come from the synthetic residents and jobs along the streets. `whole_sample`
    names the sample that the city is, unless it is only a part of one.
    """
    city = city.replace(vehicle=Vehicle.preset(vehicle))
    if city.building == Building():
        city = city.replace(building=USUAL_BUILDING)
    if whole_sample is not None and whole_sample.lower().endswith(STUDY_SAMPLE):
        city = _as_campus(city)
    if not trips_are_riders(city):
        city = with_sited_stations(city, len(city.stations), or_fewer=True)
    return riders(city).scenario


def _as_campus(city: Scenario) -> Scenario:
    assert city.places is not None
    table = city.places.table
    text = f"about the science park's {_CAMPUS_JOBS:,} employees and students, spread evenly along the streets"
    places = replace(
        city.places,
        table=table.assign(jobs=table.jobs * _CAMPUS_JOBS / table.jobs.sum()),
        jobs_source=Provenance(label="synthetic", text=text),
    )
    notes = [note for note in city.notes if note.code is not NoteCode.PLACES_SOURCE]
    notes.append(
        NoteCode.SAMPLE.info(
            "This is a sample. Its residents, jobs and today's shares of the modes are made up for illustration."
        )
    )
    return city.replace(
        places=places,
        choice=city.choice.replace(fare=_CAMPUS_FARE, **_CAMPUS_SHARES),
        economics=Economics(hours_per_year=_CAMPUS_HOURS),
        demand=city.demand.replace(riders_per_vehicle=_CAMPUS_RIDERS_PER_VEHICLE),
        notes=tuple(notes),
    )
