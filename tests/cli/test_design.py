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
