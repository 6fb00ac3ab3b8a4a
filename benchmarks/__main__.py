"""Runs the named benchmarks, or all of them."""

import importlib
import sys

from benchmarks.measure import DATA

SOLVERS = ["prt", "roads", "optima", "commodities", "detours", "design", "design_methods", "layout", "sizing"]
NAMES = [
    *SOLVERS,
    "sweep",
    "reading",
    "land_use",
    "riders",
    "backcast",
    "simulation",
    "budget",
    "real_systems",
    "study",
    "app",
    "playback",
]


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    if not DATA.is_dir():
        sys.exit("Skipped: the reference networks are absent. PODWAY_TEST_DATA names their folder.")
    for name in names or NAMES:
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"benchmarks.solvers.{name}" if name in SOLVERS else f"benchmarks.{name}").main()


if __name__ == "__main__":
    main(sys.argv[1:])
