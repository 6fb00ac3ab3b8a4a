import json

import pytest
import shapely

import podway
from podway._model import link_lines, points_in
from podway._reading import File
from tests.streets import built_town


def within(area, points):
    return shapely.intersects_xy(shapely.box(*area).buffer(1e-6), points).all()


def test_an_extract_is_cut_to_the_area_with_its_people():
    file, west = File("town.json", json.dumps(built_town()).encode()), (9.999, -0.001, 10.0056, 0.009)
    whole, part = (podway.new(extracts=[file], stations=2, area=area) for area in (None, west))
    assert within(west, shapely.get_coordinates(link_lines(part.network)))
    assert within(west, points_in(part.places.table))
    assert part.network.links.length_m.sum() == pytest.approx(4 * 600 + 3 * 900, rel=0.01)
    assert part.places.table.residents.sum() == pytest.approx(whole.places.table.residents.sum() * 4 / 6, rel=0.01)
    assert "cut to a study area of 0.7 by 1.1 km" in " ".join(part.notes)


def test_part_of_a_sample_has_its_own_stations_and_trips():
    south_west = (13.515, 52.422, 13.533, 52.433)
    part = podway.new(sample="adlershof", area=south_west)
    assert within(south_west, points_in(part.network.nodes))
    assert "S Adlershof" not in set(part.stations.name)
    assert part.demand.total == pytest.approx(400 * len(part.stations))


@pytest.mark.parametrize(
    ("area", "fault"),
    [
        ((1, 2, 3), "four numbers"),
        ("here", "four numbers"),
        ((0, 0, 0.01, float("nan")), "four numbers"),
        ((0, 91, 0.01, 92), "four numbers"),
        ((0.02, 0, 0, 0.02), "west must be less than its east"),
        ((0, 0, 0.001, 0.02), "is 0.11 by 2.22 km"),
        ((0, 0, 1, 0.02), "from 0.4 to 50 km"),
        ((5, 5, 5.02, 5.02), "No street lies within the area. The streets cover 0.0000, 0.0000, 0.0288, 0.0288"),
    ],
)
def test_an_area_that_cannot_be_is_refused(area, fault):
    with pytest.raises(podway.InputError, match=fault):
        podway.new(sample="grid", area=area)
