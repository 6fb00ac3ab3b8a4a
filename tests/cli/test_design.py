import pandas as pd
import pytest

import podway


def test_design_with_drawn_scenarios(run, data, tmp_path):
    source = data / "tntp" / "Berlin-Friedrichshain", "--candidates", data / "design" / "Berlin-Friedrichshain-1.csv"
    done = run("design", *source, "--gap", 1e-5, "--json", "--out", tmp_path)
    assert (done.code, done.json["built"], done.json["objective"]) == (0, ["246"], pytest.approx(619318.7558))
    assert len(pd.read_csv(tmp_path / "links.csv")) == 523 - 5
    assert len(run("design", *source, "--scenarios", 3, "--json").json["scenarios"]) == 3
    assert "Link 246" in run("design", *source).out


def test_design_for_the_users_own_scenarios(run, sample_file, tmp_path):
    (tmp_path / "c.csv").write_text("link_id\n1\n2\n")
    (tmp_path / "d.csv").write_text("scenario,probability,from,to,trips\nwet,0.2,S1,S2,50\ndry,0.8,S1,S2,10\n")
    done = run("design", sample_file, "--candidates", tmp_path / "c.csv", "--demand", tmp_path / "d.csv", "--json")
    wet, dry = done.json["scenarios"]
    assert done.json["objective"] == pytest.approx(0.2 * wet["cost"] + 0.8 * dry["cost"])
    (tmp_path / "c.csv").write_text("link_id,build_cost\n1,5\nX,5\n")
    assert "c.csv, row 3: link_id is 'X'" in run("design", sample_file, "--candidates", tmp_path / "c.csv").err


def test_layout_writes_a_scenario_that_assigns(run, sample_file, tmp_path):
    done = run("layout", sample_file, "--time-limit", 1, "-o", tmp_path / "laid.podway", "--json")
    assert (done.code, done.json["lower_bound"] < done.json["objective"]) == (0, True)
    assert podway.assign(podway.load(tmp_path / "laid.podway")).fleet == pytest.approx(done.json["fleet"], rel=2e-4)
    assert run("layout", sample_file, "--time-limit", 0.2, "--budget", 1).code == 2
    assert run("layout", sample_file, "--demand-scale", 5).code == 3


def test_size_a_gmns_folder_for_balances(run, tmp_path):
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord\na,0,0\nb,1,0\nc,1,1\n")
    (tmp_path / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,directed,length,tracks\n1,a,b,false,2,1\n2,b,c,false,5,0\n"
    )
    (tmp_path / "b.csv").write_text("scenario,node_id,balance\n1,a,3\n1,b,-3\n2,a,-2\n2,c,2\n")
    done = run("size", tmp_path, "--balances", tmp_path / "b.csv", "--json", "--out", tmp_path / "out")
    assert (done.json["objective"], pd.read_csv(tmp_path / "out" / "links.csv").tracks.tolist()) == (
        2 * 2 + 2 * 5,
        [3, 2],
    )
    assert "no links lead" in run("size", tmp_path, "--balances", tmp_path / "b.csv", "--directed").err
