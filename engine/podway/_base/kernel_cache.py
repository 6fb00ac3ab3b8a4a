"""Keeping compiled code on disk, under a key that changes with any source that went into it.

Numba renews a cached function only when its own file changes, though it compiles in the kernels and constants of
other files. It names its cache files after the function, so a digest of all those sources is added to that name.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any


def compiled_once(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    """Apply a Numba decorator that takes ``cache``, and cache on disk if there is a folder for it."""
    function.__qualname__ = f"{function.__qualname__}_{_source_key(function.__module__)}"
    try:
        return compiler(cache=True)(function)
    except RuntimeError:  # there is no writable folder to cache in
        return compiler()(function)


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
