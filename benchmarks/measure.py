"""Measuring in a fresh process, and printing tables."""

import multiprocessing
import os
import re
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

DATA = Path(os.environ.get("PODWAY_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")


def isolated(task: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    """Return a task's value, and the peak memory of the new process that ran it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, task, *arguments).result()


def _with_memory(task: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    value = task(*arguments)
    if sys.platform != "linux":
        return value, "not measured"
    peak_kb = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return value, f"{peak_kb / 1024:,.0f} MB"


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
