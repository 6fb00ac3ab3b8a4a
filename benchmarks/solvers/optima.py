"""Every known optimum by the default method, and ACCPM's iterations beside the thesis's."""

import podway
from benchmarks.measure import DATA, header, row
from tests.optima import PLANAR_AND_GRID, ROADS, reproduces

# Babonneau (2006), tables 7.9, 8.4 and 8.7: outer iterations for the linear, Kleinrock and BPR costs.
THESIS = {
    "mcf/planar30.txt": {"linear": 48, "kleinrock": 114, "bpr": 58},
    "mcf/planar100.txt": {"linear": 257, "kleinrock": 208, "bpr": 98},
    "mcf/planar300.txt": {"linear": 325, "kleinrock": 205, "bpr": 96},
    "mcf/grid1.txt": {"linear": 24, "kleinrock": 59, "bpr": 25},
    "mcf/grid7.txt": {"linear": 228, "kleinrock": 471, "bpr": 73},
    "mcf/grid10.txt": {"linear": 722, "kleinrock": 474, "bpr": 188},
    "tntp/SiouxFalls": {"bpr": 93},
    "tntp/Barcelona": {"bpr": 35},
    "tntp/Chicago-Sketch": {"bpr": 68},
}


def main() -> None:
    header(
        "network", "cost", "optimum", "reproduced", "seconds to 1e-5", "ACCPM: seconds", "iterations", "in the thesis"
    )
    for source, reading, cost, optimum, precision in ROADS + PLANAR_AND_GRID:
        scenario = podway.load(DATA / source, **reading).replace(cost=cost)
        methods = ["auto", "accpm"] if source in THESIS and not reading else ["auto"]
        results = [podway.assign(scenario, method=method, gap=1e-5, threads=2, time_limit=600) for method in methods]
        right = all(each.status == "optimal" and reproduces(each, optimum, precision) for each in results)
        other = (
            [f"{results[1].solve_seconds:.1f}", results[1].iterations, THESIS[source][cost]]
            if results[1:]
            else [""] * 3
        )
        name = source.partition("/")[2].removesuffix(".txt") + ", weighted" * bool(reading)
        row(name, cost, f"{optimum:.11g}", "yes" if right else "NO", f"{results[0].solve_seconds:.2f}", *other)
