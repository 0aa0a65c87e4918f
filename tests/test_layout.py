"""Which module may import which, and what the package offers."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import stylecam
from stylecam.methods import table
from stylecam.methods.entry import Method
from stylecam.methods.table import METHODS

ROOT = Path(__file__).parents[1]
PACKAGES = "realtime offline methods engine guides style perception models kernels media system"
LAYERS = ["__main__", "cli", "doctor", "studio", "__init__", *PACKAGES.split(), "arrays", "checks", "errors"]


def imports_of(path):
    """Every dotted name that a file imports, in functions and under conditions too."""
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
            yield from (f"{module}.{alias.name}" for alias in node.names)


IMPORTS = {path: set(imports_of(path)) for path in (each.relative_to(ROOT) for each in ROOT.glob("stylecam/**/*.py"))}


def layer_of_file(path):
    return path.parts[1].removesuffix(".py")


def layer_of_name(name):
    return next((part for part in name.split(".")[1:2] if part in LAYERS), "__init__")


def importers_of(package):
    return {path.as_posix() for path, names in IMPORTS.items() if any(n.split(".")[0] == package for n in names)}


def test_every_module_belongs_to_a_layer():
    assert {"cli", "errors"} <= {layer_of_file(path) for path in IMPORTS} <= set(LAYERS)


def test_imports_point_down_the_layers_only():
    upward = [
        f"{path} imports {name}"
        for path, names in IMPORTS.items()
        for name in names
        if name.split(".")[0] == "stylecam" and LAYERS.index(layer_of_name(name)) < LAYERS.index(layer_of_file(path))
    ]
    assert upward == []


def module_of(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def test_no_modules_import_one_another_in_a_circle():
    modules = {module_of(path) for path in IMPORTS}
    needs = {
        module_of(path): {name if name in modules else name.rpartition(".")[0] for name in names} & modules
        for path, names in IMPORTS.items()
    }
    assert set(TopologicalSorter(needs).static_order()) == modules


def test_only_the_table_spells_the_name_of_a_method():
    names = set(METHODS) - {"auto", "strokes", "texture", "network"}  # which are ordinary words too
    spelling = {
        path.as_posix()
        for path in IMPORTS
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in names
    }
    assert spelling == {"stylecam/methods/table.py"}


def test_no_module_asks_which_method_it_has():
    entries = {name for name, value in vars(table).items() if isinstance(value, Method) and value.painter}
    asking = {
        path.as_posix()
        for path in IMPORTS
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8")))
        if isinstance(node, ast.Compare)
        and entries & {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    }
    assert asking == set()


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert {each.as_posix() for each in folders if not (ROOT / "stylecam" / each).is_dir()} == {"released", "tools"}


def test_one_module_imports_mediapipe():
    assert importers_of("mediapipe") == {"stylecam/models/networks.py"}


def test_the_public_api_is_a_few_documented_names():
    names = ["Painter", "Style", "StylecamError", "stylize", "stylize_dataset", "stylize_video"]
    assert sorted(stylecam.__all__) == dir(stylecam) == names
    for name in stylecam.__all__:
        assert getattr(stylecam, name).__name__ == name
        assert getattr(stylecam, name).__doc__
    with pytest.raises(AttributeError, match="no attribute 'Renderer'"):
        stylecam.Renderer  # noqa: B018


def test_importing_the_package_loads_nothing_slow():
    code = "import sys, stylecam; print(*{'av', 'cv2', 'mediapipe', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == []
