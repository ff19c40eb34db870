import numpy as np
import pytest

from facetensor.tests.support.blender import bpy, go_to, reset

# isort: split
from facetensor.scene.blender.arrays import add_key, read_array
from facetensor.scene.output.export import export_scene


@pytest.mark.parametrize("tie", ["none", "vertex parent", "constraint"])
def test_an_fbx_has_the_keys_and_what_rides_on_the_skin(scene, tmp_path, tie):
    bpy.ops.mesh.primitive_plane_add()
    skin, stud = bpy.context.object, bpy.data.objects.new("Stud", None)
    scene.collection.objects.link(stud)
    skin.modifiers.new("Smooth", "SUBSURF")
    points = read_array(skin.data.vertices, "co", 3)
    add_key(skin, "Basis", points)
    key, scene.frame_end = add_key(skin, "Up", points + np.float32([0, 0, 1])), 5
    for frame, key.value in ((1, 0), (5, 1)):
        key.keyframe_insert("value", frame=frame)
    if tie == "vertex parent":
        stud.parent, stud.parent_type = skin, "VERTEX"
    elif tie == "constraint":
        stud.constraints.new("SHRINKWRAP").target = skin
    mixed = []
    bpy.app.handlers.frame_change_post.append(watch := lambda *_: mixed.append(not skin.show_only_shape_key))
    try:
        export_scene(tmp_path / "a.fbx", [skin, stud])
    finally:
        bpy.app.handlers.frame_change_post.remove(watch)
    assert set(mixed) == {tie != "none"}
    assert not skin.show_only_shape_key and skin.modifiers[0].show_viewport
    reset()
    bpy.ops.import_scene.fbx(filepath=str(tmp_path / "a.fbx"), anim_offset=0)
    go_to(5)
    assert bpy.data.shape_keys[0].key_blocks["Up"].value == pytest.approx(1)
    assert bpy.data.objects["Stud"].matrix_world.translation.z == pytest.approx(float(tie != "none"), abs=1e-4)
