from importlib import resources

import pytest

import podway
from podway._model import trips_are_riders


def test_the_prepared_sample_is_the_city_of_the_first_study():
    city = podway.prepare(podway.new(sample="adlershof"), whole_sample="Berlin-Adlershof")
    stored = podway.load(resources.files("podway_data") / "adlershof/study/1-city.podway")
    assert trips_are_riders(city)
    assert (city.choice, city.economics, city.vehicle) == (stored.choice, stored.economics, stored.vehicle)
    assert city.places.jobs_source == stored.places.jobs_source
    assert city.demand.total == pytest.approx(stored.demand.total)
    assert [(note, note.code) for note in city.notes] == [(note, note.code) for note in stored.notes]


def test_given_trips_can_be_kept(sample):
    kept = podway.prepare(sample, keep_trips=True)
    assert kept.demand.trips.equals(sample.demand.trips)
    assert kept.vehicle == podway.Vehicle.preset("in-service")


def test_an_unknown_sample_is_refused(sample):
    with pytest.raises(podway.InputError, match="adlershof"):
        podway.prepare(sample, whole_sample="atlantis")
