"""Keeping compiled code on disk, under a key that changes with any source that went into it.

Numba renews a cached function only when its own file changes, though it compiles in the kernels and constants of
other files. It names its cache files after the function, so a digest of all those sources is added to that name.

Numba's cache takes no lock. Here a process that wants a kernel which another is compiling waits, and then loads it.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock


def compiled_once(compiler: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    """Apply a Numba decorator with some options, and cache on disk if there is a folder for it."""
    key = f"{_source_key(function.__module__)} {sorted(options.items())}"
    function.__qualname__ = f"{function.__qualname__}_{hashlib.blake2b(key.encode(), digest_size=6).hexdigest()}"
    try:
        return compiler(cache=True, **options)(function)
    except RuntimeError:  # there is no writable folder to cache in
        return compiler(**options)(function)


def compiling_nothing_twice(dispatcher: Any) -> Any:
    """Let a kernel be compiled by one process at a time, and once for all of its callers.

    Left alone, Numba compiles it again for each constant and each width of integer that another kernel passes it.
    """
    from numba import types
    from numba.core.compiler_lock import global_compiler_lock

    compile_for = dispatcher.compile
    call_template = dispatcher.get_call_template
    folder = dispatcher.stats.cache_path

    def compile_alone(signature: Any) -> Any:
        # Every process takes the two locks in this order, and kernels' locks from caller to callee: none can deadlock.
        with global_compiler_lock, ExitStack() as stack:
            if folder is not None:
                with suppress(OSError, NotImplementedError):  # some shared drives have no locks
                    stack.enter_context(lock)
            return compile_for(signature)

    def general_template(arguments: Any, keywords: Any) -> Any:
        plain = (types.unliteral(each) for each in arguments)
        return call_template(tuple(types.int64 if each in types.signed_domain else each for each in plain), keywords)

    lock = FileLock(Path(folder or "", f"{dispatcher.py_func.__qualname__}.lock"))
    dispatcher.compile = compile_alone
    dispatcher.get_call_template = general_template
    return dispatcher


def cache_folder() -> Path | None:
    """Return a folder that is kept and deleted with Podway's compiled code, or None if there is no writable one."""
    from numba.core.caching import FunctionCache

    try:
        return Path(FunctionCache(cache_folder).cache_path)
    except RuntimeError:
        return None


@cache
def _source_key(module_name: str) -> str:
    """Return a digest of a module, of the numbers that it imports, and of the modules of its kernels and tuples."""
    module = sys.modules[module_name]
    package = module_name.partition(".")[0]
    parts = [Path(inspect.getfile(module)).read_bytes().hex()]
    for name, value in sorted(vars(module).items()):
        if isinstance(value, int | float):
            parts.append(f"{name} = {value!r}")
        elif _is_compiled_in(value):
            home = inspect.unwrap(value).__module__
            if home != module_name and home.partition(".")[0] == package:
                parts.append(_source_key(home))
    return hashlib.blake2b("\0".join(parts).encode(), digest_size=6).hexdigest()


def _is_compiled_in(value: object) -> bool:
    """Whether a value is a kernel, an intrinsic or a named tuple, whose code or layout its users take over."""
    if inspect.isclass(value):
        return issubclass(value, tuple)
    return type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__")
