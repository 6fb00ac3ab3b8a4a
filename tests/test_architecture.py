"""Imports run one way and through doors. Ruff's SLF001 holds the other rule: no reading of private members."""

import ast
import graphlib
import importlib
import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import podway

ROOT = Path(__file__).parents[1]
ENGINE = ROOT / "engine" / "podway"
APP = ROOT / "app" / "podway_app"
# A package may import only from those before it.
LAYERS = [
    "_base",
    "_routing",
    "_model",
    "_reading",
    "_city",
    "_solving",
    "_assignment",
    "_demand",
    "_simulation",
    "_economics",
    "_design",
    "_analysis",
    "_appraisal",
    "_drawing",
    "_writing",
    "_study",
    "_cli",
]
SOURCES = [path for folder in ("engine", "app", "data", "benchmarks") for path in (ROOT / folder).rglob("*.py")]


def imports(source):
    """Yield each module that some code imports, with a name that it takes from it, or None."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (("." * node.level + (node.module or ""), alias.name) for alias in node.names)


def package_of(path):
    return ".".join(path.relative_to(ENGINE.parent).parts[:-1]) if ENGINE in path.parents else ""


def offered_by(package):
    """Return the names in a package's door: those that its __init__.py imports from its own modules."""
    source = (ENGINE.parent / package.replace(".", "/") / "__init__.py").read_text(encoding="utf-8")
    return [name for module, name in imports(source) if module.startswith(f"{package}.")]


def trespasses(source, package):
    """Return the imports by which code in a package goes round another's door."""
    found = []
    for module, name in imports(source):
        parts = module.split(".")
        entered = [".".join(parts[:depth]) for depth in range(1, len(parts) + 1)]
        folders = [each for each in entered if (ENGINE.parent / each.replace(".", "/")).is_dir()]
        doors = [each for each in folders[1:] if offered_by(each) and not f"{package}.".startswith(f"{each}.")]
        hidden = module.startswith(".") or (parts[0] == "podway" and (name or "").startswith("_"))
        if hidden or (doors and (module != doors[0] or name not in offered_by(module))):
            found.append((module, name))
    return found


def test_the_engine_holds_packages_alone():
    assert {path.name for path in ENGINE.glob("*.py")} == {"__init__.py", "__main__.py"}
    assert {path.parent.name for path in ENGINE.glob("*/__init__.py")} == set(LAYERS)


def test_imports_run_one_way():
    for path in ENGINE.glob("*/**/*.py"):
        layer = path.relative_to(ENGINE).parts[0]
        for module, _ in imports(path.read_text(encoding="utf-8")):
            top, *rest = module.split(".")
            assert top not in ("streamlit", "plotly", "podway_app"), path
            if top == "podway":
                assert LAYERS.index(rest[0] if rest else "_cli") <= LAYERS.index(layer), f"{path} imports {module}"


def test_packages_are_entered_by_their_doors():
    found = {path: trespasses(path.read_text(encoding="utf-8"), package_of(path)) for path in SOURCES}
    assert {path: each for path, each in found.items() if each} == {}


@pytest.mark.parametrize(
    ("line", "package", "allowed"),
    [
        ("from podway._model import Scenario", "", True),
        ("from podway._model.scenario import Scenario", "podway._model", True),
        ("from podway._model.scenario import Scenario", "podway._design", False),
        ("from podway._model import scenario", "", False),
        ("import podway._model.scenario", "", False),
        ("from podway import _model", "", False),
        ("from podway._design.candidates.mixed_frank_wolfe.oracle import Oracle", "podway._design", False),
    ],
)
def test_a_way_round_a_door_is_noticed(line, package, allowed):
    assert (trespasses(line, package) == []) == allowed


def test_doors_offer_nothing_that_nobody_takes():
    taken = {each for path in (*SOURCES, ENGINE / "__init__.pyi") for each in imports(path.read_text(encoding="utf-8"))}
    for layer in LAYERS:
        door = importlib.import_module(f"podway.{layer}")
        assert door.__doc__
        assert [name for name in offered_by(door.__name__) if (door.__name__, name) not in taken] == []


def app_sources():
    return {
        ".".join(path.relative_to(APP.parent).with_suffix("").parts).removesuffix(".__init__"): path.read_text("utf-8")
        for path in APP.rglob("*.py")
    }


def modules_needed(source, modules):
    """Return those of some modules that code may load: by a statement anywhere in it, or by name through importlib."""
    named = {each for module, name in imports(source) for each in (module, f"{module}.{name}")}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            named.add(node.value)
            if node.value.startswith("podway_app.") and node.value.endswith("."):  # completed as the code runs
                named |= {module for module in modules if module.startswith(node.value)}
    return named & set(modules)


def circle_among(sources):
    """Return the modules on one circle of imports, if there is any."""
    try:
        graphlib.TopologicalSorter({name: modules_needed(code, sources) for name, code in sources.items()}).prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()


def test_the_app_has_no_circle_of_imports():
    assert circle_among(app_sources()) == set()


@pytest.mark.parametrize(
    "line",
    [
        "from podway_app._pages.report import show",
        "from podway_app._pages import report",
        "def later():\n    import podway_app._pages.report",
        "importlib.import_module('podway_app._pages.report')",
        "importlib.import_module(f'podway_app._pages.{name}')",
    ],
)
def test_a_circle_is_noticed(line):
    sources = app_sources()
    sources["podway_app._components.links"] += line
    assert "podway_app._components.links" in circle_among(sources)


def test_the_apps_state_knows_no_component_and_its_components_no_page():
    sources = app_sources()
    for folder, allowed in (("_state", {"_state"}), ("_components", {"_state", "_components"})):
        for name, code in sources.items():
            if name.startswith(f"podway_app.{folder}."):
                assert {each.split(".")[1] for each in modules_needed(code, sources)} <= allowed, name


def test_no_folder_has_over_20_modules():
    sizes = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_at_most_200_assignments_are_packed():
    packed = [
        f"{path}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    ]
    assert len(packed) <= 200


def test_only_a_few_single_lines_are_exempt_from_the_rule_on_private_members():
    lint = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["ruff"]["lint"]
    assert "SLF" in lint["select"]
    assert "SLF" not in str([lint["ignore"], lint["per-file-ignores"]])
    others = [path for path in (*SOURCES, *(ROOT / "tests").rglob("*.py")) if path != Path(__file__)]
    exempt = [(path, line) for path in others for line in path.read_text("utf-8").splitlines() if "SLF" in line]
    assert len(exempt) <= 12
    for path, line in exempt:
        assert ENGINE in path.parents
        assert re.fullmatch(r"\s+[^#\s].*  # noqa: SLF001\b.*", line), path


def test_every_public_name_loads_and_is_documented():
    offered = {name for module, name in imports((ENGINE / "__init__.pyi").read_text()) if module.startswith("podway")}
    assert offered == set(podway.__all__)
    for name in podway.__all__:
        assert getattr(podway, name).__doc__


def test_help_loads_nothing_heavy():
    code = """
import sys
from podway._cli import main
sys.argv = ["podway", "--help"]
try:
    main()
finally:
    print("Loaded:", *{"numpy", "pandas", "numba", "streamlit"} & set(sys.modules))
"""
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.endswith("\nLoaded:\n")
