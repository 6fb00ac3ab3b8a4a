"""Making a new city ready for a study."""

import tomllib
from dataclasses import replace
from importlib import resources

from podway._base import InputError, NoteCode, ServiceError
from podway._city import sample_name
from podway._demand import riders, with_sited_stations
from podway._economics import USUAL_RUNNING, with_guide
from podway._model import (
    USUAL_BUILDING,
    Building,
    Provenance,
    Scenario,
    Vehicle,
    prices_of,
    trips_are_riders,
    with_surveyed_shares,
)
from podway._reading import without_account

STUDY_VEHICLE = "in-service"


def prepare(
    city: Scenario, *, vehicle: str = STUDY_VEHICLE, whole_sample: str | None = None, keep_trips: bool = False
) -> Scenario:
    """Make what `new` gave ready for `study`, as the app and ``podway study`` do.

    It gets a preset vehicle, the usual building rules if it has none, and riders as its trips, so that they follow the
    design. Without buildings, those riders come from the synthetic residents and jobs along the streets.

    Parameters
    ----------
    vehicle
        ``in-service`` or ``thesis``.
    whole_sample
        The sample that the city is, unless it is only a part of one. That brings any jobs, shares of the modes and
        tickets that come with the sample.
    keep_trips
        If the trips are not riders yet, leave them and change only the vehicle: for a total that was given to `new`.
    """
    city = city.replace(vehicle=Vehicle.preset(vehicle))
    if keep_trips and not trips_are_riders(city):
        return city
    if city.building == Building():
        city = city.replace(building=USUAL_BUILDING)
    if whole_sample is not None:
        city = _with_sample_assumptions(city, sample_name(whole_sample))
    if not trips_are_riders(city):
        city = with_sited_stations(city, len(city.stations), or_fewer=True)
    return riders(city).scenario


def require_whole_map(city: Scenario) -> None:
    """Refuse a city of which a layer could not be downloaded, as that can reverse a study's finding."""
    for note in city.notes:
        if note.code is NoteCode.MAP_INCOMPLETE:
            raise ServiceError(
                f"{note} Or go on without them: with --allow-partial, with allow_partial=True in Python, "
                "or with 'Study an incomplete map' in the app."
            )


def _with_sample_assumptions(city: Scenario, sample: str) -> Scenario:
    """Return the city with what the sample's ``study.toml`` assumes, if it has one."""
    file = resources.files("podway_data").joinpath(f"{sample}/study.toml")
    if not file.is_file():
        return city
    if city.places is None:
        raise InputError(f"{city.name} has no places, so it is not the sample '{sample}'. Leave out whole_sample.")
    assumed = tomllib.loads(file.read_text(encoding="utf-8"))
    table = city.places.table
    places = replace(
        city.places,
        table=table.assign(jobs=table.jobs * assumed["jobs"]["total"] / table.jobs.sum()),
        jobs_source=Provenance(label="synthetic", text=assumed["jobs"]["source"]),
    )
    city = with_guide(city.replace(economics=prices_of(city).replace(**USUAL_RUNNING)), assumed["guide"])
    return city.replace(
        places=places,
        choice=with_surveyed_shares(city.choice, assumed["survey"]).replace(**assumed["choice"]),
        demand=city.demand.replace(**assumed["demand"]),
        notes=(*without_account(city.notes, "Places"), NoteCode.SAMPLE.info(assumed["note"])),
    )
