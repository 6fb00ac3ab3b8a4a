"""The riders model against surveys, and against systems that exist. The bounds guard against going backwards."""

import pytest

from benchmarks import backcast, survey
from podway._demand import KM_SLOPES, LOG_KM_SLOPES, TIME_COEFFICIENT

pytestmark = [pytest.mark.reference, pytest.mark.usefixtures("data")]


def test_bart_is_met_within_a_factor_of_two():
    fit = backcast.bart()
    assert 0.5 <= fit.ratio <= 2
    assert fit.rank >= 0.65


def test_helsinkis_boardings_and_trams_are_met():
    fits = backcast.helsinki()
    assert 0.7 <= fits["all"].ratio <= 1.4
    assert fits["all"].rank >= 0.85
    assert fits["trams"].ratio >= 0.3
    assert fits["trams"].rank >= 0.55
    assert 0.7 <= fits["trams with a bonus"].ratio <= 1.3


def test_londons_first_years_give_podways_coefficients_and_these_fit_its_third():
    trips = survey.london()
    coefficients, _ = survey.estimated(trips[trips.year < 3])
    assert coefficients[3:6] == pytest.approx(LOG_KM_SLOPES, abs=0.005)
    assert coefficients[6:9] == pytest.approx(KM_SLOPES, abs=0.005)
    assert coefficients[9] == pytest.approx(TIME_COEFFICIENT, abs=0.0005)
    assert coefficients[10] == pytest.approx(survey.CHARGING_ZONE, abs=0.005)
    error, _ = survey.london_errors(trips[trips.year == 3], coefficients)
    assert error <= 3


def test_berlins_shares_by_length_follow_from_its_overall_shares():
    assert survey.berlin_error() <= 3
