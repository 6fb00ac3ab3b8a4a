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
        ({"net": NET.replace("3 2 100", "3 9 100")}, "line 8: nodes run from 1 to 3"),
        ({"net": NET.replace("1 3 100", "1 3 0")}, "line 7: a capacity must be above zero"),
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
