import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ldpckit

PACKAGE = Path(ldpckit.__file__).parent
TOP_DOWN = [
    "__main__",
    "cli",
    "testing",
    "paper",
    "plots",
    "floors",
    "tuning",
    "simulation",
    "analysis",
    "recordings",
    "catalogue",
    "link",
    "algorithms",
    "decoding",
    "kernels",
    "design",
    "trapping",
    "cycles",
    "code",
    "formats",
    "progress",
    "old_pickles",
    "errors",
]


def imported_by_cython(text):
    statement = r"^\s*(?:from ([\w.]+) )?c?import (\([^)]*\)|.*)"
    for module, names in re.findall(statement, text, re.M):
        for name in re.findall(r"([\w.*]+)(?: as \w+)?", re.sub("#.*", "", names)):
            yield f"{module}.{name}" if module else name


def test_cython_s_imports_are_read():
    text = "cimport a.b as c, d\nfrom e.f cimport (\n g,  # no\n h,\n)\n  from i import *\nx = 1"
    assert list(imported_by_cython(text)) == ["a.b", "d", "e.f.g", "e.f.h", "i.*"]


def imported_by(path):
    if path.suffix != ".py":
        yield from imported_by_cython(path.read_text(encoding="utf-8"))
        return
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


@pytest.mark.parametrize("layer", TOP_DOWN)
def test_imports_point_down(layer):
    allowed = set(TOP_DOWN[TOP_DOWN.index(layer) :]) - ({"algorithms"} - {layer})
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    paths += [*PACKAGE.glob(f"{layer}/**/*.pyx"), *PACKAGE.glob(f"{layer}/**/*.px[di]")]
    assert paths
    for path in paths:
        used = {name.split(".")[1] for name in imported_by(path) if name.startswith("ldpckit.")}
        assert used - {*ldpckit.__all__} <= allowed, path
        assert layer == "algorithms" or not used & {*ldpckit.__all__}, path


@pytest.mark.parametrize(
    "path", sorted(PACKAGE.glob("algorithms/*.py")), ids=lambda path: path.name
)
def test_the_built_in_decoders_use_only_what_any_plugin_can(path):
    for name in imported_by(path):
        if name.split(".")[0] == "ldpckit" and not name.startswith("ldpckit.algorithms."):
            assert name.removeprefix("ldpckit.") in ldpckit.__all__
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            assert ast.unparse(node.value) in ("self", "super()"), ast.unparse(node)


def test_the_list_holds_every_layer_and_each_folder_says_what_belongs_in_it():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    layers = {path.stem for path in (*PACKAGE.glob("*.py"), *folders) if path.parent == PACKAGE}
    assert layers - {"__init__"} == set(TOP_DOWN)
    for folder in folders:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))), folder


def test_each_compiled_module_has_a_stub():
    # One protocol, `isa.Build`, stands for all the builds.
    compiled = [*PACKAGE.rglob("*.so"), *PACKAGE.rglob("*.pyd")]
    modules = [module for module in compiled if module.parent.name != "builds"]
    assert modules
    for module in modules:
        assert module.with_name(module.name.split(".")[0] + ".pyi").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["decode", "--algo", "vfap"]])
def test_heavy_libraries_stay_unloaded(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "ldpckit", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "dask", "distributed", "scipy.stats", "scipy.optimize"}


def test_testing_needs_no_import_of_its_own():
    subprocess.run(
        [sys.executable, "-c", "import ldpckit; ldpckit.testing.check_decoder"], check=True
    )
