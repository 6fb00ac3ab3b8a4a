import codecs

import pandas as pd

import podway
from podway._writing import csv_bytes
from podway._writing.gmns import gmns_files
from tests.towns import grid_town


def named_town():
    town = podway.riders(grid_town(1)).scenario
    return town.replace(stations=town.stations.assign(name=[f"Töölö {number}" for number in town.stations.index]))


def test_letters_beyond_ascii_get_a_byte_order_mark_and_are_read_again(tmp_path):
    town = named_town()
    data = csv_bytes(town.stations[["name", "station_id", "node_id"]])
    assert data.startswith(codecs.BOM_UTF8)
    (tmp_path / "stations.csv").write_bytes(data)
    again = podway.add(grid_town(1), stations=tmp_path / "stations.csv")
    assert again.stations.name.tolist() == town.stations.name.tolist()


def test_plain_tables_and_gmns_have_no_mark():
    assert csv_bytes(pd.DataFrame({"id": ["a"]})) == b"id\na\n"
    files = gmns_files(named_town()).values()
    assert any("Töölö".encode() in data for data in files)
    assert not any(data.startswith(codecs.BOM_UTF8) for data in files)
