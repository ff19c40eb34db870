import re
import subprocess
import sys
from pathlib import Path

import bpy

from facetensor import operators, panels

ENABLE_AND_DISABLE = """
import sys
import facetensor
assert "bpy" not in sys.modules
import bpy
loaded, paths, handlers = set(sys.modules), list(sys.path), list(bpy.app.handlers.load_pre)
facetensor.register()
assert bpy.types.FACETENSOR_PT_main.bl_category == "FaceTensor"
assert not {"av", "cv2", "numpy", "scipy"} & (set(sys.modules) - loaded)
facetensor.unregister()
assert not [name for name in dir(bpy.types) if name.startswith("FACETENSOR")]
assert not hasattr(bpy.types.Scene, "facetensor")
assert (sys.path, list(bpy.app.handlers.load_pre)) == (paths, handlers)
facetensor.register()
print("all is well", flush=True)
"""


def test_enabling_is_light_disabling_leaves_nothing_and_python_can_exit():
    command = [sys.executable, "-c", ENABLE_AND_DISABLE]
    ended = subprocess.run(command, capture_output=True, text=True, check=False, timeout=120)
    assert "all is well" in ended.stdout, ended.stderr
    assert ended.returncode == 0 or bpy.app.version < (4, 3)  # that module crashes at exit, with Rigify too


def test_the_panels_name_every_operator_and_setting(scene):
    source = "".join(file.read_text() for file in Path(panels.__file__).parent.rglob("*.py"))
    callers = "".join(file.read_text() for file in Path(operators.__file__).parent.rglob("*.py"))
    named, called = re.findall(r'"facetensor\.(\w+)"', source), re.findall(r"bpy\.ops\.facetensor\.(\w+)", callers)
    assert {*named, *called} == set(dir(bpy.ops.facetensor))
    settings = {name.removeprefix("use_") for name in type(scene.facetensor).__annotations__}
    assert not {name for name in settings if f'"{name}"' not in source}


def test_five_steps_hold_all_the_other_panels():
    steps = [kind.bl_label for kind in panels.PANELS[1:] if kind.bl_parent_id == "FACETENSOR_PT_main"]
    assert steps == ["Input", "Rig", "Edit", "Output", "Make"]
