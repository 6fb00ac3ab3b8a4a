import gzip

import pytest

import podway

NET = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 2
<END OF METADATA>
~ tail head capacity length time b power speed toll type ;
1 3 100 5 2 0.15 4 0 10 1 ;
3 2 100 5 0 0.15 0 0 0 1;
"""
TRIPS = "<TOTAL OD FLOW> 100\n<END OF METADATA>\nOrigin 1\n 1 : 0.0; 2 : 100.0;\n"


def tntp(folder, net=NET, trips=TRIPS):
    (folder / "a_net.tntp.gz").write_bytes(gzip.compress(net.encode()))
    (folder / "a_trips.tntp").write_text(trips)
    return folder


def test_tntp_with_weights(tmp_path):
    scenario = podway.load(tntp(tmp_path), distance_weight=0.1, toll_weight=0.2)
    assert (scenario.cost, scenario.objective, scenario.network.geographic) == ("bpr", "user", False)
    assert podway.assign(scenario).links.time.tolist() == pytest.approx([2.3 + 0.5 + 2, 0.5])
    assert (
        "holds 50.0 trips, but states 100.0" in podway.load(tntp(tmp_path, trips=TRIPS.replace("100.0", "50"))).notes[0]
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"net": NET.rpartition("3 2")[0]}, "has 1 links, but states 2"),
        ({"net": NET.replace("3 2 100", "9 2 100")}, "line 8: nodes run from 1 to 3"),
        ({"net": NET.replace("3 2 100", "3 9 100")}, "line 4: trips start or end at a node that the network lacks"),
        ({"net": NET.replace("0.15", "0,15")}, "line 7: a number has a comma.*--decimal"),
        ({"net": NET.replace("1 3 100", "1 3 -1")}, "line 7: capacities.* cannot be negative"),
        ({"net": NET.replace(" 2 0.15", " x 0.15")}, "line 7: expected 7 or more numbers"),
        ({"trips": TRIPS.replace("100.0", "1,5")}, "line 4: expected 'Origin N'"),
        ({"trips": TRIPS.replace("100.0", "-1")}, "line 4: trips cannot be negative"),
    ],
)
def test_wrong_tntp_files_are_named(tmp_path, files, message):
    with pytest.raises(podway.InputError, match=message):
        podway.load(tntp(tmp_path, **files))


def test_planar_and_grid_files(tmp_path):
    (path := tmp_path / "two.txt").write_text("2\n2\n1\n1 2 1 3\n1 2 5 10\n1 2 4\n")
    assert podway.assign(podway.load(path), gap=1e-9).objective == pytest.approx(3 + 5)
    path.write_text("2\n2\n1\n1 2 1 3\n")
    with pytest.raises(podway.InputError, match="has 7 values, but its counts call for 14"):
        podway.load(path)


def test_units_come_from_the_option_or_the_header_or_are_noted(tmp_path):
    def first(**options):
        scenario = podway.load(tmp_path, **options)
        return scenario.network.links.length_m[0], scenario.network.links.free_time[0], " ".join(scenario.notes)

    tntp(tmp_path)
    assert first()[:2] == (5, 2)
    assert "Times are taken as minutes" in first()[2]
    assert first(time_unit="h", length_unit="km")[:2] == (5000, 120)
    tntp(tmp_path, net=NET.replace("length time", "length (ft) time (s)"))
    assert first()[:2] == pytest.approx((1.524, 2 / 60))
    tntp(
        tmp_path, net=NET.replace("1 3 100 5 2", "1 3 1.000 5 2,5").replace("0.15", "0,15"), trips="Origin 1\n2 : 1,5;"
    )
    assert first(decimal=",")[:2] == (5, 2.5)


@pytest.mark.parametrize("names", [("Town_network_2016.tntp", "Town_trips_2016.tntp"), ("A_net.txt", "A_trips.txt")])
def test_sparse_ids_closed_links_and_other_file_names(tmp_path, names):
    rows = [
        "700 900 0 1 1 0.15 4",
        "700 900 9 1 inf 0.15 4",
        "700 2146237252 9 0 inf 0.15 4",
        "2146237252 900 9 1 7 0 4",
    ]
    (tmp_path / names[0]).write_text("\n".join(["<NUMBER OF NODES> 3", *rows]))
    (tmp_path / names[1]).write_text("Origin 700\n900 : 5;")
    scenario = podway.load(tmp_path)
    links = podway.assign(scenario).links
    assert (links.link_id.tolist(), links.flow.tolist(), links.time.tolist()) == (["3", "4"], [5, 5], [0, 7])
    assert "2 links have no capacity or an infinite time" in " ".join(scenario.notes)


def test_a_crs_puts_tntp_on_the_map(tmp_path):
    (tntp(tmp_path) / "a_node.tntp").write_text("Node X Y\n1 500000 0\n2 500000 10\n3 500000 5")
    network = podway.load(tmp_path, crs="32632").network
    assert (network.geographic, network.nodes.x[0]) == (True, pytest.approx(9))


def test_eastern_massachusetts_and_munich(data):
    links = podway.load(data / "tntp" / "Eastern-Massachusetts", time_unit="h").network.links
    assert links.free_time[0] == pytest.approx(0.238965 * 60)
    munich = podway.load(data / "tntp" / "Munich")
    assert (len(munich.network.nodes), munich.demand.total) == (742, pytest.approx(2264377.3, rel=1e-3))
