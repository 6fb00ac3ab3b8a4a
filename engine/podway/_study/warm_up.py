"""Compiles the kernels into Numba's cache, in processes of their own: ``python -m podway._study.warm_up`` does all.

The kernels fall into groups that share few. Each process takes the next group that nobody has taken, in the order in
which a study needs them. A file beside the compiled code marks a group as done, for these sources and this Numba.
"""

import hashlib
import os
import platform
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib import metadata
from pathlib import Path

from filelock import FileLock, Timeout

from podway._analysis import closures
from podway._assignment import assign, load_kernels, skims
from podway._base import cache_folder, core_count
from podway._design import load_design_kernels, load_layout_kernels, load_sizing_kernels, load_station_kernels
from podway._model import COSTS
from podway._simulation import POLICIES, load_simulation_kernels
from podway._study.new import new

COMPILING = "Compiling the solvers, which is done only once"
_MOST_PROCESSES = 3


def _load_the_rest() -> None:
    for policy in POLICIES:
        load_simulation_kernels(policy)
    for cost in COSTS:
        load_kernels(cost, "trees")
    grid = new(sample="grid")
    closures(grid)
    assign(grid, max_detour=1.2)
    skims(assign(grid.replace(demand=grid.demand.replace(scale=10)), start=assign(grid)))


_FOR_A_STUDY: dict[str, Callable[[], object]] = {
    "station-moves": partial(load_station_kernels, "moves"),
    "station-estimate": partial(load_station_kernels, "estimate"),
    "riders": partial(new, sample="helsinki"),
    "simulation": partial(load_simulation_kernels, "proactive"),
    "station-bound": partial(load_station_kernels, "bound"),
}
_GROUPS: dict[str, Callable[[], object]] = {
    **_FOR_A_STUDY,
    "layout": load_layout_kernels,
    "candidates": partial(load_design_kernels, "prt"),
    "tracks": load_sizing_kernels,
    "rest": _load_the_rest,
}
_processes: list[subprocess.Popen[bytes]] = []


def is_compiled(*, everything: bool = False) -> bool:
    """Whether the kernels of a study, or all, are in the cache. Without a folder for one, nothing can be done."""
    stem = _marker_stem()
    return stem is None or all(Path(f"{stem}-{name}").exists() for name in (_GROUPS if everything else _FOR_A_STUDY))


def compile_in_background(*, everything: bool = False) -> bool:
    """Start compiling what a study needs, or all, in processes that end with this one. Returns whether any is left."""
    if os.environ.get("PODWAY_NO_WARM_UP") or is_compiled(everything=everything):
        return False
    if all(each.poll() is not None for each in _processes):
        command = [sys.executable, "-c", f"from {__name__} import serve_parent; serve_parent({everything})"]
        with suppress(OSError):  # the solvers then compile as they are needed
            for _ in range(min(core_count(), _MOST_PROCESSES)):
                _processes.append(subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL))
    return True


def serve_parent(everything: bool) -> None:
    """Compile until standard input closes: it is a pipe from the parent, which closes however the parent ends.

    All libraries are loaded by now. On Windows, loading NumPy hangs while a thread reads standard input.
    """

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    compile_groups(everything=everything, give_way=hasattr(os, "nice"))


def compile_groups(*, everything: bool = True, give_way: bool = False) -> None:
    """Compile each group that is neither done nor taken by another process."""
    stem = _marker_stem()
    for rank, (name, load) in enumerate((_GROUPS if everything else _FOR_A_STUDY).items() if stem else ()):
        if give_way and rank == len(_FOR_A_STUDY):  # what a study does not need must not slow one down
            os.nice(15)
        done = Path(f"{stem}-{name}")
        with suppress(Timeout), FileLock(f"{done}.lock", timeout=0):
            if not done.exists():
                load()
                done.touch()


@cache
def _marker_stem() -> Path | None:
    """Return the start of the markers' paths, which changes with whatever makes Numba compile again."""
    folder = cache_folder()
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    stamps = [(each.name, each.stat().st_size, each.stat().st_mtime) for each in sources]
    key = repr([stamps, metadata.version("numba"), sys.version, platform.machine(), os.environ.get("NUMBA_CPU_NAME")])
    return folder and folder / f"compiled-{hashlib.blake2b(key.encode(), digest_size=6).hexdigest()}"


if __name__ == "__main__":
    compile_groups()
