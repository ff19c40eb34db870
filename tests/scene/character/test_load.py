"""What importing a character tells the user."""

import struct

import bpy
import cv2
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.scene.blender import compat
from facetensor.scene.character.importers import run_importer
from facetensor.scene.character.load import load_character
from facetensor.tests.support.blender import census


@pytest.mark.parametrize("present", [False, True])
def test_a_texture_that_is_not_found_is_named(tmp_path, present):
    file, notes = tmp_path / "hero.obj", []
    file.write_text("mtllib hero.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl skin\nf 1 2 3\n")
    (tmp_path / "hero.mtl").write_text("newmtl skin\nmap_Kd skin.png\n")
    if present:
        cv2.imwrite(str(tmp_path / "skin.png"), np.zeros((4, 4, 3), np.uint8))
    load_character(file, tell=notes.extend)
    assert [note.partition(" were")[0] for note in notes] == ["hero.obj: its textures skin.png"] * (not present)


def write_fbx(path, lamp=True):
    """A textured cube with the keys Half and Full."""
    if lamp:
        bpy.ops.object.light_add()
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    for name, lift in (("Basis", 0), ("Half", 0.2), ("Full", 1)):
        cube.shape_key_add(name=name, from_mix=False).points[0].co.z += lift
    cv2.imwrite(str(path.with_name("skin.png")), np.zeros((4, 4, 3), np.uint8))
    cube.data.materials.append(material := bpy.data.materials.new("Skin"))
    shader, texture = compat.shader_of(material), material.node_tree.nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.load(str(path.with_name("skin.png")))
    material.node_tree.links.new(texture.outputs["Color"], shader.inputs["Base Color"])
    bpy.ops.export_scene.fbx(filepath=str(path), path_mode="STRIP", use_mesh_modifiers=False)
    return path


def link_half_to_full(path):
    from io_scene_fbx import parse_fbx

    objects = next(each for each in parse_fbx.parse(str(path))[0].elems if each.id == b"Objects").elems
    ids = {each.props[1]: struct.pack("<cq", b"L", each.props[0]) for each in objects}
    shape, half, full = ids[b"Half\0\1Geometry"], ids[b"Half\0\1SubDeformer"], ids[b"Full\0\1SubDeformer"]
    path.write_bytes(path.read_bytes().replace(shape + half, shape + full))


def test_an_fbx_with_a_lamp_opens(scene, tmp_path):
    (cube,) = load_character(write_fbx(tmp_path / "a.fbx")).meshes
    assert cube.data.shape_keys.key_blocks.keys() == ["Basis", "Half", "Full"]
    assert len(bpy.data.meshes) == 1


def test_an_fbx_with_in_betweens_keeps_its_full_shapes_and_its_textures(scene, tmp_path):
    link_half_to_full(write_fbx(tmp_path / "a.fbx", lamp=False))
    (cube,) = load_character(tmp_path / "a.fbx", tell=(notes := []).extend).meshes
    basis, full = cube.data.shape_keys.key_blocks
    assert (full.points[0].co - basis.points[0].co).length == pytest.approx(1)
    assert len(bpy.data.meshes) == len(bpy.data.images) == len(notes) == 1
    assert "in-between" in notes[0]


def test_an_importer_that_fails_names_its_cause_and_leaves_nothing(scene, tmp_path):
    class Failing(bpy.types.Operator):
        bl_idname, bl_label = "wm.failing_import", "Fail"

        def execute(self, context):
            bpy.ops.object.armature_add(enter_editmode=True)
            raise ValueError("the bones are knotted")

    before = census()
    bpy.utils.register_class(Failing)
    try:
        with pytest.raises(InputError, match=r"a\.fbx: cannot be opened: .*the bones are knotted$"):
            run_importer(tmp_path / "a.fbx", bpy.ops.wm.failing_import)
    finally:
        bpy.utils.unregister_class(Failing)
    assert census() == before
