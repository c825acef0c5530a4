"""What the package's modules may import, at their tops or inside functions."""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# The lowest first.
LAYERS = [
    "interface",
    "algebra",
    "codes",
    "identify",
    "formulas",
    "programs",
    "model",
    "rtl",
    "flow",
    "cli",
    "__main__",
]
FOLDERS = {
    "hwgen.formulas": ["covers", "search", "groebner"],
    "hwgen.rtl": [
        "base",
        "circuit",
        "gf",
        "syndromes",
        "algebraic",
        "trapping",
        "direct",
        "trials",
        "encoding",
        "shell",
        "verilog",
    ],
    "hwgen.rtl.algebraic": ["sum_of_products", "ifbma", "chien", "recipes", "shared_forney"],
    "hwgen.flow": ["templates", "folder", "report", "synthesis", "checks", "studies"],
}
FIRST_USERS = {"amaranth": "rtl", "cocotb": "flow", "cocotb_tools": "flow"}


def imports(source, package):
    """The full name of everything that a module of `package` imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def rank(name):
    """A private module such as _errors lies below every layer, and the public API above them all."""
    package, inner, *_ = [*name.split("."), ""]
    if package != "hwgen":
        return LAYERS.index(FIRST_USERS[package]) if package in FIRST_USERS else -1
    if inner in LAYERS:
        return LAYERS.index(inner)
    return -1 if inner.startswith("_") and inner != "__init__" else len(LAYERS)


def upward(source, module):
    found = imports(source, module.split(".")[:-1])
    return [name for name in found if rank(name) > rank(module)]


def modules():
    paths = sorted((ROOT / "hwgen").rglob("*.py"))
    return {".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8") for path in paths}


def test_imports_go_down_the_layers():
    assert {module.split(".")[1] for module in modules() if rank(module) >= 0} == {*LAYERS, "__init__"}
    assert {module: found for module, source in modules().items() if (found := upward(source, module))} == {}


def siblings(sources):
    """For each package, which of its files and folders import which. A folder counts as one."""
    graphs = defaultdict(lambda: defaultdict(set))
    for module, source in sources.items():
        path = module.split(".")
        for name in imports(source, path[:-1]):
            target = name.split(".")
            while target and ".".join(target) not in sources:
                is_package = ".".join([*target, "__init__"]) in sources
                target = [*target, "__init__"] if is_package else target[:-1]
            if target and target != path and target != ["hwgen", "__init__"]:
                at = next(j for j, (a, b) in enumerate(zip(path, target, strict=False)) if a != b)
                graphs[".".join(path[:at])][path[at]].add(target[at])
    return graphs


def test_there_is_no_circle_among_files_or_folders():
    for graph in siblings(modules()).values():
        TopologicalSorter(graph).prepare()


def test_a_circle_through_a_folder_is_seen():
    sources = {
        "hwgen.rtl.cost": "def late(): from hwgen.rtl.base.logic import wire",
        "hwgen.rtl.base.logic": "",
        "hwgen.rtl.base.block": "from hwgen.rtl import cost",
    }
    with pytest.raises(CycleError):
        TopologicalSorter(siblings(sources)["hwgen.rtl"]).prepare()


@pytest.mark.parametrize(("package", "order"), FOLDERS.items())
def test_imports_go_down_the_folders(package, order):
    folder, graph = ROOT.joinpath(*package.split(".")), siblings(modules())[package]
    assert {path.parent.name for path in folder.glob("*/__init__.py")} == set(order)
    assert [(name, above) for at, name in enumerate(order) if (above := graph[name] & {*order[at:]})] == []


def test_each_way_of_importing_upward_is_seen():
    lines = [
        "import hwgen.flow.folder.core",
        "from hwgen import rtl",
        "from hwgen import generate",
        "from ..model import decode",
        "def late(): from hwgen.cli import main",
        "from amaranth.lib import wiring",
    ]
    assert [line for line in lines if not upward(line, "hwgen.codes.code")] == []
    assert not upward("from hwgen import __version__, algebra\nfrom . import text", "hwgen.codes.code")


def test_every_library_that_is_imported_is_a_dependency():
    def plain(name):
        return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared, suppliers = set(map(plain, project["dependencies"])), packages_distributions()
    used = {
        name.split(".")[0]
        for module, source in modules().items()
        for name in imports(source, module.split(".")[:-1])
    }
    libraries = used - sys.stdlib_module_names - {"hwgen"}
    assert "numpy" in libraries
    assert {name for name in libraries if declared.isdisjoint(map(plain, suppliers.get(name, ())))} == set()
