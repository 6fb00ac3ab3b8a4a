"""Podway designs Personal Rapid Transit networks.

The names in ``__all__`` are the library's interface. Every module and attribute whose name starts with
an underscore is private, and may change in any release.
"""

import ast
import importlib
import logging
from pathlib import Path
from typing import Any

logging.getLogger(__name__).addHandler(logging.NullHandler())

# The public names are listed once, in __init__.pyi (Scientific Python's SPEC 1). A name's package is loaded when the
# name is first used, so that `podway --help` need not wait for Numba.
_IMPORTS = ast.parse(Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")).body
_PACKAGES = {alias.name: statement.module for statement in _IMPORTS for alias in statement.names}
__all__ = sorted(_PACKAGES)


def __getattr__(name: str) -> Any:
    if name not in _PACKAGES:
        raise AttributeError(f"module 'podway' has no attribute {name!r}")
    return getattr(importlib.import_module(_PACKAGES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
