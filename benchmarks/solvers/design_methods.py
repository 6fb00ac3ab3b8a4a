"""Each design method's own search to a gap of 0.1%, with 5% of the links optional and dearer than in `design`."""

import pandas as pd

import podway
from benchmarks.measure import DATA, header, row
from podway import with_candidates
from podway._design import DESIGN_METHODS, search_alone
from podway._solving import RunSettings

CASES = [("Berlin-Friedrichshain", 1, 3), ("Berlin-Friedrichshain", 10, 3), ("Berlin-Tiergarten", 1, 10)]


def main(seconds: float = 5) -> None:
    header("seconds, or (gap) at the limit", "scenarios", "times the build cost", "first gap", *DESIGN_METHODS)
    settings = RunSettings(gap=1e-3, threads=2, time_limit=seconds)
    for network, scenarios, dearer in CASES:
        scenario = podway.load(DATA / "tntp" / network)
        scenario = podway.draw_cases(scenario, scenarios) if scenarios > 1 else scenario
        table = pd.read_csv(DATA / "design" / f"{network}-5.csv")
        scenario = with_candidates(scenario, table.assign(build_cost=dearer * table.build_cost))
        results = [search_alone(scenario, method, settings) for method in DESIGN_METHODS]
        cells = (f"{took:.2f}" if gap <= settings.gap * (1 + 1e-9) else f"({gap:.1%})" for _, gap, took in results)
        row(network, scenarios, dearer, f"{results[0][0]:.0%}", *cells)
