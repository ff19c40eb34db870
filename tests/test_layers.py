import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from facetensor.tools.sources import DOWNLOADING, EXTENSION, ROOT, files_of, imports_of

MAY_IMPORT = {
    "core": {"core"},
    "scene": {"scene", "core"},
    "operators": {"operators", "scene", "core"},
    "panels": {"panels", "operators", "scene", "core"},
    "cli": {"cli", "scene", "core"},
}
ROWS = {
    "core": (
        "arrays errors parallel progress settings",
        "linalg",
        "assets geometry image",
        "io tensor render",
        "face",
        "solver",
        "speech tracking",
        "capture registration",
        "retarget transfer",
        "editing exchange heads live modelling preview reenact",
        "lines",
        "jobs",
    ),
    "scene": ("blender", "animation", "head character", "performance", "output overlay"),
}
"""The folders and modules of each package, from the bottom up."""
BLENDER = {"bpy", "bmesh", "mathutils", "bpy_extras", "gpu", "addon_utils"}


def imports(*parts):
    sources = {name: file for name, file in files_of(parts).items() if name.endswith(".py")}
    assert sources
    return [(name, imported.split(".")) for name, file in sources.items() for imported in imports_of(file)]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    ours = [(file, path[1]) for file, path in imports(layer) if path[0] == "facetensor" and len(path) > 1]
    assert ours
    assert [(file, other) for file, other in ours if other not in MAY_IMPORT[layer]] == []


@pytest.mark.parametrize("package", ROWS)
def test_a_folder_imports_only_from_the_rows_below_it(package):
    row_of = {name: row for row, names in enumerate(ROWS[package]) for name in names.split()}
    links = {
        (file, file.split("/")[1].removesuffix(".py"), path[2])
        for file, path in imports(package)
        if path[:2] == ["facetensor", package] and len(path) > 2
    }
    present = {name.split("/")[1].removesuffix(".py") for name in files_of((package,))} - {"__init__"}
    assert present == set(row_of)
    assert sorted((file, used) for file, own, used in links if used != own and row_of[used] >= row_of[own]) == []


def test_the_core_knows_no_blender():
    assert [file for file, path in imports("core") if path[0] in BLENDER] == []


def test_only_compat_asks_for_the_version_of_blender():
    files = (file for layer in ("scene", "operators", "panels") for file in (ROOT / layer).rglob("*.py"))
    assert [file.name for file in files if b"bpy.app.version" in file.read_bytes()] == ["compat.py"]


def test_the_extension_has_no_use_for_the_network():
    network = {"socket", "urllib", "http", "requests", "pip"}
    assert [file for file, path in imports(*EXTENSION) if path[0] in network and file not in DOWNLOADING] == []


def test_the_extension_imports_nothing_that_it_leaves_out():
    left_out = [["facetensor", *file.removesuffix(".py").split("/")] for file in DOWNLOADING]
    assert [file for file, path in imports(*EXTENSION) if path in left_out and file not in DOWNLOADING] == []


def test_the_product_imports_itself_relatively():
    lines = (
        line.split()
        for layer in MAY_IMPORT
        for file in (ROOT / layer).rglob("*.py")
        for line in file.read_bytes().splitlines()
    )
    assert [
        words for words in lines if words[:1] in ([b"from"], [b"import"]) and words[1].startswith(b"facetensor")
    ] == []


def test_the_command_line_starts_without_heavy_libraries():
    code = "import sys, facetensor.cli.main as main; main.make_parser(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "facetensor.cli.commands.capture" in loaded
    assert not {"numpy", "scipy", "cv2", "av", "bpy"} & set(loaded)


@pytest.mark.parametrize("folder", ["scene/performance", "scene/output", "scene/animation"])
def test_no_modules_import_each_other_in_a_circle(folder):
    graph = {}
    for file, path in imports("scene"):
        if file.startswith(folder) and len(path) > 3 and "/".join(path[1:3]) == folder:
            graph.setdefault(file.removesuffix(".py").rpartition("/")[2], set()).add(path[3])
    assert len(list(TopologicalSorter(graph).static_order())) > 5
