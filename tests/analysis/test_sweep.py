import contextlib
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import podway
from podway import with_candidates
from podway._solving import workers
from tests.browser.driver import free_port
from tests.cases import design_case, scaled, scenario_of

GRID = {"demand-scale": [0.5, 0.8, 1, 1.1, 1.2, 2], "vehicle.reaction_s": [0.3, 0.4, 0.5, 0.6]}


def figures(table):
    return table.drop(columns="solve_seconds")


def test_rows_are_the_solves_that_they_name_and_a_failure_spares_the_rest(sample):
    table = podway.sweep(sample, {"demand_scale": [0.5, 2], "length_m": [3, -1]})
    assert table.status.tolist() == ["optimal", "failed", "over_capacity", "failed"]
    assert table.fleet[0] == podway.assign(scaled(sample, 0.5)).fleet
    assert "length_m cannot be -1" in table.error[1]


def test_a_varied_budget_designs():
    scenario = scenario_of(
        [("a", "b", 4000, {"two_way": True}), ("a", "b", 1000, {"two_way": True})], [("a", "b", 100)]
    )
    scenario = with_candidates(scenario, pd.DataFrame({"link_id": ["2"], "build_cost": [10]}))
    assert podway.sweep(scenario, {"budget": [5, 10]}).objective.tolist() == pytest.approx([20, 15])


def test_an_interrupted_sweep_goes_on_without_repeating_a_row(sample, tmp_path, monkeypatch):
    seen, solved, journal = [], [], tmp_path / "sweep.jsonl"
    part = podway.sweep(sample, GRID, journal=journal, progress=seen.append, stop=lambda: len(seen) >= 5)
    left = (part.status == "not_run").sum()
    journal.write_text(journal.read_text() + '\n{"cut sh')
    summary = podway.Assignment.summary
    monkeypatch.setattr(podway.Assignment, "summary", lambda result: solved.append(result) or summary(result))
    whole = podway.sweep(sample, GRID, journal=journal)
    assert 0 < left == len(set(solved)) < 20
    pd.testing.assert_frame_equal(figures(whole), figures(podway.sweep(sample, GRID)))
    assert podway.sweep(scaled(sample, 0.9), GRID, journal=journal).fleet[0] < whole.fleet[0]


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback."""
    address = f"tcp://127.0.0.1:{free_port()}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, *local, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path)]
    with contextlib.ExitStack() as stack:
        processes = []
        for number, command in enumerate([["scheduler", "--port", address.rpartition(":")[2], *local], worker, worker]):
            log = stack.enter_context((tmp_path / f"{number}.log").open("w"))
            processes.append(
                stack.enter_context(subprocess.Popen([sys.executable, "-m", "dask", *command], stderr=log))
            )
            stack.callback(processes[-1].kill)
        for _ in range(600):
            if all("Registered to" in (tmp_path / f"{number}.log").read_text() for number in (1, 2)):
                break
            time.sleep(0.1)
        yield address, processes[1]


@pytest.mark.filterwarnings("ignore")  # Dask's own, about its sockets and loops
@pytest.mark.reference
def test_a_cluster_gives_the_same_rows_even_when_a_worker_is_lost(sample, cluster):
    address, worker = cluster
    local = figures(podway.sweep(sample, GRID))
    pd.testing.assert_frame_equal(figures(podway.sweep(sample, GRID, scheduler=address)), local)

    scenario, table, weight = design_case(1, "bpr", cases=3)
    here, there = (
        podway.design(scenario, candidates=table, flow_weight=weight, method="hedging", scheduler=each)
        for each in (None, address)
    )
    assert (there.built, there.lower_bound) == (here.built, pytest.approx(here.lower_bound))

    survived = podway.sweep(
        sample, GRID, scheduler=address, progress=lambda step: step.iteration == 4 and worker.kill()
    )
    assert worker.wait() != 0
    pd.testing.assert_frame_equal(figures(survived), local)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.reference
def test_the_last_row_survives_the_only_holder_of_the_scenario_but_not_all_workers(
    sample, cluster, tmp_path, monkeypatch
):
    import distributed

    address, _ = cluster
    mark = tmp_path / "pid"

    def row(scenario, stalls, _stop):
        if stalls and not mark.exists():
            mark.with_suffix(".new").write_text(str(os.getpid()))
            mark.with_suffix(".new").replace(mark)
            time.sleep(60)
        return scenario.name

    with workers.workers_at(address, 1) as pool, distributed.Client(address, set_as_default=False) as client:
        shared, killed = pool.share(sample), set()

        def kill_the_holder():
            if mark.exists() and (pid := int(mark.read_text())) not in killed:
                client.amm.run_once()  # drops the copies of idle workers, as Dask does every 2 s
                if len(client.who_has([shared])[shared.key]) == 1:
                    killed.add(pid)
                    os.kill(pid, signal.SIGKILL)
            return False

        assert dict(pool.each(row, shared, [False, True], kill_the_holder)) == {0: sample.name, 1: sample.name}
        assert len(killed) == 1
        mark.unlink()
        monkeypatch.setattr(workers, "_WORKER_WAIT_S", 0.2)
        with pytest.raises(podway.ServiceError, match="lost its scheduler or its workers"):
            dict(pool.each(row, shared, [True], kill_the_holder))
