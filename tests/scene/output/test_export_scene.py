import bpy
import numpy as np
import pytest
from scipy.spatial import cKDTree

from facetensor.scene.blender.timing import set_scene_rate
from facetensor.scene.head.build import add_head
from facetensor.scene.head.identity import fold_identity
from facetensor.scene.output.export import export_scene
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import census, go_to, reset, world_vertices
from facetensor.tests.support.rigged_face import add_rigged_face
from facetensor.tests.support.takes import synthetic_take


def places(mesh, frames):
    return [go_to(frame) or world_vertices(mesh) for frame in frames]


def imported_places(path, frames, scene_start, rate):
    """A glTF starts at second 0, and an FBX keeps the timeline's own seconds."""
    reset()
    if path.suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    else:
        bpy.ops.import_scene.fbx(filepath=str(path), anim_offset=0)
    seconds = (np.array(frames) - (scene_start if path.suffix == ".glb" else 0)) / rate
    (mesh,) = (each for each in bpy.data.objects if each.type == "MESH")
    return places(mesh, seconds * bpy.context.scene.render.fps)  # the importers place keys by the whole rate


def distance(shapes, others):
    return max(cKDTree(one).query(other)[0].max() for one, other in zip(shapes, others, strict=True))


@pytest.mark.parametrize("ending", [".glb", ".fbx"])
@pytest.mark.parametrize("rate", [30 / 1.001, 12.5])
def test_bones_layers_and_drivers_import_again_at_their_times(scene, tmp_path, capfd, ending, rate):
    set_scene_rate(scene, rate)
    _, face = add_rigged_face(scene, 10, 110)
    bpy.ops.mesh.primitive_cube_add()
    frames = (10, 35, 60, 90, 110)
    expected, before = places(face, frames), (census(), scene.render.fps_base, len(bpy.data.collections))
    assert face.data.shape_keys.key_blocks["Jaw_Open"].value == pytest.approx(0.5)
    capfd.readouterr()
    export_scene(tmp_path / f"puppet{ending}", [face])
    assert capfd.readouterr() == ("", "")
    assert (census(), scene.render.fps_base, len(bpy.data.collections)) == before
    (saved,) = tmp_path.iterdir()
    assert distance(imported_places(saved, frames, 10, rate), expected) < 1e-4
    assert bpy.data.objects["Rig"].data.bones.keys() == ["Head"]


@pytest.mark.parametrize("ending", [".glb", ".fbx"])
def test_a_head_imports_again_with_its_face_and_its_motion(scene, model, tmp_path, ending):
    head = add_head(bpy.context, model)
    add_clip(scene, target_of(head, model), synthetic_take(model, 8), Staging(adopt_rate=True))
    expected = places(head, (1, 4, 8))
    fold_identity(head)
    combinations = [f"combination: {each.name}" for each in model.combinations]
    assert head.data.shape_keys.key_blocks.keys()[1:] == [*model.expression_names, *combinations]
    export_scene(tmp_path / f"head{ending}")
    assert distance(imported_places(tmp_path / f"head{ending}", (1, 4, 8), 1, 30), expected) < 1e-4
    assert bpy.data.objects.keys() == ["Head"]


def test_an_fbx_keeps_each_texture_that_has_no_file(scene, tmp_path):
    for size in (4, 8):
        bpy.ops.mesh.primitive_plane_add()
        material = bpy.data.materials.new("Paint")
        if material.node_tree is None:
            material.use_nodes = True
        bpy.context.object.data.materials.append(material)
        picture = material.node_tree.nodes.new("ShaderNodeTexImage")
        picture.image = bpy.data.images.new("Picture", size, size)
        picture.image.pixels[0] = 1
        picture.image.pack()
        picture.image.filepath_raw = ""
        material.node_tree.links.new(picture.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs[0])
    scene.frame_end = 1
    export_scene(tmp_path / "planes.fbx")
    reset()
    bpy.ops.import_scene.fbx(filepath=str(tmp_path / "planes.fbx"))
    assert sorted(image.size[0] for image in bpy.data.images) == [4, 8]
