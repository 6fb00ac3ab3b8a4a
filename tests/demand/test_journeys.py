import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._demand import AssumedBus, mode_constants, reference_shares
from podway._demand.distribution import distribute
from podway._demand.purposes import LENGTHS_KM, length_shares, regional_mix, segment_profile
from podway._demand.sample import draw
from podway._model import todays_shares
from tests.towns import grid_town

MODEL = podway.JourneyModel()
BUS = AssumedBus.of(podway.ModeChoice())


def even_land(side_km, jobs_a_resident, model=MODEL):
    """Return the journeys of a square with 3,000 residents a km², in cells of 400 m."""
    along = np.arange(200, 1000 * side_km, 400.0)
    points = np.array([(x, y) for x in along for y in along])
    places = pd.DataFrame({"residents": np.full(len(points), 480.0), "jobs": 480.0 * jobs_a_resident})
    km = np.maximum(1.2 * np.linalg.norm(points[:, None] - points, axis=2) / 1000, 0.25).astype(np.float32)
    return places, km, distribute(places, model, km, points, shapely.box(0, 0, 1000 * side_km, 1000 * side_km))


def test_every_resident_and_job_has_its_journeys():
    places, _, day = even_land(6, 0.5)
    produced = day.inner.sum(axis=2) + day.leaving
    attracted = day.inner.sum(axis=1) + day.entering
    for ends in (produced, attracted):
        assert ends.sum(axis=1) / places.residents.sum() == pytest.approx([0.672, 1.792, 0.736], rel=2e-3)


def test_on_even_land_lengths_have_the_entered_median():
    _, km, day = even_land(8, 0.5)
    short = 1.2 * MODEL.median_km
    inside = day.inner[:, km < short].sum()
    across = (day.leaving * day.crossing_lengths[..., short > LENGTHS_KM].sum(axis=2)).sum()
    assert (inside + across) / (day.inner.sum() + day.leaving.sum()) == pytest.approx(0.5, abs=0.03)


def test_jobs_that_residents_cannot_fill_draw_people_from_outside():
    places, _, day = even_land(4, 5)
    commuters = 0.672 / 0.5 * places.jobs.sum()
    assert day.inner[0].sum() + day.entering[0].sum() == pytest.approx(commuters, rel=2e-3)
    assert day.entering[0].sum() >= 0.9 * commuters


def test_the_rates_and_the_hours_shares_keep_their_meaning():
    model = podway.JourneyModel(per_resident=3, per_job=0.5, peak_share=0.1, off_peak_share=0.06)
    places, _, day = even_land(4, 2, model)
    assert day.inner.sum() + day.leaving.sum() == pytest.approx(
        3 * places.residents.sum() + 0.5 * places.jobs.sum(), rel=1e-4
    )
    profile = segment_profile(model)
    region = np.tile(regional_mix(model), 2)
    assert [region @ profile[name] for name in ("morning", "evening", "off-peak", "day")] == pytest.approx(
        [0.1, 0.1, 0.06, 1]
    )


def test_the_constants_are_those_of_the_published_table():
    assert mode_constants(np.array([0.35, 0.18, 0.3, 0.17]), BUS, MODEL) == pytest.approx(
        [2.287, 0.578, 0.490], abs=0.05
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_reference_city_has_the_entered_shares(seed):
    walk, cycle, car, transit = np.random.default_rng(seed).dirichlet([2, 1, 2, 1]) * [1, seed % 2, 1, 1]
    shares = todays_shares(podway.ModeChoice(walk_share=walk, cycle_share=cycle, car_share=car, transit_share=transit))
    by_length = reference_shares(LENGTHS_KM, BUS, mode_constants(shares, BUS, MODEL))
    assert regional_mix(MODEL) @ length_shares(MODEL) @ by_length == pytest.approx(shares, abs=1e-5)


def test_a_small_area_walks_more_than_its_city_and_hardly_uses_transit_for_short_journeys():
    assert podway.riders(grid_town(0)).shares_today["walk"] > 0.5
    assert (
        reference_shares(np.array([0.4]), BUS, mode_constants(todays_shares(podway.ModeChoice()), BUS, MODEL))[0, 3]
        < 0.01
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_draw_keeps_the_total_and_takes_heavy_rows_whole(seed):
    weight = np.random.default_rng(seed).lognormal(0, 2.5, 50_000)
    rows, expansion = draw(weight, 2000)
    assert len(rows) == pytest.approx(2000, rel=0.03)
    assert weight[rows] @ expansion == pytest.approx(weight.sum(), rel=1e-3)
    assert expansion[rows == weight.argmax()] == [1]
