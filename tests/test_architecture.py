import ast
import subprocess
import sys
from pathlib import Path

import podway

PACKAGE = Path(podway.__file__).parent
# A package may import only from those before it.
LAYERS = [
    "_routing",
    "_model",
    "_assignment",
    "_design",
    "_sizing",
    "_analysis",
    "_drawing",
    "_formats",
    "_city",
    "_cli",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        for name in imports(path):
            top, *rest = name.split(".")
            assert top not in ("streamlit", "plotly", "podway_app"), path
            if top == "podway" and rest and rest[0] in LAYERS and layer in LAYERS:
                assert LAYERS.index(rest[0]) <= LAYERS.index(layer), f"{path} imports {name}"


def test_every_public_name_loads_and_is_documented():
    assert sorted(podway._MODULES) == sorted(podway.__all__)
    for name in podway.__all__:
        assert getattr(podway, name).__doc__


def test_help_loads_nothing_heavy():
    code = "import sys, podway._cli.main; print(*{'numpy', 'pandas', 'numba', 'streamlit'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
