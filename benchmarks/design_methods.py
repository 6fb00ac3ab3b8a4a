"""Each design method's own search, from the assignment with every candidate open, to a gap of 0.1%.

`design` also solves for the mean demand first, and switches each candidate last. All methods share those steps,
so they are left out.
"""

import numpy as np
import pandas as pd

import podway
from benchmarks.measure import DATA, header, row
from podway._design import DESIGN_METHODS, load_design_kernels
from podway._design.candidates import Candidates
from podway._design.choices import Choices, Incumbent
from podway._design.design import _search
from podway._model import with_candidates
from podway._solving import Run, RunSettings, relative_gap

SECONDS, GAP = 5, 1e-3
DEARER = 10  # times the build costs of the `design` benchmark
CASES = [("Berlin-Friedrichshain", 1), ("Berlin-Tiergarten", 1), ("Berlin-Friedrichshain", 10)]


def choices_of(network: str, scenarios: int) -> Choices:
    scenario = podway.load(DATA / "tntp" / network)
    scenario = podway.draw_cases(scenario, scenarios) if scenarios > 1 else scenario
    table = pd.read_csv(DATA / "design" / f"{network}-5.csv")
    load_design_kernels(scenario.cost)
    scenario = with_candidates(scenario, table.assign(build_cost=DEARER * table.build_cost))
    return Candidates.of(scenario, 1.0, None).choices


def search(choices: Choices, method: str, seconds: float) -> tuple[float, str]:
    """Return the gap of the first assignment, and the method's seconds or the gap that it leaves."""
    best = Incumbent(choices, Run(RunSettings(gap=GAP, threads=2)))
    root = best.assign(np.ones(len(choices.cost), bool))
    best.bound = choices.weighted([each.bound for each in root])
    first = relative_gap(best.objective, best.bound)
    best.run = Run(RunSettings(gap=GAP, threads=2, time_limit=seconds))
    _search(method, best, root, None)
    gap = relative_gap(best.objective, best.bound)
    return first, f"{best.run.seconds:.2f}" if gap <= GAP * (1 + 1e-9) else f"({gap:.1%})"


def main(seconds: float = SECONDS) -> None:
    header("seconds, or (gap) at the limit", "scenarios", "first gap", *DESIGN_METHODS)
    for network, scenarios in CASES:
        choices = choices_of(network, scenarios)
        results = [search(choices, method, seconds) for method in DESIGN_METHODS]
        row(network, scenarios, f"{results[0][0]:.0%}", *(cell for _, cell in results))
