"""How kernels are compiled and spread over threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

from podway._base.kernel_cache import compiled_once, compiling_nothing_twice

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function to run without the GIL.

    Numba's own ``parallel=True`` is avoided, as its fallback layer aborts when two solves run at once.
    """
    import numba  # here, so that code without kernels need not wait for it

    return cast(
        Function,
        compiling_nothing_twice(compiled_once(numba.njit, function, nogil=True, error_model="numpy", **options)),
    )


def vector_kernel(function: Function) -> Function:
    """Compile a kernel whose sums may be taken in any order. It must meet no infinity or NaN."""
    return kernel(function, fastmath=True)


def inner_kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call. Leaving out its way in from Python saves much compiling."""
    return kernel(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that makes no arrays, without reference counts: passing many arrays about is then free."""
    return kernel(function, _nrt=False)


def core_count() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(core_count(), 2), thread_name_prefix="podway-kernel")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a forked child inherits no threads


def run_together(tasks: Sequence[Callable[[], Value]]) -> list[Value]:
    """Run tasks at once, the first on the calling thread. A task must not call this itself."""
    others = [_pool().submit(task) for task in tasks[1:]]
    return [task() for task in tasks[:1]] + [future.result() for future in others]
