import json

import pandas as pd
import pytest

import podway


def test_json_and_files(run, sample_file, sample_flows, tmp_path):
    done = run("assign", sample_file, "--json", "--out", tmp_path / "out")
    assert (done.code, done.json["status"], done.json["synthetic_demand"]) == (0, "optimal", True)
    assert done.json["fleet"] == pytest.approx(sample_flows.fleet, rel=1e-4)
    assert {"objective", "lower_bound", "gap", "method", "iterations", "solve_seconds", "bottlenecks"} < set(done.json)
    assert json.loads((tmp_path / "out" / "summary.json").read_text()) == done.json
    links = pd.read_csv(tmp_path / "out" / "links.csv")
    assert list(links)[:6] == ["link_id", "from_node_id", "to_node_id", "flow", "occupied", "empty"]
    assert "Routing" in done.err


def test_the_text_report_labels_synthetic_demand(run, sample_file):
    out = run("assign", sample_file).out
    assert "Fleet" in out
    assert "synthetic" in out


def test_a_demand_file_replaces_the_trips(run, sample_file, tmp_path):
    (tmp_path / "trips.csv").write_text("From;To;Trips\nS1;S2;10,5\n")
    done = run("assign", sample_file, "--demand", tmp_path / "trips.csv", "--demand-scale", 2, "--json")
    assert (done.json["trips_carried"], done.json["synthetic_demand"]) == (21, False)


def test_doubled_demand_on_cologne_does_not_fit(run, data):
    done = run("assign", data / "prt" / "cologne-307", "--demand-scale", 2, "--json")
    assert (done.code, done.json["status"], round(done.json["carried_share"], 4)) == (
        3,
        "over_capacity",
        0.5805,
    )
    assert done.json["bottlenecks"]


@pytest.mark.parametrize("city", ["berlin", "cologne", "portland"])
def test_new_and_assign_on_real_streets(run, data, tmp_path, city):
    files = sorted((data / "osm").glob(f"{city}*"))
    assert run("new", "--extract", *files, "--stations", 25, "--trips", 5000, "-o", tmp_path / "a.podway").code == 0
    assert len(podway.load(tmp_path / "a.podway").stations) == 25
    assert run("assign", tmp_path / "a.podway", "--json").json["trips_carried"] == pytest.approx(5000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("assign missing.podway", "Cannot read missing.podway"),
        ("assign sample.podway --cost fast", "Unknown cost 'fast'"),
        ("assign sample.podway --demand-scale -1", "scale cannot be -1"),
        ("assign sample.podway --out sample.podway", "Cannot make the folder"),
        ("new -o a.podway", "exactly one source"),
        ("new --city paris -o a.podway", "Unknown city 'paris'"),
        ("new --city berlin -o a.podway", "Overpass cannot be reached"),
        ("new --sample grid --stations 1 -o a.podway", "stations cannot be 1"),
    ],
)
def test_bad_input_is_one_message_and_status_two(run, sample_file, monkeypatch, arguments, message):
    monkeypatch.chdir(sample_file.parent)
    done = run(*arguments.split())
    assert (done.code, done.out) == (2, "")
    assert message in done.err.splitlines()[-1]
    assert not (sample_file.parent / "a.podway").exists()


def test_export(run, sample_file, tmp_path):
    assert run("export", sample_file, "--format", "gmns", "-o", tmp_path / "net").code == 0
    fleets = [run("assign", source, "--json").json["fleet"] for source in (sample_file, tmp_path / "net")]
    assert fleets[0] == pytest.approx(fleets[1], rel=1e-4)
    assert "Unknown format 'pdf'" in run("export", sample_file, "--format", "pdf", "-o", tmp_path / "a").err


def test_road_options(run, data):
    done = run("assign", data / "tntp" / "Braess-Example", "--price-of-anarchy", "--method", "accpm", "--json")
    assert (done.json["price_of_anarchy"], done.json["method"]) == (pytest.approx(92 / 83, rel=1e-4), "accpm")
    done = run("assign", data / "mcf" / "grid1.txt", "--aggregation", 5, "--gap", 1e-7, "--json")
    assert done.json["objective"] == pytest.approx(827319)
    assert run("assign", data / "tntp" / "SiouxFalls", "--elasticity", 0.05, "--json").json["trips_forgone"] > 1000


def test_sweep(run, sample_file, tmp_path):
    done = run(
        "sweep", sample_file, "--vary", "demand-scale=0.5,1", "--vary", "cost=prt,bpr", "--json", "--out", tmp_path
    )
    assert [(row["demand_scale"], row["cost"]) for row in done.json["rows"]] == [
        (0.5, "prt"),
        (0.5, "bpr"),
        (1, "prt"),
        (1, "bpr"),
    ]
    assert pd.read_csv(tmp_path / "sweep.csv").objective.tolist() == pytest.approx(
        [row["objective"] for row in done.json["rows"]]
    )
    assert "Unknown setting 'speed'" in run("sweep", sample_file, "--vary", "speed=1").err
    assert "with a number for each value" in run("sweep", sample_file, "--vary", "budget=1,x").err


def test_a_limit_on_detours(run, sample_file, tmp_path):
    plain = run("assign", sample_file, "--json").json
    held = run("assign", sample_file, "--max-detour", "1.01", "--json", "--out", tmp_path).json
    assert held["longest_detour"] <= held["max_detour"] == 1.01 < plain["longest_detour"]
    assert pd.read_csv(tmp_path / "detours.csv").trips.sum() == pytest.approx(held["trips_carried"])
    assert run("simulate", sample_file, "--max-detour", "0.5").code == 2
