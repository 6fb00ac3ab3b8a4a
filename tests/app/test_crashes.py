import subprocess
import sys
import time

import pytest

from podway_app._state.workspace import Workspace

SAVING = """
import sys, pathlib
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace
tab = Session(Workspace(pathlib.Path(sys.argv[1])))
for scale in range(2, 100_000):
    tab.change(tab.scenario.replace(demand=tab.scenario.demand.replace(scale=scale)))
    tab.solve()
    print(scale, flush=True)
"""


@pytest.mark.parametrize("delay", [0.003, 0.011, 0.029])
def test_a_kill_while_saving_and_solving_loses_nothing(tmp_path, sample, delay):
    key = Workspace(tmp_path).add(sample).key
    with subprocess.Popen([sys.executable, "-c", SAVING, tmp_path], stdout=subprocess.PIPE, text=True) as app:
        confirmed = [app.stdout.readline() for _ in range(3)]
        time.sleep(delay)
        app.kill()
        last = int([*confirmed, *app.stdout][-1])
    workspace = Workspace(tmp_path)
    saved = workspace.open(key)
    assert (workspace.keys(), saved.scenario.demand.scale - last) in (([key], 0), ([key], 1))
    assert workspace.update(saved, sample).scenario is sample  # the lock went with the process
