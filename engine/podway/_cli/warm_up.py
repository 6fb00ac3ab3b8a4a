"""Compiles every kernel into Numba's cache: ``python -m podway._cli.warm_up``."""

import os
import sys
import threading


def warm_up() -> None:
    import podway
    from podway._assignment import load_kernels
    from podway._design import load_design_kernels
    from podway._layout import load_choice_kernels, load_layout_kernels
    from podway._model import COSTS
    from podway._simulation import POLICIES, load_simulation_kernels
    from podway._sizing import load_sizing_kernels

    podway.new(sample="helsinki")  # the kernels of riders and siting
    load_layout_kernels()
    load_choice_kernels()
    for policy in POLICIES:
        load_simulation_kernels(policy)
    load_design_kernels("prt")
    load_sizing_kernels()
    for cost in COSTS:
        load_kernels(cost, "trees")
    grid = podway.new(sample="grid")
    podway.closures(grid)
    podway.assign(grid, max_detour=1.2)
    crowded = grid.replace(demand=grid.demand.replace(scale=10))
    podway.skims(podway.assign(crowded, start=podway.assign(grid)))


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
