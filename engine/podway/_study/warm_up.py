"""Compiles every kernel into Numba's cache: ``python -m podway._study.warm_up``."""

import os
import sys
import threading


def warm_up() -> None:
    from podway._analysis import closures
    from podway._assignment import assign, load_kernels, skims
    from podway._design import load_choice_kernels, load_design_kernels, load_layout_kernels, load_sizing_kernels
    from podway._model import COSTS
    from podway._simulation import POLICIES, load_simulation_kernels
    from podway._study.new import new

    new(sample="helsinki")  # the kernels of riders and siting
    load_layout_kernels()
    load_choice_kernels()
    for policy in POLICIES:
        load_simulation_kernels(policy)
    load_design_kernels("prt")
    load_sizing_kernels()
    for cost in COSTS:
        load_kernels(cost, "trees")
    grid = new(sample="grid")
    closures(grid)
    assign(grid, max_detour=1.2)
    crowded = grid.replace(demand=grid.demand.replace(scale=10))
    skims(assign(crowded, start=assign(grid)))


def _end_with_parent() -> None:
    """Standard input is a pipe from the parent, which closes however the parent ends."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    if "--with-parent" in sys.argv:
        threading.Thread(target=_end_with_parent, daemon=True).start()
        if hasattr(os, "nice"):
            os.nice(10)
    warm_up()
